//! Folders, single files and readers.

use datalog_runtime::files::Format;

use crate::programs::{Graph, folder, refusal};

#[test]
fn a_folder_adds_rows_to_every_input() {
    let folder = folder(&[
        ("edge.CSV", "from,to\n1,2\n"),
        ("root.tsv", "1\n"),
        ("path.csv", "?"),
    ]);
    let mut graph = Graph::new();
    graph.edge.push((2, 3));
    graph.load(&folder).unwrap();
    assert_eq!(graph.edge, [(2, 3), (1, 2)]);
    assert_eq!(graph.run().unwrap().seen.sorted(), [2, 3]);
}

#[test]
fn two_files_for_one_input_need_a_choice() {
    let folder = folder(&[("edge.csv", "1,2\n"), ("edge.facts", "3\t4\n")]);
    let mut graph = Graph::new();
    refusal(
        graph.load(&folder),
        &["several files: `edge.csv`, `edge.facts`"],
    );
    graph
        .loader()
        .format(Format::Csv)
        .skip_missing()
        .folder(&folder)
        .unwrap();
    assert_eq!((graph.edge, graph.root), (vec![(1, 2)], vec![]));
}

#[test]
fn one_file_loads_into_one_input() {
    let folder = folder(&[("roads.csv", "1;2\n"), ("roads.txt", "3\t4\n")]);
    let [csv, text] = ["roads.csv", "roads.txt"].map(|name| folder.path().join(name));
    let mut graph = Graph::new();
    graph.loader().file("edge", &csv).unwrap();
    refusal(
        graph.loader().file("edge", &text),
        &["roads.txt", "name its format"],
    );
    graph
        .loader()
        .format(Format::Facts)
        .file("edge", &text)
        .unwrap();
    refusal(
        graph.loader().file("path", &csv),
        &["no input `path`", "`edge`, `root`"],
    );
    assert_eq!(graph.edge, [(1, 2), (3, 4)]);
}
