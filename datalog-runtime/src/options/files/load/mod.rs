//! Loading: bytes are decoded to `text` and split into `records`, whose `layout` is detected from
//! the first few; each `field` of the rest is then parsed into a row of an `input`.

mod code_page;
mod column;
mod dialect;
mod encoding;
mod field;
mod folder;
mod header;
mod input;
mod integer;
mod layout;
mod records;
mod row;
mod stated_header;
mod text;

use std::fs::File;
use std::io::Read;
use std::path::Path;

use super::error::{cite, cite_all};
use super::{FileError, Format};
use crate::Error;
pub use column::{Column, Load, Owned};
use encoding::Stated;
pub(super) use field::loads_as;
use input::Input;
pub use input::input;
use text::Text;

/// Loads facts into a program's inputs. `program.loader()` makes one.
///
/// Choose any settings, then a source: [`folder`](Self::folder), [`file`](Self::file) or
/// [`reader`](Self::reader). Rows are added to those that the inputs hold, and only if all is well.
#[must_use = "nothing is loaded until `folder`, `file` or `reader` is called"]
pub struct Loader<'p> {
    inputs: Vec<Input<'p>>,
    settings: Settings,
}

/// What the user has said about the files. The rest is detected.
#[derive(Debug, Default)]
struct Settings {
    encoding: Option<String>,
    format: Option<Format>,
    has_header: Option<bool>,
    header_line: Option<usize>,
    has_quoting: Option<bool>,
    comment: Option<char>,
    none: Option<String>,
    separator: Option<char>,
    skips_missing: bool,
}

pub fn loader(inputs: Vec<Input<'_>>) -> Loader<'_> {
    Loader {
        inputs,
        settings: Settings::default(),
    }
}

impl Loader<'_> {
    /// The encoding of files that are not UTF-8 and have no byte-order mark, by its usual label:
    /// `"windows-1252"`, `"latin-1"`, `"cp850"`, `"macintosh"`, `"shift_jis"`, `"gbk"` and so on.
    pub fn encoding(mut self, label: &str) -> Self {
        self.settings.encoding = Some(label.to_owned());
        self
    }

    /// Reads files in this format whatever their extension. Where a folder has several files for
    /// one relation, the one with this format's extension is read.
    pub fn format(mut self, format: Format) -> Self {
        self.settings.format = Some(format);
        self
    }

    /// Whether CSV and TSV files have a header. If one does and its names are not those of the
    /// relation's columns, the columns are taken in order. `false` also lets a `.facts` file start
    /// with a row that is the names of its columns.
    pub fn header(mut self, has_header: bool) -> Self {
        self.settings.has_header = Some(has_header);
        self
    }

    /// The line of the header in CSV and TSV files, counted from 1. All lines above it are skipped.
    pub fn header_line(mut self, line: usize) -> Self {
        self.settings.header_line = Some(line);
        self.header(true)
    }

    /// Whether a field of a CSV or TSV file may be in quotes. If not, quotes are part of the text.
    pub fn quoting(mut self, has_quoting: bool) -> Self {
        self.settings.has_quoting = Some(has_quoting);
        self
    }

    /// Skips the lines that start with this character.
    pub fn comments(mut self, start: char) -> Self {
        self.settings.comment = Some(start);
        self
    }

    /// What else stands for `None` in an `Option` column, without quotes, as `NA` does in R's files.
    pub fn none(mut self, spelling: &str) -> Self {
        self.settings.none = Some(spelling.to_owned());
        self
    }

    /// The ASCII character between fields.
    pub fn separator(mut self, separator: char) -> Self {
        self.settings.separator = Some(separator);
        self
    }

    /// Leaves an input as it is where the folder has no file for it. A file with nearly the right
    /// name, such as `edge.txt` or `Edge.csv` for `edge`, is still an error.
    pub fn skip_missing(mut self) -> Self {
        self.settings.skips_missing = true;
        self
    }

    /// Loads each input from `<relation>.facts`, `.tsv` or `.csv` in `folder`.
    ///
    /// # Errors
    ///
    /// [`Error::File`] if an input has no file or several, or a file cannot be read or understood.
    pub fn folder(mut self, folder: impl AsRef<Path>) -> Result<(), Error> {
        let relations: Vec<&str> = self.inputs.iter().map(|input| input.name).collect();
        let paths = folder::find_files(folder.as_ref(), &relations, &self.settings)?;
        for (input, path) in self.inputs.iter_mut().zip(paths) {
            if let Some(path) = path {
                self.settings.read_file(input, &path)?;
            }
        }
        self.inputs.into_iter().for_each(Input::commit);
        Ok(())
    }

    /// Loads the input named `relation` from one file, whose extension gives its format.
    ///
    /// # Errors
    ///
    /// [`Error::File`] if there is no such input, or the file cannot be read or understood.
    pub fn file(mut self, relation: &str, path: impl AsRef<Path>) -> Result<(), Error> {
        let mut input = self.take_input(relation)?;
        self.settings.read_file(&mut input, path.as_ref())?;
        input.commit();
        Ok(())
    }

    /// Loads the input named `relation` from `reader`, which needs no buffer.
    ///
    /// # Errors
    ///
    /// [`Error::File`] if there is no such input, or the bytes cannot be read or understood.
    pub fn reader(
        mut self,
        relation: &str,
        mut reader: impl Read,
        format: Format,
    ) -> Result<(), Error> {
        let mut input = self.take_input(relation)?;
        self.settings.read(&mut input, &mut reader, format)?;
        input.commit();
        Ok(())
    }
}

impl<'p> Loader<'p> {
    fn take_input(&mut self, relation: &str) -> Result<Input<'p>, FileError> {
        match self.inputs.iter().position(|input| input.name == relation) {
            Some(position) => Ok(self.inputs.swap_remove(position)),
            None => Err(FileError::new(format!(
                "the program has no input {}; its inputs are: {}",
                cite(relation),
                cite_all(self.inputs.iter().map(|input| input.name)),
            ))),
        }
    }
}

impl std::fmt::Debug for Loader<'_> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter
            .debug_struct("Loader")
            .field("settings", &self.settings)
            .finish_non_exhaustive()
    }
}

impl Settings {
    fn read_file(&self, input: &mut Input<'_>, path: &Path) -> Result<(), FileError> {
        let mut read = || {
            let mut file = File::open(path).map_err(|cause| FileError::io("open it", &cause))?;
            let format = self.format.or(Format::of(path)).ok_or_else(|| {
                FileError::new("its extension is not `.facts`, `.tsv` or `.csv`")
                    .with_help("name its format, as in `program.loader().format(Format::Csv)`")
            })?;
            self.read(input, &mut file, format)
        };
        read().map_err(|error| error.at_path(path))
    }

    fn read(
        &self,
        input: &mut Input<'_>,
        reader: &mut dyn Read,
        format: Format,
    ) -> Result<(), FileError> {
        let stated = self.encoding.as_deref().map(Stated::named).transpose()?;
        let mut text = Text::open(reader, stated)?;
        let layout = layout::detect(&mut text, &input.columns, format, self)?;
        input.stage(&mut text, &layout)
    }
}
