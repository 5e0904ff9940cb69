//! Where a file could mean two things, the error names the cause.

use datalog_runtime::files::Format::{Csv, Facts, Tsv};

use crate::programs::{Tables, pairs, read, refusal};

#[test]
fn an_unclear_layout_is_refused() {
    let cases = [
        (
            "pair",
            "a,b;c\nd;e,f\n",
            "both ',' and ';' could be the separator",
        ),
        (
            "pair",
            "Exported,today\nleft,right\na,b\n",
            "line 1: this could be a row, or a title",
        ),
        (
            "word",
            "a\ntext\nb\n",
            "line 1: this could be a row, or a title",
        ),
        (
            "word",
            "a\nb\nc\n\ntext\nd\n",
            "line 1: this could be a row, or a title",
        ),
        (
            "pair",
            "Source,Target\na,b\n",
            "the header lacks `left`, `right`; it has `Source`, `Target`",
        ),
        ("word", "a,b\nc,d\n", "commas split every line alike"),
        (
            "pair",
            "left,other\na,b\n",
            "the header lacks `right`; it has `left`, `other`",
        ),
        (
            "pair",
            "left,right,left\na,b,c\n",
            "does not tell which column is `left`",
        ),
        (
            "pair",
            "left,right\na,b\nleft,right\n",
            "line 3: this repeats the header of line 1",
        ),
        ("edge", "head,tail\n1,2\n", "should name `from`, `to`"),
        (
            "note",
            "text,size\n,\na,1\n",
            "line 2: this could be a blank row, or a row of",
        ),
    ];
    for (relation, text, cause) in cases {
        refusal(read(relation, Csv, text), &[cause]);
    }
}

#[test]
fn a_bad_row_is_never_taken_for_a_title_or_a_header() {
    refusal(
        read("edge", Csv, "1\n2,3\n"),
        &["line 1", "expected 2 fields"],
    );
    refusal(read("unnamed", Csv, "x,1\n2,3\n"), &["line 1, column 1"]);
    refusal(
        read("person", Csv, "Al,unknown\nBo,1\n"),
        &["line 1, column 2"],
    );
    refusal(
        read("edge", Facts, "from\tto\n1\t2\n"),
        &["a `.facts` file has none"],
    );
}

#[test]
fn a_stray_separator_does_not_shift_values() {
    refusal(
        read("note", Csv, "text,size\na,1\nb,2,\n"),
        &["line 3", "found 3"],
    );
    refusal(
        read("edge", Csv, "from,to\n1,2,000\n"),
        &["line 2", "must be in quotes"],
    );
}

#[test]
fn broken_quoting_does_not_swallow_rows() {
    refusal(
        read("pair", Csv, "a,b\nc,\"d\ne,f\n"),
        &["line 2, column 2", "never closed"],
    );
    refusal(
        read("pair", Tsv, "\"a\tb\n\"c\"\td\n"),
        &["line 1, column 1", "text follows the quote"],
    );
}

#[test]
fn a_number_that_may_mean_another_is_refused() {
    let cases = [
        ("1.000", "decimals or thousands"),
        ("1.23457E+08", "spreadsheets round"),
        ("1.5", "fraction"),
        ("1,000", "plain digits"),
        ("-1", "no negative numbers"),
        ("4294967296", "out of range"),
        ("", "an empty field"),
    ];
    for (number, cause) in cases {
        refusal(
            read("edge", Facts, format!("1\t{number}\n")),
            &[number, cause],
        );
    }
}

#[test]
fn a_facts_file_that_starts_with_its_column_names_needs_a_setting() {
    for text in ["left\tright\na\tb\n", "\u{feff}left\tright\r\na\tb\r\n"] {
        let causes = [
            "line 1: this could be a row, or a header",
            "`.tsv`",
            "header(false)",
        ];
        refusal(read("pair", Facts, text), &causes);
        let mut tables = Tables::new();
        let loader = tables.loader().header(false);
        loader.reader("pair", text.as_bytes(), Facts).unwrap();
        assert_eq!(tables.pair, pairs(&[("left", "right"), ("a", "b")]));
    }
    let later = read("pair", Facts, "a\tb\nleft\tright\n").unwrap();
    assert_eq!(later.pair, pairs(&[("a", "b"), ("left", "right")]));
    assert_eq!(read("word", Facts, "text\n").unwrap().word, ["text"]);
}
