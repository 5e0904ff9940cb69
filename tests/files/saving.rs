//! What `save` and `save_csv` write, and what they leave when they fail.

use std::fs;
use std::path::Path;

use datalog_runtime::files::MAX_LINE_BYTES;

use crate::programs::{Graph, Tables, folder, pairs, refusal};

/// Every file of `folder` with its text, by name.
fn contents(folder: impl AsRef<Path>) -> Vec<(String, String)> {
    let mut files: Vec<_> = fs::read_dir(folder)
        .unwrap()
        .map(Result::unwrap)
        .map(|file| {
            (
                file.file_name().into_string().unwrap(),
                fs::read_to_string(file.path()).unwrap(),
            )
        })
        .collect();
    files.sort();
    files
}

#[test]
fn each_output_is_written_in_order() {
    let mut graph = Graph::new();
    graph.edge.extend([(10, 2), (9, 100), (9, 10), (100, 100)]);
    let parent = folder(&[]);
    let new = parent.path().join("new/folder");
    graph.run().unwrap().save(&new).unwrap();
    let path = "9\t2\n9\t10\n9\t100\n10\t2\n100\t100\n";
    assert_eq!(
        contents(new),
        pairs(&[("path.facts", path), ("seen.facts", "")])
    );
}

#[test]
fn csv_has_a_header_and_no_formulas() {
    let mut tables = Tables::new();
    let names = ["=1+1", "@sum", " -x", "'=", "'a", "say \"hi\""];
    tables.person.extend(names.map(|name| (name.into(), -1)));
    let folder = folder(&[]);
    tables.run().unwrap().save_csv(&folder).unwrap();
    assert_eq!(
        fs::read_to_string(folder.path().join("person.csv")).unwrap(),
        "\u{feff}name,birth_year\n\"' -x\",-1\n\"''=\",-1\n\"'=1+1\",-1\n\"'@sum\",-1\n\"'a\",-1\n\
         \"say \"\"hi\"\"\",-1\n"
    );
}

#[test]
fn a_refused_value_points_to_csv_and_replaces_no_file() {
    let old = [("edge.facts", "1\t2\n"), ("word.facts", "old\n")];
    let folder = folder(&old);
    for word in ["a\tb", "a\nb", "a\r", "", "\u{feff}a"] {
        let mut tables = Tables::new();
        tables.word.push(word.into());
        refusal(
            tables.run().unwrap().save(&folder),
            &["word.facts", "`text`", "save_csv"],
        );
        assert_eq!(contents(&folder), pairs(&old));
    }
}

#[test]
fn a_row_too_long_to_load_is_not_saved() {
    let mut tables = Tables::new();
    tables
        .pair
        .push(("x".repeat(MAX_LINE_BYTES), String::new()));
    refusal(
        tables.run().unwrap().save_csv(folder(&[])),
        &["pair.csv", "16 MiB"],
    );
}

#[test]
fn a_folder_in_the_way_replaces_no_file() {
    let folder = folder(&[("seen.facts", "old\n")]);
    fs::create_dir(folder.path().join("path.facts")).unwrap();
    refusal(
        Graph::new().run().unwrap().save(&folder),
        &["path.facts", "directory"],
    );
    assert_eq!(
        fs::read_to_string(folder.path().join("seen.facts")).unwrap(),
        "old\n"
    );
}

#[cfg(unix)]
#[test]
fn files_have_the_usual_permissions_or_keep_their_own() {
    use std::os::unix::fs::PermissionsExt;

    let folder = folder(&[("seen.facts", ""), ("usual", "")]);
    fs::set_permissions(
        folder.path().join("seen.facts"),
        PermissionsExt::from_mode(0o640),
    )
    .unwrap();
    Graph::new().run().unwrap().save(&folder).unwrap();
    let mode = |name| {
        fs::metadata(folder.path().join(name))
            .unwrap()
            .permissions()
            .mode()
            & 0o777
    };
    assert_eq!(
        (mode("seen.facts"), mode("path.facts")),
        (0o640, mode("usual"))
    );
}

/// Runs itself again under a limit on file size, which fails a write as a full disk does.
#[cfg(unix)]
#[test]
fn a_full_disk_leaves_the_old_files_whole() {
    use std::env;

    if let Some(folder) = env::var_os("LIMITED_FOLDER") {
        let mut graph = Graph::new();
        graph.edge.extend((0..5000).map(|node| (node, node)));
        refusal(
            graph.run().unwrap().save(folder),
            &["path.facts", "cannot write"],
        );
        return;
    }
    let old = [("path.facts", "1\t2\n"), ("seen.facts", "2\n")];
    let folder = folder(&old);
    let child = std::process::Command::new("sh")
        .args(["-c", "trap '' XFSZ; ulimit -f 8; exec \"$0\" a_full_disk"])
        .arg(env::current_exe().unwrap())
        .env("LIMITED_FOLDER", folder.path())
        .output()
        .unwrap();
    assert!(
        String::from_utf8_lossy(&child.stdout).contains("ok. 1 passed"),
        "{child:?}"
    );
    assert_eq!(contents(&folder), pairs(&old));
}

#[test]
fn each_half_of_a_well_founded_model_is_saved_on_its_own() {
    datalog_runtime::datalog! {
        #![files]
        #![semantics(well_founded)]
        struct Game;

        input edge(from: char, to: char);
        output win(char);

        win(x) :- edge(x, y), !win(y);
    }

    let mut game = Game::new();
    game.load(folder(&[("edge.csv", "a,b\nb,a\nb,c\nc,d\n")]))
        .unwrap();
    let model = game.run().unwrap();
    for (half, rows) in [(model.certain, "c\n"), (model.undefined, "a\nb\n")] {
        let saved = folder(&[]);
        half.save(&saved).unwrap();
        assert_eq!(contents(&saved), pairs(&[("win.facts", rows)]));
    }
}

#[test]
fn a_row_of_the_column_names_is_refused_only_where_it_would_not_load() {
    let mut tables = Tables::new();
    tables.pair = pairs(&[("z", "z"), ("left", "right")]);
    let model = tables.run().unwrap();
    refusal(
        model.save(folder(&[])),
        &["pair.facts", "header", "save_csv"],
    );

    let (csv, facts) = (folder(&[]), folder(&[]));
    model.save_csv(&csv).unwrap();
    tables.pair.extend(pairs(&[("a", "a")]));
    let larger = tables.run().unwrap();
    larger.save(&facts).unwrap();
    for (folder, saved) in [(csv, model), (facts, larger)] {
        let mut loaded = Tables::new();
        loaded.load(folder).unwrap();
        assert_eq!(loaded.run().unwrap(), saved);
    }
}
