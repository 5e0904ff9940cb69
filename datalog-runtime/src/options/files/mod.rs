//! Fact files: what `#![files]` adds to a program.
//!
//! | Method | Does |
//! |---|---|
//! | `program.load(folder)` | Adds the rows of `<relation>.facts`, `.tsv` or `.csv` to each input |
//! | `program.loader()` | A [`Loader`], for settings, single files and readers |
//! | `model.save(folder)` | Writes each output as `<relation>.facts` |
//! | `model.save_csv(folder)` | Writes each output as `<relation>.csv`, which holds any text |
//! | `model.save_csv_with(folder, style)` | The same in a [`CsvStyle`], such as plain CSV |
//!
//! Values are read and written through serde. Every failure is a [`FileError`].

mod error;
mod load;
mod marks;
mod save;

pub use error::FileError;
pub use load::Loader;
pub use save::CsvStyle;

/// The most bytes that one row may take, as UTF-8: 16 MiB.
pub const MAX_LINE_BYTES: usize = 16 << 20;

/// How a file spells its rows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Separated by tabs, with no header and no quoting, as Soufflé, Doop and rustc write.
    Facts,
    /// Separated by tabs, with the usual quoting and an optional header.
    Tsv,
    /// Separated by commas, semicolons, tabs or bars, with the usual quoting and an optional header.
    Csv,
}

impl Format {
    const ALL: [Format; 3] = [Format::Facts, Format::Tsv, Format::Csv];

    fn extension(self) -> &'static str {
        match self {
            Format::Facts => "facts",
            Format::Tsv => "tsv",
            Format::Csv => "csv",
        }
    }

    fn file_name(self, relation: &str) -> String {
        format!("{relation}.{}", self.extension())
    }

    fn of(path: &std::path::Path) -> Option<Format> {
        let extension = path.extension()?;
        Format::ALL
            .into_iter()
            .find(|format| extension.eq_ignore_ascii_case(format.extension()))
    }
}

/// What generated code uses.
#[doc(hidden)]
pub mod private {
    pub use super::load::{Column, Load, Owned, input, loader};
    pub use super::save::{Heading, NeverLoaded, Output, Probe, Save, save};
}
