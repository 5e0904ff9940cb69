//! Random awkward text: what is saved loads back equal, and what another writer wrote loads too.

use csv::{QuoteStyle, Terminator, WriterBuilder};
use datalog_runtime::files::Format;
use fastrand::Rng;

use crate::programs::{Tables, assert_same_rows, folder, read, refusal};

const PRINTABLE: [&str; 18] = [
    "a", "1", " ", ",", ";", "|", "\"", "'", "=", "-", "\\N", "é", "()", "text", "left", "right",
    "sep=", "\u{a0}",
];
const CONTROL: [&str; 5] = ["\t", "\n", "\r", "\0", "\u{feff}"];

fn text(random: &mut Rng, pieces: &[&str]) -> String {
    (0..random.usize(..4))
        .map(|_| pieces[random.usize(..pieces.len())])
        .collect()
}

fn tables(random: &mut Rng, pieces: &[&str]) -> Tables {
    let mut tables = Tables::new();
    for _ in 0..random.usize(1..4) {
        tables.word.push(text(random, pieces));
        tables
            .pair
            .push((text(random, pieces), text(random, pieces)));
        let note = random.bool().then(|| text(random, pieces));
        tables
            .note
            .push((note, random.bool().then(|| random.u32(..))));
    }
    tables
}

#[test]
fn what_is_saved_loads_back_equal() {
    let any = [&PRINTABLE[..], &CONTROL].concat();
    let folder = folder(&[]);
    let mut saved_as_facts = 0;
    for seed in 0..100 {
        let pieces = if seed % 2 == 0 { &PRINTABLE[..] } else { &any };
        let tables = tables(&mut Rng::with_seed(seed), pieces);
        let check = |format| {
            let mut loaded = Tables::new();
            loaded.loader().format(format).folder(&folder).unwrap();
            assert_same_rows(loaded.word, tables.word.clone());
            assert_same_rows(loaded.pair, tables.pair.clone());
            assert_same_rows(loaded.note, tables.note.clone());
        };
        let model = tables.run().unwrap();
        model.save_csv(&folder).unwrap();
        check(Format::Csv);
        let saved = model.save(&folder);
        if saved.is_ok() {
            saved_as_facts += 1;
            check(Format::Facts);
        } else {
            refusal(saved, &["save_csv"]);
        }
    }
    assert!(saved_as_facts > 15, "only {saved_as_facts}");
}

#[test]
fn what_the_csv_crate_writes_loads_equal() {
    let pieces: Vec<&str> = ["a", " ", ",", ";", "|", "\"", "=", "é", "\t", "\n", "\r"].into();
    for seed in 0..2000 {
        let random = &mut Rng::with_seed(seed);
        let rows: Vec<_> = (0..5)
            .map(|_| (text(random, &pieces), text(random, &pieces) + "z"))
            .collect();
        let mut writer = WriterBuilder::new()
            .delimiter(random.choice(*b",;\t|").unwrap())
            .quote_style(
                random
                    .choice([QuoteStyle::Always, QuoteStyle::Necessary])
                    .unwrap(),
            )
            .terminator(
                random
                    .choice([Terminator::CRLF, Terminator::Any(b'\n')])
                    .unwrap(),
            )
            .from_writer(Vec::new());
        writer.write_record(["left", "right"]).unwrap();
        for (left, right) in &rows {
            writer.write_record([left, right]).unwrap();
        }
        let loaded = read("pair", Format::Csv, writer.into_inner().unwrap());
        assert_eq!(loaded.unwrap().pair, rows, "seed {seed}");
    }
}

#[test]
fn any_text_loads_or_is_refused_at_a_line_that_it_has() {
    let pieces = [&PRINTABLE[..], &CONTROL, &["\n"; 4]].concat();
    for seed in 0..3000 {
        let random = &mut Rng::with_seed(seed);
        let file: String = (0..8).map(|_| text(random, &pieces)).collect();
        let relation = random.choice(["word", "pair", "note", "unnamed"]).unwrap();
        let format = random
            .choice([Format::Facts, Format::Tsv, Format::Csv])
            .unwrap();
        if let result @ Err(_) = read(relation, format, &file) {
            let lines = file.split(['\n', '\r']).count();
            assert!(refusal(result, &[]).line() <= Some(lines), "{file:?}");
        }
    }
}
