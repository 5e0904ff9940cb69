//! What the compiler says about each mistake. `TRYBUILD=overwrite cargo test --test ui` records new wording.

use std::fs;
use std::path::Path;

use trybuild::TestCases;

#[test]
fn mistakes_are_explained() {
    TestCases::new().compile_fail("tests/ui/*.rs");
}

#[test]
#[rustversion::attr(not(stable(1.95)), ignore = "the wording is that of Rust 1.95")]
fn rustc_blames_the_users_tokens() {
    TestCases::new().compile_fail("tests/ui/rustc/*.rs");
}

#[test]
#[cfg(not(any(
    feature = "stable-models",
    feature = "files",
    feature = "differential",
    feature = "souffle"
)))]
fn a_feature_that_is_off_is_named() {
    TestCases::new().compile_fail("tests/ui/features_off/*.rs");
}

#[test]
#[cfg(feature = "stable-models")]
fn what_a_search_cannot_take_is_named() {
    TestCases::new().compile_fail("tests/ui/stable/*.rs");
}

#[test]
#[cfg(feature = "files")]
#[rustversion::attr(not(stable(1.95)), ignore = "the wording is that of Rust 1.95")]
fn a_column_that_files_cannot_hold_is_named() {
    TestCases::new().compile_fail("tests/ui/files/*.rs");
}

#[test]
#[cfg(feature = "differential")]
#[rustversion::attr(not(stable(1.95)), ignore = "the wording is that of Rust 1.95")]
fn what_a_live_program_cannot_take_is_named() {
    TestCases::new().compile_fail("tests/ui/live/*.rs");
}

fn recorded(folder: &Path) -> String {
    let read = |entry: std::io::Result<fs::DirEntry>| match entry.unwrap().path() {
        path if path.is_dir() => recorded(&path),
        path if path.extension().is_some_and(|it| it == "stderr") => {
            fs::read_to_string(path).unwrap()
        }
        _ => String::new(),
    };
    fs::read_dir(folder).unwrap().map(read).collect()
}

#[test]
fn the_manual_quotes_real_errors() {
    let recorded = recorded(Path::new("tests/ui"));
    let recorded: Vec<&str> = recorded.lines().map(str::trim).collect();
    for page in ["docs/errors.md", "docs/tutorial.md"] {
        let text = fs::read_to_string(page).unwrap();
        let blocks = text
            .split("```")
            .filter_map(|block| block.strip_prefix("text"));
        let quotes: Vec<&str> = blocks
            .map(str::trim)
            .filter(|block| block.starts_with("error"))
            .collect();
        assert!(!quotes.is_empty(), "{page}");
        for line in quotes.iter().flat_map(|quote| quote.lines()) {
            assert!(recorded.contains(&line.trim()), "{page}: {line}");
        }
    }
}
