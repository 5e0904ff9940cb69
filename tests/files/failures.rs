//! A failed load says where and why, and changes nothing.

use std::io::{self, Read};

use datalog_runtime::files::Format::{Csv, Facts};
use datalog_runtime::files::MAX_LINE_BYTES;

use crate::programs::{Graph, Tables, folder, read, refusal};

#[test]
fn a_bad_value_gives_its_place_its_text_and_the_type() {
    let folder = folder(&[("edge.csv", "to,from\n1,2\n\nx7,3\n"), ("root.facts", "")]);
    let error = refusal(Graph::new().load(&folder), &[]);
    let path = folder.path().join("edge.csv");
    assert_eq!(
        (error.path(), error.line(), error.column()),
        (Some(&*path), Some(4), Some(1))
    );
    let start = format!(
        "{}, line 4, column 1: expected `u32` for `to`, found `x7`",
        path.display()
    );
    assert!(error.to_string().starts_with(&start), "{error}");
}

#[test]
fn a_failed_load_leaves_the_program_as_it_was() {
    let folder = folder(&[("edge.facts", "1\t2\n"), ("root.facts", "1\nx\n")]);
    let mut graph = Graph::new();
    graph.edge.push((8, 9));
    refusal(graph.load(&folder), &["root.facts, line 2"]);
    refusal(
        graph
            .loader()
            .file("root", folder.path().join("root.facts")),
        &["line 2"],
    );
    assert_eq!((graph.edge, graph.root), (vec![(8, 9)], vec![]));
}

#[test]
fn missing_files_are_listed_with_the_names_tried() {
    let folder = folder(&[("Edge.txt", "1\t2\n")]);
    let tried = "`edge.facts`, `edge.tsv`, `edge.csv`";
    let error = refusal(
        Graph::new().load(&folder),
        &[tried, "there is `Edge.txt`", "`root.csv`"],
    );
    assert_eq!(error.io_kind(), Some(io::ErrorKind::NotFound));
    refusal(
        Graph::new().load(folder.path().join("absent")),
        &["absent", tried],
    );
    refusal(
        Graph::new().load(folder.path().join("Edge.txt")),
        &["loads a single file"],
    );
}

#[test]
fn the_wrong_separator_is_named() {
    refusal(
        read("edge", Facts, "1 2\n"),
        &["expected 2 fields", "`1 2`", ".separator(' ')"],
    );
    refusal(
        Tables::new()
            .loader()
            .separator('§')
            .reader("edge", io::empty(), Csv),
        &["ASCII"],
    );
}

#[test]
fn an_endless_line_is_refused_soon_after_the_limit() {
    for (start, byte) in [("a\n", b'x'), ("text\n\"", b'\n')] {
        let mut endless = start.as_bytes().chain(io::repeat(byte)).take(u64::MAX);
        let result = Tables::new().loader().reader("word", &mut endless, Csv);
        refusal(result, &["line 2", "limit of 16 MiB"]);
        assert!(u64::MAX - endless.limit() < MAX_LINE_BYTES as u64 + (1 << 20));
    }
    refusal(
        read("word", Facts, "\t".repeat(70_000)),
        &["more than 65536 fields"],
    );
}

#[test]
fn the_limit_is_exact() {
    let longest = format!("a\n{}", "x".repeat(MAX_LINE_BYTES));
    let words = read("word", Facts, longest.clone() + "\r\nb").unwrap().word;
    assert_eq!(
        words.iter().map(String::len).collect::<Vec<_>>(),
        [1, MAX_LINE_BYTES, 1]
    );
    let error = refusal(read("word", Facts, longest + "x\n"), &["line 2", "16 MiB"]);
    assert!(error.to_string().len() < 200);
}

#[test]
fn the_debug_form_reads_like_the_message() {
    let error = Graph::new().load(folder(&[])).unwrap_err();
    assert!(error.to_string().contains("\nhelp: "), "{error}");
    assert_eq!(format!("{error:?}"), format!("File({error})"));
}
