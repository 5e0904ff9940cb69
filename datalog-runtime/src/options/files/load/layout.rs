//! Where in a file's records the columns of a relation stand.

use super::column::Column;
use super::dialect::{self, SEPARATORS, Sample};
use super::records::{Dialect, Record};
use super::row::Row;
use super::{Settings, Text, header, stated_header};
use crate::options::files::error::{cite, cite_all};
use crate::options::files::{FileError, Format};

pub(super) struct Layout {
    pub dialect: Dialect,
    /// The cell of each column.
    pub positions: Vec<usize>,
    /// The cells of a row. Any after them must be blank.
    width: usize,
    /// The most cells that a record may have.
    max_width: usize,
    /// Whether a space follows each separator, and so is no part of the text.
    pub is_padded: bool,
    /// Whether quotes mark text, as in a saved file. They cannot where even the header has them.
    pub quotes_mark_text: bool,
    /// What the user says stands for `None`.
    pub none: Option<String>,
    /// Whether the file may turn out to have no quoting.
    doubts_quoting: bool,
    header: Option<Header>,
}

struct Header {
    line: usize,
    /// Where a record with these cells could only be the header again.
    names: Option<Vec<String>>,
}

/// Works out the layout from the start of `text`, and consumes all before the first row.
pub(super) fn detect(
    text: &mut Text<'_>,
    columns: &[Column],
    format: Format,
    settings: &Settings,
) -> Result<Layout, FileError> {
    let mut layout = find(text, columns, format, settings)?;
    let has_quoted_header = layout.has_header() && !layout.quotes_mark_text;
    layout.doubts_quoting = format == Format::Tsv
        && layout.dialect.separator == b'\t'
        && settings.has_quoting.is_none()
        && !has_quoted_header;
    Ok(layout)
}

fn find(
    text: &mut Text<'_>,
    columns: &[Column],
    format: Format,
    settings: &Settings,
) -> Result<Layout, FileError> {
    let may_have_header = format != Format::Facts && settings.has_header != Some(false);
    if let Some(line) = settings.header_line.filter(|_| may_have_header) {
        text.skip_to(line)?;
    }
    let is_content = |line: &str| {
        !line.trim().is_empty() && settings.comment.is_none_or(|it| !line.starts_with(it))
    };
    let is_whole_content = |line: &str| line.ends_with(['\n', '\r']) && is_content(line);
    while !text.is_complete
        && !text
            .window
            .split_inclusive(['\n', '\r'])
            .any(is_whole_content)
    {
        text.widen()?;
    }
    let stated = dialect::stated_separator(text, columns, format, settings)?;
    let sample = |separator| Sample::new(text, separator, format != Format::Facts, settings);
    let mut samples = match stated {
        Some(separator) => vec![sample(separator)],
        None => SEPARATORS.map(|(separator, _)| sample(separator)).into(),
    };

    let mut found = None;
    if may_have_header {
        found = header::find_named(&samples, columns, settings)?;
    }
    let (layout, start) = if let Some(found) = found {
        found
    } else {
        let chosen = match stated {
            Some(_) => samples.remove(0),
            None => dialect::choose(text, samples, columns, settings)?,
        };
        if may_have_header {
            // Soufflé writes no header, so under one the quoting is the usual one.
            let quoted = sample(chosen.dialect.separator);
            found = match settings.has_header {
                Some(_) => stated_header::find(&quoted, columns, settings)?,
                None => header::find_unnamed(&quoted, columns, settings)?,
            };
        }
        let Some(found) = found else {
            if format == Format::Facts && settings.has_header != Some(false) {
                header::refuse_in_facts(&chosen, columns)?;
            }
            return Ok(Layout::without_header(&chosen, columns, settings));
        };
        found
    };
    text.consume(start.byte, start.line);
    Ok(layout)
}

impl Layout {
    pub fn without_header(sample: &Sample<'_>, columns: &[Column], settings: &Settings) -> Layout {
        let positions: Vec<usize> = (0..columns.len()).collect();
        Layout {
            dialect: sample.dialect,
            width: columns.len(),
            max_width: max_width(sample.iter(), columns.len(), columns.last()),
            positions,
            is_padded: !sample.records.is_empty()
                && sample
                    .iter()
                    .all(|record| is_padded(record, sample.dialect)),
            quotes_mark_text: false,
            none: settings.none.clone(),
            doubts_quoting: false,
            header: None,
        }
    }

    /// The header is record `index` of the sample.
    pub fn with_header(
        sample: &Sample<'_>,
        index: usize,
        positions: Vec<usize>,
        columns: &[Column],
        settings: &Settings,
    ) -> Layout {
        let (header, _) = &sample.records[index];
        let width =
            (positions.iter().map(|position| position + 1)).fold(header.used_width(), usize::max);
        let last = positions.iter().position(|&position| position + 1 == width);
        let rows = sample.iter().skip(index + 1);
        let names = header.cells.iter().map(|cell| cell.raw.to_owned());
        let is_quoted = header.cells.iter().any(|cell| cell.is_quoted);
        Layout {
            positions,
            width,
            max_width: max_width(rows, width, last.map(|last| &columns[last]))
                .max(header.cells.len()),
            is_padded: is_padded(header, sample.dialect),
            quotes_mark_text: !is_quoted,
            header: Some(Header {
                line: header.line,
                names: (width > 1).then(|| names.collect()),
            }),
            ..Layout::without_header(sample, columns, settings)
        }
    }

    pub fn has_header(&self) -> bool {
        self.header.is_some()
    }

