//! Splits text into records and their cells.
//!
//! The `csv` crate accepts broken quoting without a word, which would swallow rows, and does not
//! tell which cells were quoted.

use std::borrow::Cow;

use crate::options::files::marks::BYTE_ORDER_MARK;
use crate::options::files::{FileError, MAX_LINE_BYTES};

/// Keeps a line of nothing but separators from filling memory with cells.
const MAX_CELLS: usize = 1 << 16;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Dialect {
    /// ASCII.
    pub separator: u8,
    pub has_quoting: bool,
    /// Whether a carriage return alone ends a line, rather than being part of a cell.
    pub return_ends_line: bool,
    /// What starts a line that is skipped.
    pub comment: Option<char>,
}

#[derive(Clone, Copy)]
pub(super) struct Cell<'t> {
    /// Without the enclosing quotes; those inside are still doubled.
    pub raw: &'t str,
    pub is_quoted: bool,
}

#[derive(Clone, Default)]
pub(super) struct Record<'t> {
    pub line: usize,
    pub spans_lines: bool,
    /// Never empty.
    pub cells: Vec<Cell<'t>>,
}

/// A place in the text where a record starts.
#[derive(Clone, Copy)]
pub(super) struct Position {
    pub byte: usize,
    pub line: usize,
}

pub(super) struct Records<'t> {
    text: &'t str,
    is_complete: bool,
    dialect: Dialect,
    /// Where the next record starts.
    pub position: Position,
}

impl<'t> Cell<'t> {
    pub fn text(self) -> Cow<'t, str> {
        if self.is_quoted && self.raw.contains('"') {
            Cow::Owned(self.raw.replace("\"\"", "\""))
        } else {
            Cow::Borrowed(self.raw)
        }
    }

    #[inline]
    pub fn is_blank(self) -> bool {
        self.raw.chars().all(char::is_whitespace)
    }
}

impl Record<'_> {
    #[inline]
    pub fn is_blank(&self) -> bool {
        self.cells.iter().all(|cell| cell.is_blank())
    }

    pub fn filled_cells(&self) -> usize {
        self.cells.iter().filter(|cell| !cell.is_blank()).count()
    }

    /// Whether its filled cells all start with a letter, as names do.
    pub fn is_all_words(&self) -> bool {
        let mut filled = self.cells.iter().filter(|cell| !cell.is_blank());
        filled.all(|cell| cell.raw.trim_start().starts_with(char::is_alphabetic))
    }

    /// The cells that each of its lines would have, if quotes were text like any other.
    pub fn verbatim_widths(&self, separator: char) -> Vec<usize> {
        let cells: Vec<&str> = self.cells.iter().map(|cell| cell.raw).collect();
        let text = format!("\"{}\"", cells.join(&separator.to_string()));
        let lines = text.split(['\n', '\r']).filter(|line| !line.is_empty());
        lines.map(|line| line.split(separator).count()).collect()
    }

    /// The number of cells, less the blank ones at the end.
    pub fn used_width(&self) -> usize {
        let last = self.cells.iter().rposition(|cell| !cell.is_blank());
        last.map_or(0, |last| last + 1)
    }
}

