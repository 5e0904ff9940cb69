//! Finds a header that is said to be there, but has other names than the relation's columns.
//!
//! It is the first record, unless that is a title. No record that may be a row is ever taken for it.

use super::Settings;
use super::column::Column;
use super::dialect::Sample;
use super::header::{MAX_TITLE_RECORDS, has_known_names};
use super::layout::Layout;
use super::records::{Position, Record};
use crate::options::files::FileError;

/// The layout under it, and where the rows start.
pub(super) fn find(
    sample: &Sample<'_>,
    columns: &[Column],
    settings: &Settings,
) -> Result<Option<(Layout, Position)>, FileError> {
    let most_titles = settings.header_line.map_or(MAX_TITLE_RECORDS, |_| 0);
    let candidates = Candidates {
        sample,
        columns,
        settings,
    };
    let mut records = sample.iter().take(most_titles + 1);
    let Some(first_wide) = records.position(|record| record.cells.len() >= columns.len()) else {
        let message = format!("found no header with {} names", columns.len());
        return sample.iter().next().map_or(Ok(None), |first| {
            Err(FileError::new(message).at_line(first.line))
        });
    };
    let index = match settings.header_line {
        Some(_) => first_wide,
        None => candidates.choose(first_wide)?,
    };
    Ok(Some((candidates.layout(index), sample.records[index].1)))
}

struct Candidates<'c, 't> {
    sample: &'c Sample<'t>,
    columns: &'c [Column],
    settings: &'c Settings,
}

impl<'t> Candidates<'_, 't> {
    fn record(&self, index: usize) -> &Record<'t> {
        &self.sample.records[index].0
    }

    /// Columns are taken in order. pandas and R put row labels before them, under no name.
    fn layout(&self, header: usize) -> Layout {
        let (record, width) = (self.record(header), self.columns.len());
        let first = usize::from(record.cells[0].is_blank() && record.used_width() > width);
        Layout::with_header(
            self.sample,
            header,
            (first..first + width).collect(),
            self.columns,
            self.settings,
        )
    }

    /// `wide` is the first record with a cell for each column.
    fn choose(&self, wide: usize) -> Result<usize, FileError> {
        let (record, layout) = (self.record(wide), self.layout(wide));
        let is_row = |index: usize| layout.accepts(self.record(index), self.columns);
        let is_known = |index: usize| has_known_names(self.record(index), self.columns);
        // R leaves out the name over its row labels, so its header is one cell short.
        if let Some(above) = wide.checked_sub(1)
            && is_row(wide)
            && !is_known(wide)
            && !self.is_title(wide)
            && (!record.is_all_words()
                || self.record(above).filled_cells() + 1 == self.columns.len().max(3))
        {
            return Err(self.doubt(above, wide));
        }
        let mut later = wide + 1..self.sample.records.len().min(MAX_TITLE_RECORDS + 1);
        let Some(next) = later
            .find(|&it| !self.is_title(it))
            .filter(|&it| self.record(it).is_all_words())
        else {
            return Ok(wide);
        };
        if self.is_title(wide) {
            let is_header = !(wide + 1..next).any(is_row) && (!is_row(next) || is_known(next));
            return if is_header && self.record(next).cells.len() >= self.columns.len() {
                Ok(next)
            } else {
                Err(self.doubt(wide, next))
            };
        }
        // A line of words that is no row fails by itself, and its error names the setting.
        let has_words = record
            .cells
            .iter()
            .any(|cell| cell.raw.starts_with(char::is_alphabetic));
        let stands_apart = self.is_before_gap(wide) && !self.is_before_gap(next);
        if next == wide + 1
            && is_row(next)
            && !is_known(wide)
            && (is_known(next) || stands_apart || has_words && !record.is_all_words())
        {
            return Err(self.doubt(wide, next));
        }
        Ok(wide)
    }

    /// A spreadsheet pads a title with separators.
    fn is_title(&self, index: usize) -> bool {
        self.columns.len() > 1 && self.record(index).used_width() == 1
    }

    fn is_before_gap(&self, index: usize) -> bool {
        let records = &self.sample.records;
        records
            .get(index + 1)
            .is_some_and(|(next, _)| records[index].1.line < next.line)
    }

    fn doubt(&self, one: usize, other: usize) -> FileError {
        let [one, other] = [one, other].map(|index| self.record(index).line);
        FileError::new(format!(
            "this could be the header, or a title above the header on line {other}"
        ))
        .with_help(&format!(
            "say which, with `program.loader().header_line({one})` or `.header_line({other})`"
        ))
        .at_line(one)
    }
}
