//! Saving: each value is given its `spelling`, rows become `lines`, and the files are swapped in
//! by `crate::replace`.

mod column;
mod lines;
mod spelling;

use std::fs;
use std::path::Path;

use super::{FileError, Format};
use crate::Error;
use crate::replace::Replacement;
pub use column::{Heading, NeverLoaded, Probe, Save};
use lines::Lines;

/// Whom a saved CSV file is for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum CsvStyle {
    /// With a byte-order mark, and an apostrophe before text that a spreadsheet would run as a formula.
    #[default]
    Spreadsheet,
    /// With neither, for other programs.
    Plain,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Style {
    Facts,
    Spreadsheet,
    PlainCsv,
}

/// An output relation as generated code describes it.
pub struct Output<'m> {
    name: &'static str,
    columns: Vec<Heading>,
    write_rows: Box<WriteRows<'m>>,
}

type WriteRows<'m> = dyn FnOnce(&mut Lines) -> Result<(), FileError> + 'm;

impl<'m> Output<'m> {
    /// `write_row` writes one field per column.
    pub fn new<R>(
        name: &'static str,
        columns: Vec<Heading>,
        mut rows: impl Iterator<Item = R> + 'm,
        write_row: impl Fn(R, &mut Lines) -> Result<(), FileError> + 'm,
    ) -> Output<'m> {
        let write_rows = Box::new(move |lines: &mut Lines| {
            rows.try_for_each(|row| {
                write_row(row, lines)?;
                lines.end_row()
            })
        });
        Output {
            name,
            columns,
            write_rows,
        }
    }
}

/// Writes every file in full before it replaces the first. Without `csv`, they are `.facts` files.
///
/// # Errors
///
/// If a value would not load back as it is, or a file cannot be written.
pub fn save(
    folder: impl AsRef<Path>,
    csv: Option<CsvStyle>,
    outputs: Vec<Output<'_>>,
) -> Result<(), Error> {
    let folder = folder.as_ref();
    let (format, style) = match csv {
        None => (Format::Facts, Style::Facts),
        Some(CsvStyle::Spreadsheet) => (Format::Csv, Style::Spreadsheet),
        Some(CsvStyle::Plain) => (Format::Csv, Style::PlainCsv),
    };
    fs::create_dir_all(folder)
        .map_err(|cause| FileError::io("create the folder", &cause).at_path(folder))?;
    let mut replacements = Vec::new();
    for output in outputs {
        let path = folder.join(format.file_name(output.name));
        let mut lines = Lines::new(style, output.columns);
        (output.write_rows)(&mut lines)
            .and_then(|()| lines.sort())
            .map_err(|error| error.at_path(&path))?;
        replacements.push(Replacement::write(&path, |file| lines.write(file))?);
    }
    Ok(replacements.into_iter().try_for_each(Replacement::commit)?)
}
