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

#[test]
fn a_misnamed_file_is_not_skipped() {
    for name in ["root.txt", "Root.CSV", "root.facts.gz", "root"] {
        let folder = folder(&[("edge.facts", "1\t2\n"), (name, "1\n")]);
        let mut graph = Graph::new();
        let result = graph.loader().skip_missing().folder(&folder);
        let error = refusal(result, &["input `root`", "`root.facts`"]);
        assert_eq!(error.path(), Some(&*folder.path().join(name)));
        assert_eq!(graph.edge, []);
    }
}

#[test]
fn a_folder_or_the_file_of_another_input_is_not_misnamed() {
    datalog_runtime::datalog! {
        #![files]
        struct Alike;

        input subset(u32);
        input sub_set(u32);
    }
    let folder = folder(&[("subset.facts", "1\n")]);
    std::fs::create_dir(folder.path().join("sub_set")).unwrap();
    let mut alike = Alike::new();
    alike.loader().skip_missing().folder(&folder).unwrap();
    assert_eq!((alike.subset, alike.sub_set), (vec![1], vec![]));
}
