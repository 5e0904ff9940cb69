//! Files that need a setting, and settings that must lose no row.

use datalog_runtime::files::Format::{self, Csv, Facts, Tsv};
use datalog_runtime::files::Loader;
use datalog_runtime::{Error, datalog};

use crate::programs::{Tables, pairs, read, refusal};

datalog! {
    #![files]
    struct Wide;
    input text(a: String, b: String, c: String);
    input number(a: u32, b: u32, c: u32);
    input signed(value: i64);
}

type Setting = fn(Loader<'_>) -> Loader<'_>;

fn with(
    setting: Setting,
    relation: &str,
    format: Format,
    bytes: impl AsRef<[u8]>,
) -> Result<Tables, Error> {
    let mut tables = Tables::new();
    setting(tables.loader()).reader(relation, bytes.as_ref(), format)?;
    Ok(tables)
}

fn under_header(relation: &str, text: &str) -> Result<Wide, Error> {
    let mut wide = Wide::new();
    wide.loader()
        .header(true)
        .reader(relation, text.as_bytes(), Csv)?;
    Ok(wide)
}

#[test]
fn a_header_with_an_empty_cell_loses_no_row() {
    for header in [
        ",Start,End",
        "\"\",\"Start\",\"End\"",
        "x,,y",
        "x,y,",
        "x,,",
        ",,x",
    ] {
        let loaded = under_header("number", &format!("{header}\n0,1,2\n1,3,4\n")).unwrap();
        assert_eq!(loaded.number, [(0, 1, 2), (1, 3, 4)], "{header}");
    }
    let loaded =
        under_header("text", "Name,,Town\nAnn,,Ely\nBo,,Rye\nCy,x,Wye\nDi,,Ayr\n").unwrap();
    let names: Vec<&str> = loaded.text.iter().map(|row| row.0.as_str()).collect();
    assert_eq!(names, ["Ann", "Bo", "Cy", "Di"]);
}

#[test]
fn row_labels_under_no_name_are_left_out() {
    let loaded = with(
        |it| it.header(true),
        "edge",
        Csv,
        ",Start,End\n0,5,6\n1,7,8\n",
    );
    assert_eq!(loaded.unwrap().edge, [(5, 6), (7, 8)]);
}

#[test]
fn a_line_that_may_be_a_title_or_the_header_needs_its_number() {
    for text in [
        "Report,2024\nWho,Where\nx,y\n",
        "Report,Spring\nsource,target\nx,y\n",
        "Report,Spring\n\nWho,Where\nx,y\n",
        "Report,\nWho,Where\nx,y\n",
    ] {
        let error = refusal(
            with(|it| it.header(true), "pair", Csv, text),
            &["header_line(1)"],
        );
        assert_eq!(error.line(), Some(1));
    }
    let text = "Report,2024\r\nWho,Where\r\nx,y\r\n";
    assert_eq!(
        with(|it| it.header_line(2), "pair", Csv, text)
            .unwrap()
            .pair,
        pairs(&[("x", "y")])
    );
    assert_eq!(
        with(|it| it.header_line(1), "pair", Csv, text)
            .unwrap()
            .pair
            .len(),
        2
    );

    let numbers = "Report,Spring\nWho,Where\n1,2\n";
    refusal(
        with(|it| it.header(true), "edge", Csv, numbers),
        &["line 2", "header_line(2)"],
    );
    let padded = with(
        |it| it.header(true),
        "edge",
        Csv,
        "Report,\nWho,Where\n1,2\n",
    );
    assert_eq!(padded.unwrap().edge, [(1, 2)]);
    refusal(
        under_header("number", "Start,End\n0,1,2\n1,3,4\n"),
        &["header_line"],
    );
}

#[test]
fn rows_above_a_line_with_the_column_names_are_never_skipped_unasked() {
    let text = "x,y\na,b\nleft,right\nc,d\n";
    refusal(
        with(|it| it.header(true), "pair", Csv, text),
        &["line 2", "header_line(3)"],
    );
    assert_eq!(
        with(|it| it.header_line(1), "pair", Csv, text)
            .unwrap()
            .pair
            .len(),
        3
    );
}

#[test]
fn stray_quotes_merge_no_rows() {
    for text in [
        "a\t\"\nb\tc\nd\t\"\n",
        "\"\ta\nb\tc\n\"\td\n",
        "a\t\"so\nb\tc\nd\tsay\"\n",
    ] {
        refusal(read("pair", Tsv, text), &["3 rows", "quoting(false)"]);
        assert_eq!(
            with(|it| it.quoting(false), "pair", Tsv, text)
                .unwrap()
                .pair
                .len(),
            3
        );
        assert_eq!(
            with(|it| it.quoting(true), "pair", Tsv, text)
                .unwrap()
                .pair
                .len(),
            1
        );
    }
    refusal(read("word", Tsv, "a\n\"\nb\n\"\n"), &["quoting(false)"]);
    let verbatim = with(|it| it.quoting(false), "pair", Tsv, "right\tleft\n\"\ta\n");
    assert_eq!(verbatim.unwrap().pair, pairs(&[("a", "\"")]));
    let quoted = read("pair", Tsv, "a\t\"two\nlines\"\n");
    assert_eq!(quoted.unwrap().pair, pairs(&[("a", "two\nlines")]));
}

#[test]
fn comments_are_skipped_once_they_are_named() {
    let text = "# Directed graph: \"web\n# FromNodeId\tToNodeId\n0\t1\n#\n2\t3\n# end";
    for format in [Facts, Tsv, Csv] {
        refusal(read("edge", format, text), &["line 1", "comments('#')"]);
        assert_eq!(
            with(|it| it.comments('#'), "edge", format, text)
                .unwrap()
                .edge,
            [(0, 1), (2, 3)]
        );
    }
    let long = "# remark\n".repeat(20_000) + "to,from\n1,2\nx,3\n";
    refusal(
        with(|it| it.comments('#'), "edge", Csv, long),
        &["line 20003", "`to`"],
    );
}

#[test]
fn a_spelling_of_none_can_be_named() {
    let text = "text,size\nNA,NA\n\"NA\",3\n";
    refusal(read("note", Csv, text), &["none(\"NA\")"]);
    let loaded = with(|it| it.none("NA"), "note", Csv, text).unwrap();
    assert_eq!(
        loaded.note,
        [(None, None), (Some("NA".to_owned()), Some(3))]
    );
    assert_eq!(
        with(|it| it.none("NA"), "word", Facts, "NA\n")
            .unwrap()
            .word,
        ["NA"]
    );
}

#[test]
fn integers_load_in_other_bases() {
    let mut wide = Wide::new();
    let text = "0x1e5\n0XfF\n-0x10\n0b101\n0o17\n010\n";
    wide.loader()
        .reader("signed", text.as_bytes(), Facts)
        .unwrap();
    assert_eq!(wide.signed, [0x1e5, 255, -16, 5, 15, 10]);
    refusal(read("edge", Facts, "0x100000000\t1\n"), &["out of range"]);
    refusal(read("edge", Facts, "0x+1\t1\n"), &["digits of that base"]);
}

#[test]
fn encodings_go_by_their_usual_labels() {
    let cases: [(&str, &[u8], &str); 8] = [
        ("latin-1", b"Zo\xeb", "Zoë"),
        ("Latin_1", b"Zo\xeb", "Zoë"),
        ("utf-8-sig", b"\xef\xbb\xbfZo\xc3\xab", "Zoë"),
        ("utf-16-le", b"Z\0o\0\xeb\0", "Zoë"),
        ("mac_roman", b"Zo\x91", "Zoë"),
        ("cp437", b"Zo\x89", "Zoë"),
        ("IBM850", b"S\x9bren", "Søren"),
        ("852", b"\x9d\xa2d\xab", "Łódź"),
    ];
    for (label, bytes, word) in cases {
        let mut tables = Tables::new();
        tables
            .loader()
            .encoding(label)
            .reader("word", bytes, Facts)
            .unwrap();
        assert_eq!(tables.word, [word], "{label}");
    }
    refusal(
        with(|it| it.encoding("cp857"), "word", Facts, b"a\nb\xd5\n"),
        &["line 2", "code page 857"],
    );
}
