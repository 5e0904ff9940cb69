//! Files as people save them give the same rows as clean ones.

use datalog_runtime::files::Format::{Csv, Facts, Tsv};

use crate::programs::{Graph, Tables, pairs, read, refusal};

#[test]
fn every_spelling_of_a_table_gives_the_same_rows() {
    let spellings = [
        (Facts, "Zoë\t1990\nLi, Bo\t-5\n"),
        (Facts, "\u{feff}Zoë\t1990\r\nLi, Bo\t-5"),
        (Facts, "Zoë\t1990\rLi, Bo\t-5\r"),
        (Facts, "Zoë\t1990\r\r\n\u{feff}Li, Bo\t-5\r\r\n"),
        (Facts, "\n\nZoë\t 1990 \n  \n\t\nLi, Bo\t-5\t\n\n"),
        (Tsv, "Zoë\t1990\n\"Li, Bo\"\t-5\n"),
        (Tsv, "birth_year\tname\n1990\tZoë\n-5\tLi, Bo\n"),
        (Tsv, "Zoë;1990\nLi, Bo;-5\n"),
        (Csv, "Zoë,1990\n\"Li, Bo\",-5\n"),
        (Csv, "Zoë;1990\nLi, Bo;-5\n"),
        (Csv, "Zoë\t1990\nLi, Bo\t-5\n"),
        (Csv, "Zoë|1990\nLi, Bo|-5\n"),
        (Csv, "Zoë, 1990\n\"Li, Bo\" , -5\n"),
        (Csv, "name,birth_year\rZoë,1990\r\n\"Li, Bo\",-5\n"),
        (Csv, "Birth Year ;NAME \n1990;Zoë\n-5;Li, Bo\n"),
        (Csv, "birthYear, name\n1990, Zoë\n-5, \"Li, Bo\"\n"),
        (
            Csv,
            "\"name\"\t\"birth_year\"\n\"Zoë\"\t\"1990\"\n\"Li, Bo\"\t\"-5\"\n",
        ),
        (
            Csv,
            "People,\n,\nname,birth_year\nZoë,1990\n,\n\"Li, Bo\",-5\n,\n",
        ),
        (
            Csv,
            "\"People\" we know\nExported,today\nname,birth_year\nZoë,1990\n\"Li, Bo\",-5",
        ),
        (
            Csv,
            ",name,city,birth_year,\n0,Zoë,Oslo,1990,\n1,\"Li, Bo\",,-5,\n",
        ),
        (Csv, "sep=;\r\nZoë;1990\r\nLi, Bo;-5\r\n"),
        (Csv, "name,birth_year\nZoë,1.990E+03\n\"Li, Bo\",-5.0\n"),
    ];
    for (format, text) in spellings {
        let rows = read("person", format, text).map(|tables| tables.person);
        let rows = rows.unwrap_or_else(|error| panic!("{text:?}: {error}"));
        assert_eq!(
            rows,
            [("Zoë".into(), 1990), ("Li, Bo".into(), -5)],
            "{text:?}"
        );
    }
}

#[test]
fn facts_and_the_outputs_of_souffle_are_verbatim() {
    let text = "\"Mid(bb0[1])\"\t\"'?2\"\n\"open\t a,b;c \n'=1\t\\N\n\t\n";
    let expected = [
        ("\"Mid(bb0[1])\"", "\"'?2\""),
        ("\"open", " a,b;c "),
        ("'=1", "\\N"),
        ("", ""),
    ];
    for format in [Facts, Csv] {
        assert_eq!(read("pair", format, text).unwrap().pair, pairs(&expected));
    }
    let with_commas = read("pair", Csv, "f(a,b)\tx\ng(c,d)\ty\n").unwrap();
    assert_eq!(with_commas.pair, pairs(&[("f(a,b)", "x"), ("g(c,d)", "y")]));
    let like_a_header = read("pair", Facts, "Left\tRight\na\rb\tc\n").unwrap();
    assert_eq!(
        like_a_header.pair,
        pairs(&[("Left", "Right"), ("a\rb", "c")])
    );
}

