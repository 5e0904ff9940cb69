//! The lines of one output file, gathered in memory so that they can be sorted.

use std::cmp::Ordering;
use std::io::{self, Write};
use std::ops::Range;

use super::Style;
use super::column::{Heading, ReadBack, Save};
use super::spelling::Spelled;
use crate::options::files::error::{cite, excerpt};
use crate::options::files::marks::{self, Looks};
use crate::options::files::{FileError, MAX_LINE_BYTES};

pub struct Lines {
    style: Style,
    columns: Vec<Heading>,
    text: String,
    /// Each finished line within `text`.
    ranges: Vec<Range<usize>>,
    /// The column of the next field.
    column: usize,
    /// The value at hand, before any quoting.
    value: String,
}

impl Lines {
    pub(super) fn new(style: Style, columns: Vec<Heading>) -> Lines {
        Lines {
            style,
            columns,
            text: String::new(),
            ranges: Vec::new(),
            column: 0,
            value: String::new(),
        }
    }

    fn is_csv(&self) -> bool {
        self.style != Style::Facts
    }

    /// Adds the next field of the row at hand.
    ///
    /// # Errors
    ///
    /// If the value would not load back as it is.
    pub fn field<T: for<'any> Save<'any, TYPE>, const TYPE: usize>(
        &mut self,
        value: &T,
        read_back: ReadBack<T>,
    ) -> Result<(), FileError> {
        self.value.clear();
        match value.spell(&mut self.value) {
            Ok(spelled) => self.push(spelled, &|text, is_quoted| {
                read_back(value, text, is_quoted)
            }),
            Err(reason) => Err(self.refusal(&excerpt(&reason.to_string(), 300))),
        }
    }

    fn push(
        &mut self,
        spelled: Spelled,
        loads_back: &dyn Fn(&str, bool) -> bool,
    ) -> Result<(), FileError> {
        let is_quoted_in_csv = matches!(
            spelled,
            Spelled::Text | Spelled::Compound | Spelled::SomeEmpty
        );
        // Loading would take this apostrophe for a guard, if it stood in quotes.
        let looks_guarded =
            self.style == Style::PlainCsv && marks::unguard(&self.value) != self.value;
        let is_quoted = self.is_csv() && is_quoted_in_csv && !looks_guarded;
        let survives = loads_back(&self.value, is_quoted);
        if !survives && !loads_back(&self.value, is_quoted_in_csv) {
            return Err(self.loss(spelled));
        }
        if looks_guarded && self.value.contains([',', '"', '\n', '\r']) {
            let reason = format!(
                "in plain CSV, {} would load without its apostrophe",
                cite(&self.value)
            );
            return Err(self
                .refusal(&reason)
                .with_help("`save_csv` writes CSV files that keep it"));
        }
        if !self.is_csv()
            && let Some(obstacle) = self.obstacle_to_facts(spelled, survives)
        {
            return Err(self
                .refusal(&format!("a `.facts` file cannot hold {obstacle}"))
                .with_help("`save_csv` writes CSV files, which can"));
        }
        if self.column > 0 {
            self.text.push(if self.is_csv() { ',' } else { '\t' });
        }
        if is_quoted {
            self.push_quoted();
        } else {
            self.text.push_str(&self.value);
        }
        self.column += 1;
        Ok(())
    }

    /// For a value that no format gives back.
    fn loss(&self, spelled: Spelled) -> FileError {
        let outcome = match (spelled, Looks::of(&self.value)) {
            (Spelled::Text, Looks::Compound) => "would load as a value with parts",
            (Spelled::Plain, Looks::Text) => "would load as text",
            _ => "would not load back as the same value",
        };
        self.refusal(&format!("{} {outcome}, in CSV too", cite(&self.value))).with_help(
        "serde's `untagged`, `tag`, `flatten` and `skip` can lose what tells values apart; do without \
         them, or mark a newtype inside them `#[serde(transparent)]`",
    )
    }

    fn push_quoted(&mut self) {
        self.text.push('"');
        if self.style == Style::Spreadsheet && marks::needs_guard(&self.value) {
            self.text.push(marks::GUARD);
        }
        for piece in self.value.split_inclusive('"') {
            self.text.push_str(piece);
            if piece.ends_with('"') {
                self.text.push('"');
            }
        }
        self.text.push('"');
    }

