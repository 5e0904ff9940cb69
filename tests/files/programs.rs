//! The programs that the tests share, and short ways to feed them.

use std::fmt::Debug;
use std::fs;

use datalog_runtime::files::{FileError, Format};
use datalog_runtime::{Error, datalog};
use tempfile::TempDir;

datalog! {
    #![files]
    pub struct Tables;

    input output edge(from: u32, to: u32);
    input output person(name: String, birth_year: i32);
    input output pair(left: String, right: String);
    input output word(text: String);
    input output note(text: Option<String>, size: Option<u32>);
    input output unnamed(u32, u32);
}

datalog! {
    #![files]
    pub struct Graph;

    input edge(from: u32, to: u32);
    input root(node: u32);
    output seen(node: u32);
    output path(from: u32, to: u32);

    path(x, y) :- edge(x, y);
    path(x, z) :- path(x, y), edge(y, z);
    seen(y) :- root(x), path(x, y);
}

pub fn read(relation: &str, format: Format, bytes: impl AsRef<[u8]>) -> Result<Tables, Error> {
    let mut tables = Tables::new();
    tables.loader().reader(relation, bytes.as_ref(), format)?;
    Ok(tables)
}

pub fn folder(files: &[(&str, &str)]) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        fs::write(folder.path().join(name), text).unwrap();
    }
    folder
}

pub fn pairs(rows: &[(&str, &str)]) -> Vec<(String, String)> {
    rows.iter()
        .map(|&(left, right)| (left.into(), right.into()))
        .collect()
}

/// The error in `result`, whose message must hold every one of `parts`.
#[track_caller]
pub fn refusal<T>(result: Result<T, Error>, parts: &[&str]) -> FileError {
    let Err(Error::File(error)) = result else {
        panic!("expected an error with {parts:?}");
    };
    let message = error.to_string();
    for part in parts {
        assert!(message.contains(part), "{part:?} is not in: {message}");
    }
    error
}

#[track_caller]
pub fn assert_same_rows<R: Ord + Debug>(mut found: Vec<R>, mut expected: Vec<R>) {
    for rows in [&mut found, &mut expected] {
        rows.sort();
        rows.dedup();
    }
    assert_eq!(found, expected);
}