impl<'t> Records<'t> {
    pub fn new(text: &'t super::Text<'_>, dialect: Dialect) -> Records<'t> {
        Records {
            text: &text.window,
            is_complete: text.is_complete,
            dialect,
            position: Position {
                byte: 0,
                line: text.line,
            },
        }
    }

    /// Reads the next record into `record`. False if the text holds no further whole one.
    pub fn read(&mut self, record: &mut Record<'t>) -> Result<bool, FileError> {
        if self
            .dialect
            .comment
            .is_some_and(|start| !self.skip_comments(start))
        {
            return Ok(false);
        }
        let Position { byte: first, line } = self.position;
        let bytes = self.text.as_bytes();
        record.line = line;
        record.cells.clear();
        let mut start = first;
        // Files that were joined end to end have one in the middle.
        if self.text[start..].starts_with(BYTE_ORDER_MARK) {
            start += BYTE_ORDER_MARK.len_utf8();
        }
        if start == bytes.len() {
            return Ok(false);
        }
        let mut lines = 1;
        let end = loop {
            let end = if let Some(opening) = self.opening_quote(start) {
                let quoted = self.quoted_cell(opening);
                let quoted =
                    quoted.map_err(|error| error.at_line(line).at_field(record.cells.len()))?;
                let Some((raw, end)) = quoted else {
                    return Ok(false);
                };
                lines += count_line_ends(raw);
                record.cells.push(Cell {
                    raw,
                    is_quoted: true,
                });
                end
            } else {
                let end = self.cell_end(start);
                let raw = &self.text[start..end];
                record.cells.push(Cell {
                    raw,
                    is_quoted: false,
                });
                end
            };
            if bytes.get(end) != Some(&self.dialect.separator) {
                break end;
            }
            if record.cells.len() == MAX_CELLS {
                let message = format!("the line has more than {MAX_CELLS} fields");
                return Err(FileError::new(message).at_line(line));
            }
            start = end + 1;
        };
        if end - first > MAX_LINE_BYTES {
            return Err(line_too_long(line));
        }
        let Some(byte) = self.after_line_end(end) else {
            return Ok(false);
        };
        record.spans_lines = lines > 1;
        self.position = Position {
            byte,
            line: line + lines,
        };
        Ok(true)
    }

    /// False if one may go on in text that is yet to come.
    fn skip_comments(&mut self, start: char) -> bool {
        while self.text[self.position.byte..]
            .trim_start_matches(BYTE_ORDER_MARK)
            .starts_with(start)
        {
            let Some(byte) = self.next_line() else {
                return false;
            };
            self.position = Position {
                byte,
                line: self.position.line + 1,
            };
        }
        true
    }

    fn next_line(&self) -> Option<usize> {
        let rest = &self.text[self.position.byte..];
        self.after_line_end(self.position.byte + rest.find(['\n', '\r']).unwrap_or(rest.len()))
    }

    /// Moves past a line that could not be read.
    pub fn skip_line(&mut self) {
        self.position.byte = self.next_line().unwrap_or(self.text.len());
        self.position.line += 1;
    }

    /// Where the separator or line end after `start` is, or else the end of the text.
    #[inline]
    fn cell_end(&self, start: usize) -> usize {
        let bytes = self.text.as_bytes();
        let separator = self.dialect.separator;
        let mut end = start;
        loop {
            let is_stop = |&byte: &u8| byte == separator || byte == b'\n' || byte == b'\r';
            let Some(length) = bytes[end..].iter().position(is_stop) else {
                return bytes.len();
            };
            end += length;
            if bytes[end] != b'\r' || self.dialect.return_ends_line {
                return end;
            }
            let after = self.after_run(end, b'\r');
            if matches!(bytes.get(after), None | Some(b'\n')) {
                return end;
            }
            end = after;
        }
    }

    /// `None` if the line, or its line end, may go on in text that is yet to come.
    #[inline]
    fn after_line_end(&self, end: usize) -> Option<usize> {
        // A file that was converted twice has several returns before each line feed.
        let after = match self.text.as_bytes().get(end) {
            Some(b'\n') => return Some(end + 1),
            _ if self.dialect.return_ends_line => self.text.len().min(end + 1),
            _ => self.after_run(end, b'\r'),
        };
        match self.text.as_bytes().get(after) {
            Some(b'\n') => Some(after + 1),
            Some(_) => Some(after),
            None => self.is_complete.then_some(after),
        }
    }

    fn after_run(&self, start: usize, of: u8) -> usize {
        let rest = &self.text.as_bytes()[start..];
        start + rest.iter().take_while(|&&byte| byte == of).count()
    }

    fn after_padding(&self, start: usize) -> usize {
        if self.dialect.separator == b' ' {
            start
        } else {
            self.after_run(start, b' ')
        }
    }

    #[inline]
    fn opening_quote(&self, start: usize) -> Option<usize> {
        let first = self
            .dialect
            .has_quoting
            .then(|| self.after_padding(start))?;
        (self.text.as_bytes().get(first) == Some(&b'"')).then_some(first)
    }

    /// The text between the quotes, and where the cell ends. `None` if more text is needed.
    fn quoted_cell(&self, opening: usize) -> Result<Option<(&'t str, usize)>, FileError> {
        let mut from = opening + 1;
        let closing = loop {
            match self.text[from..].find('"').map(|length| from + length) {
                Some(quote) if self.text[quote + 1..].starts_with('"') => from = quote + 2,
                Some(quote) => break quote,
                None if self.is_complete => return Err(bad_quoting("this quote is never closed")),
                None => return Ok(None),
            }
        };
        let end = self.after_padding(closing + 1);
        if self.cell_end(end) != end {
            return Err(bad_quoting("text follows the quote that closes this field"));
        }
        Ok(Some((&self.text[opening + 1..closing], end)))
    }
}

fn bad_quoting(fault: &str) -> FileError {
    FileError::new(fault).with_help(
        "a quote inside a quoted field is written twice; \
         `program.loader().quoting(false)` reads a file that has no quoting, as `.format(Format::Facts)` does",
    )
}

pub(super) fn line_too_long(line: usize) -> FileError {
    let limit = MAX_LINE_BYTES >> 20;
    FileError::new(format!("the line is longer than the limit of {limit} MiB"))
        .with_help("look for missing line ends, or a quote that is never closed")
        .at_line(line)
}

pub(super) fn count_line_ends(text: &str) -> usize {
    let ends = text.match_indices(['\n', '\r']);
    ends.filter(|&(at, _)| !text[at..].starts_with("\r\n"))
        .count()
}