#[test]
fn quoted_fields_hold_anything_and_plain_ones_keep_their_spaces() {
    let text = "left,right\n\"a\r\nb\",\"say \"\"hi\"\"\"\n5\" disk, x \n'-',\"'tis\"\n";
    let expected = [
        ("a\r\nb", "say \"hi\""),
        ("5\" disk", " x "),
        ("'-'", "'tis"),
    ];
    assert_eq!(read("pair", Csv, text).unwrap().pair, pairs(&expected));
}

#[test]
fn quotes_say_nothing_where_everything_is_quoted() {
    let notes = read("note", Csv, "\"text\",\"size\"\n\"\",\"1\"\n\"'+'\",\"\"\n");
    assert_eq!(
        notes.unwrap().note,
        [(None, Some(1)), (Some("'+'".into()), None)]
    );
}

#[test]
fn one_column_is_a_list() {
    let lists = [
        ("f(a,b)\ng()\n", ["f(a,b)", "g()"]),
        ("\"a, b\"\nc;d\n", ["a, b", "c;d"]),
        ("Text\na;b\nc;d\n", ["a;b", "c;d"]),
        ("Words\nid;text\n1;a\n2;text\n", ["a", "text"]),
    ];
    for (text, words) in lists {
        assert_eq!(read("word", Csv, text).unwrap().word, words, "{text:?}");
    }
    let late = read("word", Csv, "a\nb\nc\ntext\n").unwrap();
    assert_eq!(late.word, ["a", "b", "c", "text"]);
}

#[test]
fn a_list_of_numbers_may_have_a_long_title() {
    let mut graph = Graph::new();
    let text = "Roots\nof the graph\nas exported\ntoday\nNode\n7\n";
    graph.loader().reader("root", text.as_bytes(), Csv).unwrap();
    assert_eq!(graph.root, [7]);
}

#[test]
fn unnamed_columns_are_taken_in_order() {
    for text in ["1,2\n", "source,target\n1,2\n", "Column 2,Column 1\n2,1\n"] {
        assert_eq!(
            read("unnamed", Csv, text).unwrap().unnamed,
            [(1, 2)],
            "{text:?}"
        );
    }
}

#[test]
fn an_empty_file_has_no_rows() {
    for format in [Facts, Tsv, Csv] {
        for text in ["", "\u{feff}", "\r\n\n"] {
            assert_eq!(read("edge", format, text).unwrap().edge, []);
        }
    }
    assert_eq!(read("edge", Csv, "from,to").unwrap().edge, []);
}

#[test]
fn settings_override_what_is_detected() {
    let mut tables = Tables::new();
    let mut load = |header, separator, text: &str| {
        let loader = tables.loader().header(header).separator(separator);
        loader.reader("pair", text.as_bytes(), Csv).unwrap();
    };
    load(true, ',', "source,target\na,b\n");
    load(true, ',', "Exported,today\nright,left\nd,c\n");
    load(false, ' ', "left right\n");
    assert_eq!(
        tables.pair,
        pairs(&[("a", "b"), ("c", "d"), ("left", "right")])
    );
}

/// Each padding puts the end of the first block read at another place within a record.
#[test]
fn a_record_may_straddle_blocks() {
    let record = "\"é\"\"\r\n\",😀\r\n";
    for padding in 0..record.len() {
        let filler = "x".repeat((64 << 10) - 40 + padding);
        let text = format!("left,right\r\n{filler},y\r\n{}", record.repeat(4));
        let rows = read("pair", Csv, &text).unwrap().pair;
        assert_eq!(rows[1..], pairs(&[("é\"\r\n", "😀"); 4]));
        let error = refusal(read("pair", Csv, text + "z"), &["found 1"]);
        assert_eq!(error.line(), Some(11));
    }
}
