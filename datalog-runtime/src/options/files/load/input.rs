//! An input relation as generated code describes it, and the rows staged for it.

use super::Text;
use super::column::Column;
use super::layout::Layout;
use super::records::{Record, Records};
use super::row::Row;
use crate::options::files::FileError;

pub struct Input<'p> {
    pub(super) name: &'static str,
    pub(super) columns: Vec<Column>,
    rows: Box<dyn Stage + 'p>,
}

/// Rows wait here until every file has loaded, so that a failure changes nothing.
trait Stage {
    fn push(&mut self, row: &Row<'_>) -> Result<(), FileError>;
    fn commit(self: Box<Self>);
}

struct Staged<'p, R, F> {
    target: &'p mut Vec<R>,
    rows: Vec<R>,
    parse: F,
}

pub fn input<'p, R>(
    name: &'static str,
    columns: Vec<Column>,
    target: &'p mut Vec<R>,
    parse: impl Fn(&Row<'_>) -> Result<R, FileError> + 'p,
) -> Input<'p> {
    let rows = Box::new(Staged {
        target,
        rows: Vec::new(),
        parse,
    });
    Input {
        name,
        columns,
        rows,
    }
}

impl<R, F: Fn(&Row<'_>) -> Result<R, FileError>> Stage for Staged<'_, R, F> {
    fn push(&mut self, row: &Row<'_>) -> Result<(), FileError> {
        self.rows.push((self.parse)(row)?);
        Ok(())
    }

    fn commit(mut self: Box<Self>) {
        if self.target.is_empty() {
            *self.target = self.rows;
        } else {
            self.target.append(&mut self.rows);
        }
    }
}

impl Input<'_> {
    /// Reads all that is left of `text`.
    pub(super) fn stage(&mut self, text: &mut Text<'_>, layout: &Layout) -> Result<(), FileError> {
        loop {
            let mut records = Records::new(text, layout.dialect);
            let mut record = Record::default();
            while records.read(&mut record)? {
                if layout.is_row(&record, &self.columns)? {
                    self.rows.push(&Row::new(&record, layout, &self.columns))?;
                }
            }
            if text.is_complete {
                return Ok(());
            }
            let rest = records.position;
            text.consume(rest.byte, rest.line);
            text.widen()?;
        }
    }

    pub(super) fn commit(self) {
        self.rows.commit();
    }
}
