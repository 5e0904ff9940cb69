//! Finds the file of each input in a folder.

use std::path::{Path, PathBuf};
use std::{fs, io};

use super::Settings;
use super::header::is_same_name;
use crate::options::files::error::cite_all;
use crate::options::files::{FileError, Format};

/// One path per relation; `None` only where the settings allow a missing file.
pub(super) fn find_files(
    folder: &Path,
    relations: &[&str],
    settings: &Settings,
) -> Result<Vec<Option<PathBuf>>, FileError> {
    let mut names: Vec<PathBuf> = fs::read_dir(folder)
        .and_then(|entries| entries.map(|entry| Ok(entry?.file_name().into())).collect())
        .map_err(|cause| unreadable_folder(folder, relations, &cause).at_path(folder))?;
    names.sort_unstable();

    let mut paths = Vec::new();
    let mut missing = Vec::new();
    for relation in relations {
        let name =
            choose(&names, relation, settings.format).map_err(|error| error.at_path(folder))?;
        if name.is_none() {
            match (
                misnamed(folder, &names, relation, relations),
                settings.skips_missing,
            ) {
                (Some(similar), true) => {
                    return Err(unclaimed(relation).at_path(&folder.join(similar)));
                }
                (None, true) => {}
                (similar, false) => missing.push(describe_missing(relation, similar)),
            }
        }
        paths.push(name.map(|name| folder.join(name)));
    }
    if missing.is_empty() {
        return Ok(paths);
    }
    Err(FileError::new(missing.join("\n"))
        .with_help("an empty file gives no rows; `program.loader().skip_missing()` needs none")
        .with_kind(io::ErrorKind::NotFound)
        .at_path(folder))
}

fn choose<'n>(
    names: &'n [PathBuf],
    relation: &str,
    preferred: Option<Format>,
) -> Result<Option<&'n PathBuf>, FileError> {
    let mut found: Vec<&PathBuf> = names
        .iter()
        .filter(|name| is_file_of(name, relation))
        .collect();
    if found.iter().any(|name| Format::of(name) == preferred) {
        found.retain(|name| Format::of(name) == preferred);
    }
    if found.len() <= 1 {
        return Ok(found.pop());
    }
    let found = cite_all(found.iter().map(|name| name.to_string_lossy()));
    Err(
        FileError::new(format!("input `{relation}` has several files: {found}"))
            .with_help("keep one, or choose, as in `program.loader().format(Format::Facts)`"),
    )
}

fn is_file_of(name: &Path, relation: &str) -> bool {
    name.file_stem() == Some(relation.as_ref()) && Format::of(name).is_some()
}

fn names_tried(relation: &str) -> String {
    cite_all(Format::ALL.map(|format| format.file_name(relation)))
}

/// A file that is named much like `relation`, and belongs to none of `relations`.
fn misnamed<'n>(
    folder: &Path,
    names: &'n [PathBuf],
    relation: &str,
    relations: &[&str],
) -> Option<&'n str> {
    names.iter().filter_map(|name| name.to_str()).find(|name| {
        let stem = name.split_once('.').map_or(*name, |(stem, _)| stem);
        is_same_name(stem, relation)
            && !relations
                .iter()
                .any(|other| is_file_of(name.as_ref(), other))
            && !folder.join(name).is_dir()
    })
}

fn unclaimed(relation: &str) -> FileError {
    FileError::new(format!(
        "this looks like the file of input `{relation}`, but would be skipped for its name"
    ))
    .with_help(&format!(
        "rename it to one of {}; if it holds no such rows, move it out of the folder",
        names_tried(relation)
    ))
}

fn describe_missing(relation: &str, similar: Option<&str>) -> String {
    let missing = format!(
        "no file for input `{relation}`: tried {}",
        names_tried(relation)
    );
    match similar {
        Some(similar) => format!("{missing} (there is `{similar}`)"),
        None => missing,
    }
}

fn unreadable_folder(folder: &Path, relations: &[&str], cause: &io::Error) -> FileError {
    let error = FileError::io("read the folder", cause);
    match relations.first() {
        _ if folder.is_file() => {
            error.with_help("`program.loader().file(relation, path)` loads a single file")
        }
        Some(first) => error.with_help(&format!(
            "it should hold a file for each input, such as one of {}",
            names_tried(first)
        )),
        None => error,
    }
}
