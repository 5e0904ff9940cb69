//! Writes the outputs of a program, as Soufflé's `-D` does.

use std::io::{self, Write};
use std::path::Path;

use flate2::Compression;
use flate2::write::GzEncoder;

use super::directive::{Directive, Stream};
use super::row::Row;
use super::{FileError, Value};
use crate::replace::Replacement;
use crate::{Error, Relation};

/// Gives the values of the row at a place.
type RowAt<'r> = dyn Fn(usize, &mut Vec<Value>) + 'r;

pub struct Saver<'f> {
    folder: &'f Path,
    /// Every file is written in full before the first is replaced.
    written: Result<Vec<Replacement>, FileError>,
}

impl<'f> Saver<'f> {
    #[must_use]
    pub fn new(folder: &'f Path) -> Saver<'f> {
        let made = std::fs::create_dir_all(folder);
        let written = made
            .map(|()| Vec::new())
            .map_err(|cause| FileError::io("make this folder", &cause).at_path(folder));
        Saver { folder, written }
    }

    pub fn add<R: Row>(&mut self, directives: &[Directive], relation: &Relation<R>) {
        let needs_rows = self.written.is_ok()
            && directives
                .iter()
                .any(|it| !matches!(it.stream, Stream::Size));
        let mut rows = if needs_rows {
            relation.to_vec()
        } else {
            Vec::new()
        };
        rows.sort_unstable_by(R::compare);
        for directive in directives {
            self.add_rows(directive, relation.len(), &|place, values| {
                rows[place].push_to(values);
            });
        }
    }

    fn add_rows(&mut self, directive: &Directive, len: usize, row: &RowAt<'_>) {
        let Ok(written) = &mut self.written else {
            return;
        };
        let lines = |out: &mut dyn Write| write_rows(out, directive, len, row);
        let file = |name, contents: &dyn Fn(&mut dyn Write) -> io::Result<()>| {
            Replacement::write(&self.folder.join(name), |file| contents(file))
        };
        let result = match directive.stream {
            Stream::File(name) => file(name, &lines).map(Some),
            Stream::CompressedFile(name) => file(name, &|out| {
                let mut encoder = GzEncoder::new(out, Compression::default());
                lines(&mut encoder)?;
                encoder.try_finish()
            })
            .map(Some),
            Stream::Standard => print(&|out| {
                writeln!(out, "---------------\n{}", directive.name)?;
                lines(out)?;
                writeln!(out, "===============")
            }),
            Stream::Size => print(&|out| writeln!(out, "{}\t{len}", directive.name)),
        };
        match result {
            Ok(file) => written.extend(file),
            Err(error) => self.written = Err(error),
        }
    }

    /// # Errors
    ///
    /// Where a file cannot be written.
    pub fn save(self) -> Result<(), Error> {
        Ok(self
            .written?
            .into_iter()
            .try_for_each(Replacement::commit)?)
    }
}

fn print(
    contents: &dyn Fn(&mut dyn Write) -> io::Result<()>,
) -> Result<Option<Replacement>, FileError> {
    let printed = contents(&mut io::stdout().lock());
    printed
        .map(|()| None)
        .map_err(|cause| FileError::io("write to standard output", &cause))
}

fn write_rows(
    out: &mut dyn Write,
    directive: &Directive,
    len: usize,
    row: &RowAt<'_>,
) -> io::Result<()> {
    if directive.has_header {
        let names: Vec<&str> = directive.columns.iter().map(|it| it.0).collect();
        writeln!(out, "{}", names.join(directive.delimiter))?;
    }
    if let Stream::Standard = directive.stream {
        writeln!(out, "===============")?;
    }
    let (mut values, mut line) = (Vec::new(), Vec::new());
    for place in 0..len {
        row(place, &mut values);
        line.clear();
        line.extend_from_slice(if values.is_empty() { b"()" } else { b"" });
        for (column, value) in values.drain(..).enumerate() {
            line.extend_from_slice(if column == 0 {
                b""
            } else {
                directive.delimiter.as_bytes()
            });
            match value {
                Value::Symbol(text) if directive.is_quoted => {
                    write!(line, "\"{}\"", text.replace('"', "\"\""))?;
                }
                Value::Record(record) if directive.is_quoted => {
                    write!(line, "\"{}\"", format!("{record:?}").replace('"', "\"\""))?;
                }
                plain => write!(line, "{plain}")?,
            }
        }
        line.push(b'\n');
        out.write_all(&line)?;
    }
    Ok(())
}