    #[inline]
    pub fn fits(&self, record: &Record<'_>) -> bool {
        let cells = record.cells.len();
        cells == self.width
            || (self.width..=self.max_width).contains(&cells) && record.used_width() <= self.width
    }

    /// Whether `record` is a valid row.
    pub fn accepts(&self, record: &Record<'_>, columns: &[Column]) -> bool {
        self.fits(record) && Row::new(record, self, columns).is_valid()
    }

    /// Whether `record` is to be read as a row, or skipped as blank.
    #[inline]
    pub fn is_row(&self, record: &Record<'_>, columns: &[Column]) -> Result<bool, FileError> {
        if record.spans_lines && self.doubts_quoting {
            self.refuse_merged_rows(record)?;
        }
        if record.is_blank() {
            return self.is_blank_a_row(record, columns);
        }
        if !self.fits(record) {
            return Err(self.wrong_width(record, columns).at_line(record.line));
        }
        if let Some(Header {
            line,
            names: Some(names),
        }) = &self.header
            && record.cells.iter().map(|cell| cell.raw).eq(names)
            && !(self.quotes_mark_text && record.cells[0].is_quoted)
        {
            return Err(FileError::new(format!("this repeats the header of line {line}"))
                .with_help("delete it; if it is a row, put its fields in quotes and the header's in none")
                .at_line(record.line));
        }
        Ok(true)
    }

    /// Many writers of tab-separated files do not quote, and then two stray quotes would swallow the rows between them.
    #[cold]
    fn refuse_merged_rows(&self, record: &Record<'_>) -> Result<(), FileError> {
        let is_between_lone_quotes = || {
            record.cells[0].raw.starts_with(['\n', '\r'])
                && record.cells[0].raw.ends_with(['\n', '\r'])
        };
        let widths = record.verbatim_widths('\t');
        if widths.iter().any(|&width| width < self.width)
            || self.width == 1 && !is_between_lone_quotes()
        {
            return Ok(());
        }
        let message = format!(
            "this could be one row with line ends in a quoted field, or {} rows whose quotes are text",
            widths.len()
        );
        Err(FileError::new(message)
        .with_help("say `program.loader().quoting(true)` for one row, or `.quoting(false)` for several")
        .at_line(record.line))
    }

    /// For a record that is no row.
    pub fn comment_advice(record: &Record<'_>) -> Option<String> {
        let first = record.cells[0];
        let start =
            (first.raw.chars().next()).filter(|start| !first.is_quoted && "#%".contains(*start))?;
        Some(format!(
            "if this line is a comment, `program.loader().comments({start:?})` skips all such"
        ))
    }

    #[cold]
    fn is_blank_a_row(&self, record: &Record<'_>, columns: &[Column]) -> Result<bool, FileError> {
        if !self.accepts(record, columns) {
            return Ok(false);
        }
        let is_spelled_out = if self.dialect.has_quoting {
            record.cells.iter().any(|cell| cell.is_quoted)
        } else {
            record.cells.len() > 1 || !record.cells[0].raw.is_empty()
        };
        if is_spelled_out || !columns.iter().all(Column::is_optional) {
            return Ok(is_spelled_out);
        }
        Err(
            FileError::new("this could be a blank row, or a row of nothing but `None`")
                .with_help("delete it, or write `\\N` in its first field, in a CSV or TSV file")
                .at_line(record.line),
        )
    }

    #[cold]
    fn wrong_width(&self, record: &Record<'_>, columns: &[Column]) -> FileError {
        let expected = match &self.header {
            Some(header) => format!("as the header on line {} has", header.line),
            None => format!("for {}", cite_all(columns.iter().map(|column| column.name))),
        };
        let separator = char::from(self.dialect.separator);
        let cells: Vec<&str> = record.cells.iter().map(|cell| cell.raw).collect();
        let error = FileError::new(format!(
            "expected {} field{}, {expected}, but found {} in {}",
            self.width,
            if self.width == 1 { "" } else { "s" },
            cells.len(),
            cite(&cells.join(&separator.to_string())),
        ));
        if let Some(advice) = Layout::comment_advice(record) {
            return error.with_help(&advice);
        }
        let others = [',', ';', '\t', '|', ' '].into_iter();
        let mut splitting = others.filter(|&other| cells[0].split(other).count() == self.width);
        match splitting.next() {
            Some(other) if cells.len() == 1 && !self.has_header() => error.with_help(&format!(
                "fields are split at {separator:?}; `program.loader().separator({other:?})` changes that"
            )),
            _ if cells.len() > self.width && self.dialect.has_quoting => {
                error.with_help(&format!("a field that holds {separator:?} must be in quotes"))
            }
            _ => error,
        }
    }
}

/// Blank cells after the last column are harmless, unless that column can be blank too: then they
/// may have been pushed there by a stray separator, and are believed only if every row has them.
fn max_width<'s, 't: 's>(
    rows: impl Iterator<Item = &'s Record<'t>>,
    width: usize,
    last: Option<&Column>,
) -> usize {
    if last.is_some_and(|column| !column.accepts_text("")) {
        return usize::MAX;
    }
    let narrowest = rows.map(|record| record.cells.len()).min();
    narrowest.unwrap_or(width).max(width)
}

fn is_padded(record: &Record<'_>, dialect: Dialect) -> bool {
    let mut later = record.cells[1..]
        .iter()
        .filter(|cell| !cell.is_quoted && !cell.raw.is_empty());
    dialect.has_quoting
        && dialect.separator != b'\t'
        && later.clone().next().is_some()
        && later.all(|cell| cell.raw.starts_with(' '))
}
