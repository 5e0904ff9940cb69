//! A record seen as a row of a relation.

use super::column::{Column, Load};
use super::field::{BadValue, Field, Mark};
use super::layout::Layout;
use super::records::{Cell, Record};
use crate::options::files::error::{cite, cite_all, excerpt};
use crate::options::files::{FileError, marks};

/// How R, SQL, Python and spreadsheets write a missing value.
const USUAL_NONES: [&str; 7] = ["NA", "N/A", "#N/A", "NULL", "None", "NaN", "-"];

/// A record that fits its layout.
pub struct Row<'r> {
    record: &'r Record<'r>,
    layout: &'r Layout,
    columns: &'r [Column],
}

impl<'r> Row<'r> {
    #[inline]
    pub(super) fn new(
        record: &'r Record<'r>,
        layout: &'r Layout,
        columns: &'r [Column],
    ) -> Row<'r> {
        Row {
            record,
            layout,
            columns,
        }
    }

    /// The value of a column.
    ///
    /// # Errors
    ///
    /// If its text does not spell a `T`.
    #[inline]
    pub fn get<T: for<'any> Load<'any, TYPE>, const TYPE: usize>(
        &self,
        column: usize,
    ) -> Result<T, FileError> {
        self.with_field(column, T::parse)
            .map_err(|reason| self.bad_value(column, &reason))
    }

    pub(super) fn is_valid(&self) -> bool {
        let mut columns = self.columns.iter().enumerate();
        columns.all(|(index, column)| self.with_field(index, |field| column.accepts(field)))
    }

    #[inline]
    fn cell(&self, column: usize) -> Cell<'r> {
        self.record.cells[self.layout.positions[column]]
    }

    #[inline]
    fn with_field<T>(&self, column: usize, read: impl FnOnce(Field<'_>) -> T) -> T {
        let cell = self.cell(column);
        let unescaped;
        let (text, mark) = if cell.is_quoted {
            unescaped = cell.text();
            if self.layout.quotes_mark_text {
                (marks::unguard(&unescaped), Mark::Text)
            } else {
                (&*unescaped, Mark::Plain)
            }
        } else {
            let is_padded = self.layout.is_padded && self.layout.positions[column] > 0;
            let text = if is_padded {
                cell.raw.trim_start_matches(' ')
            } else {
                cell.raw
            };
            let is_none = self.layout.dialect.has_quoting && text == marks::NONE
                || self.layout.none.as_deref() == Some(text);
            (text, if is_none { Mark::None } else { Mark::Plain })
        };
        read(Field { text, mark })
    }

    #[cold]
    fn bad_value(&self, column: usize, reason: &BadValue) -> FileError {
        let Column {
            name,
            type_name,
            is_named,
            ..
        } = self.columns[column];
        let text = self.cell(column).text();
        let name = if is_named {
            format!(" for `{name}`")
        } else {
            String::new()
        };
        let found = if text.is_empty() {
            "an empty field".to_owned()
        } else {
            cite(&text)
        };
        let reason = excerpt(&reason.to_string(), 300);
        let error = FileError::new(format!(
            "expected `{type_name}`{name}, found {found}: {reason}"
        ))
        .at_line(self.record.line)
        .at_field(self.layout.positions[column]);
        match self.advice(column, &text) {
            Some(advice) => error.with_help(&advice),
            None => error,
        }
    }

    fn advice(&self, column: usize, text: &str) -> Option<String> {
        let is_word = |cell: &Cell<'_>| cell.raw.trim_start().starts_with(char::is_alphabetic);
        let is_missing = |usual: &&str| usual.eq_ignore_ascii_case(text);
        if let Some(advice) =
            Layout::comment_advice(self.record).filter(|_| !USUAL_NONES.iter().any(is_missing))
        {
            Some(advice)
        } else if self.columns[column].is_optional() && USUAL_NONES.iter().any(is_missing) {
            Some(format!(
                "if it stands for `None`, say `program.loader().none({text:?})`"
            ))
        } else if self.record.line == 1
            && !self.layout.has_header()
            && self.record.cells.iter().all(is_word)
        {
            let names = cite_all(self.columns.iter().map(|column| column.name));
            Some(format!(
                "if this line is a header: a `.facts` file has none, and that of a CSV or TSV file \
                 should name {names}; `program.loader().header(true)` takes its columns in order, \
                 and `format(Format::Tsv)` reads a `.facts` file as TSV"
            ))
        } else if text.starts_with('"') && !self.layout.dialect.has_quoting {
            Some("quotes are part of the text here; `program.loader().format(Format::Tsv)` removes them".to_owned())
        } else if self.layout.has_header() && self.record.cells.iter().all(is_word) {
            Some(format!(
                "if this line is the header, say `program.loader().header_line({})`",
                self.record.line
            ))
        } else {
            None
        }
    }
}
