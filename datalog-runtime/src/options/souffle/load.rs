//! Reads the inputs of a program, as Soufflé's `-F` does.

use std::fs::File;
use std::io::{self, BufRead, BufReader};
use std::path::Path;

use flate2::bufread::MultiGzDecoder;

use super::directive::{Composite, Directive, Stream};
use super::lines::Lines;
use super::parse::Parser;
use super::row::Row;
use super::{FileError, Value};
use crate::Error;

const GZIP_MAGIC: &[u8] = b"\x1f\x8b";

/// The vector of one input.
trait Rows {
    fn add(&mut self, values: &mut dyn Iterator<Item = Value>);
    fn shorten(&mut self, len: usize);
}

impl<R: Row> Rows for Vec<R> {
    fn add(&mut self, values: &mut dyn Iterator<Item = Value>) {
        self.push(R::from_values(values).expect("the macro gave the types of its columns"));
    }

    fn shorten(&mut self, len: usize) {
        self.truncate(len);
    }
}

pub struct Loader<'p> {
    parser: Parser,
    inputs: Vec<Input<'p>>,
}

struct Input<'p> {
    directives: &'static [Directive],
    /// Soufflé does not miss a file that no output depends on.
    is_needed: bool,
    rows: &'p mut dyn Rows,
    len_before: usize,
}

impl<'p> Loader<'p> {
    #[must_use]
    pub fn new(composites: &'static [Composite]) -> Loader<'p> {
        Loader {
            parser: Parser::new(composites),
            inputs: Vec::new(),
        }
    }

    pub fn add<R: Row>(
        &mut self,
        directives: &'static [Directive],
        is_needed: bool,
        rows: &'p mut Vec<R>,
    ) {
        self.inputs.push(Input {
            directives,
            is_needed,
            len_before: rows.len(),
            rows,
        });
    }

    /// # Errors
    ///
    /// Where a file is missing or malformed. No input has changed then.
    pub fn load(mut self, folder: &Path) -> Result<(), Error> {
        let result = self.inputs.iter_mut().try_for_each(|input| {
            input.directives.iter().try_for_each(|it| {
                match load(it, folder, &mut self.parser, input.rows) {
                    Err(error)
                        if !input.is_needed && error.io_kind() == Some(io::ErrorKind::NotFound) =>
                    {
                        Ok(())
                    }
                    result => result,
                }
            })
        });
        for input in self.inputs.into_iter().filter(|_| result.is_err()) {
            input.rows.shorten(input.len_before);
        }
        Ok(result?)
    }
}

fn load(
    directive: &Directive,
    folder: &Path,
    parser: &mut Parser,
    rows: &mut dyn Rows,
) -> Result<(), FileError> {
    let Stream::File(name) = directive.stream else {
        return read(&mut io::stdin().lock(), directive, parser, rows);
    };
    let path = folder.join(name);
    let result = match open(&path) {
        Ok(mut reader) => read(&mut reader, directive, parser, rows),
        Err(cause) => Err(FileError::io(
            &format!("read the input `{}`", directive.name),
            &cause,
        )),
    };
    result.map_err(|error| error.at_path(&path))
}

fn open(path: &Path) -> io::Result<Box<dyn BufRead>> {
    let mut file = BufReader::with_capacity(64 << 10, File::open(path)?);
    Ok(if file.fill_buf()?.starts_with(GZIP_MAGIC) {
        Box::new(BufReader::new(MultiGzDecoder::new(file)))
    } else {
        Box::new(file)
    })
}

fn read(
    reader: &mut dyn BufRead,
    directive: &Directive,
    parser: &mut Parser,
    rows: &mut dyn Rows,
) -> Result<(), FileError> {
    let (mut lines, columns) = (Lines::new(reader, directive), directive.columns);
    let mut by_place: Vec<usize> = (0..columns.len()).collect();
    by_place.sort_by_key(|&it| columns[it].2);
    let mut values: Vec<Option<Value>> = vec![None; columns.len()];
    if directive.has_header {
        lines.advance()?;
    }
    while lines.advance()? {
        let (line, mut next_place) = (lines.number, 0);
        for &column in &by_place {
            let (name, ty, place) = columns[column];
            let mut value = || {
                for _ in std::mem::replace(&mut next_place, place + 1)..place {
                    lines.field()?;
                }
                let Some(text) = lines.field()? else {
                    let error = FileError::new(format!(
                        "the line ends before `{name}` of `{}`",
                        directive.name
                    ));
                    return Err(error.with_help(&format!(
                        "its `.input` has fields end at {:?}",
                        directive.delimiter
                    )));
                };
                (parser.field(text, ty)).map_err(|cause| {
                    FileError::new(format!("in `{name}` of `{}`: {cause}", directive.name))
                })
            };
            values[column] = Some(value().map_err(|error| error.at_line(line).at_field(place))?);
        }
        // A further field may run over several lines.
        while directive.is_quoted
            && lines
                .field()
                .map_err(|error| error.at_line(line))?
                .is_some()
        {}
        rows.add(&mut values.iter_mut().filter_map(Option::take));
    }
    Ok(())
}