    fn obstacle_to_facts(&self, spelled: Spelled, survives: bool) -> Option<String> {
        let value = &self.value;
        match spelled {
            Spelled::Plain => None,
            Spelled::SomeEmpty => {
                Some("`Some` of empty text, which would load as `None`".to_owned())
            }
            _ if value.is_empty() && self.columns.len() == 1 => {
                Some("an empty value as a whole row, which would be a blank line".to_owned())
            }
            _ if value.contains(['\t', '\n', '\r', '\0']) => {
                Some(format!("the tab, line end or zero byte in {}", cite(value)))
            }
            _ if self.column == 0 && value.starts_with(marks::BYTE_ORDER_MARK) => {
                Some(format!("the byte-order mark that starts {}", cite(value)))
            }
            _ => (!survives).then(|| {
                format!(
                    "the text {}, which would load as a number or a `bool`",
                    cite(value)
                )
            }),
        }
    }

    fn refusal(&self, reason: &str) -> FileError {
        FileError::new(format!(
            "cannot save column `{}`: {reason}",
            self.columns[self.column].name
        ))
    }

    pub(super) fn end_row(&mut self) -> Result<(), FileError> {
        let start = self.ranges.last().map_or(0, |line| line.end);
        if self.is_csv() && self.text[start..].bytes().all(|byte| byte == b',') {
            self.text.insert_str(start, marks::NONE);
        }
        if self.text.len() - start > MAX_LINE_BYTES {
            return Err(FileError::new(format!(
                "cannot save the row {}: it is longer than the limit of {} MiB for loading",
                cite(&self.text[start..]),
                MAX_LINE_BYTES >> 20,
            )));
        }
        self.ranges.push(start..self.text.len());
        self.column = 0;
        Ok(())
    }

    /// Fails if the row that then comes first would not load.
    pub(super) fn sort(&mut self) -> Result<(), FileError> {
        let line = |range: &Range<usize>| &self.text.as_bytes()[range.clone()];
        self.ranges
            .sort_unstable_by(|one, other| natural_order(line(one), line(other)));
        let names = self.columns.iter().map(|column| column.name);
        if !self.is_csv()
            && marks::could_be_header(self.columns.iter().map(|column| column.is_named))
            && let Some(first) = self.ranges.first().map(|range| &self.text[range.clone()])
            && first.split('\t').eq(names)
        {
            return Err(FileError::new(format!(
                "cannot save the row {}: a `.facts` file cannot start with the names of its columns, which would look like a header",
                cite(first)
            ))
            .with_help("`save_csv` writes CSV files, which can"));
        }
        Ok(())
    }

    pub(super) fn write(&self, file: &mut impl Write) -> io::Result<()> {
        if self.is_csv() {
            let names: Vec<&str> = self.columns.iter().map(|column| column.name).collect();
            // Without the mark, Excel reads the file in the local code page.
            if self.style == Style::Spreadsheet {
                write!(file, "{}", marks::BYTE_ORDER_MARK)?;
            }
            writeln!(file, "{}", names.join(","))?;
        }
        self.ranges.iter().try_for_each(|range| {
            file.write_all(&self.text.as_bytes()[range.clone()])?;
            file.write_all(b"\n")
        })
    }
}

/// By bytes, except that the longer run of digits is the greater, so 9 comes before 10.
fn natural_order(one: &[u8], other: &[u8]) -> Ordering {
    let common = one.iter().zip(other).take_while(|(a, b)| a == b).count();
    let digits = |line: &[u8]| {
        line[common..]
            .iter()
            .take_while(|byte| byte.is_ascii_digit())
            .count()
    };
    let (digits_of_one, digits_of_other) = (digits(one), digits(other));
    let is_in_number = one[..common].last().is_some_and(u8::is_ascii_digit)
        || (digits_of_one > 0 && digits_of_other > 0);
    let by_length = if is_in_number {
        digits_of_one.cmp(&digits_of_other)
    } else {
        Ordering::Equal
    };
    by_length.then_with(|| one.get(common).cmp(&other.get(common)))
}
