//! Finds the header among the first records, and the relation's columns in it.

use super::Settings;
use super::column::Column;
use super::dialect::Sample;
use super::layout::Layout;
use super::records::{Cell, Position, Record};
use crate::options::files::error::{cite, cite_all};
use crate::options::files::{FileError, marks};

/// Further down than this, a header is not looked for.
pub(super) const MAX_TITLE_RECORDS: usize = 30;

/// The same for a header of one cell, which a value in a list may equal by chance.
const MAX_LIST_TITLE_RECORDS: usize = 2;

/// A first line of only these is refused, since over columns of text it would pass for a row.
const USUAL_NAMES: [&str; 18] = [
    "from",
    "to",
    "source",
    "target",
    "src",
    "dst",
    "destination",
    "parent",
    "child",
    "caller",
    "callee",
    "subject",
    "predicate",
    "object",
    "id",
    "name",
    "key",
    "value",
];

/// The layout under a record that names every column, and where the rows start.
pub(super) fn find_named(
    samples: &[Sample<'_>],
    columns: &[Column],
    settings: &Settings,
) -> Result<Option<(Layout, Position)>, FileError> {
    let most_titles = settings.header_line.map_or(MAX_TITLE_RECORDS, |_| 0);
    let found = samples.iter().filter_map(|sample| {
        let is_header = |&(index, record): &(usize, &Record<'_>)| {
            columns
                .iter()
                .all(|column| !places_of(column, record).is_empty())
                && !is_value_in_list(sample, index, columns)
        };
        let (index, header) = sample
            .iter()
            .enumerate()
            .take(most_titles + 1)
            .find(is_header)?;
        Some((sample, index, header))
    });
    // A header of one cell shows no separator, and the comma is the usual one.
    let best = found.min_by_key(|(sample, _, header)| {
        (
            header.line,
            header.cells.len() == 1,
            sample.dialect.separator != b',',
        )
    });
    let Some((sample, index, header)) = best else {
        return Ok(None);
    };
    let layout = Layout::with_header(
        sample,
        index,
        positions(header, columns)?,
        columns,
        settings,
    );
    let could_be_row = |record: &&Record<'_>| {
        record.filled_cells() >= header.filled_cells().min(2) && layout.accepts(record, columns)
    };
    // Where there is said to be a header, the first record is that or a title.
    let mut doubtful = sample
        .iter()
        .take(index)
        .skip(usize::from(settings.has_header.is_some()));
    if let Some(above) = doubtful.find(could_be_row) {
        let line = header.line;
        let message = format!("this could be a row, or a title above the header on line {line}");
        return Err(FileError::new(message)
        .with_help(&format!(
            "`program.loader().header_line({line})` skips all above the header, as `.header(true)` does a \
             first line; `.header(false)` reads every line as a row",
        ))
.at_line(above.line));
    }
    Ok(Some((layout, sample.records[index].1)))
}

/// Whether a record that names the one column is more likely one of its values.
fn is_value_in_list(sample: &Sample<'_>, index: usize, columns: &[Column]) -> bool {
    let (record, _) = &sample.records[index];
    let follows_blank_line = || sample.records[index - 1].1.line < record.line;
    index > MAX_LIST_TITLE_RECORDS
        && record.filled_cells() == 1
        && columns[0].accepts_text(record.cells[0].raw)
        && !follows_blank_line()
}

/// The layout under a line that can only be a header, although it has other names.
pub(super) fn find_unnamed(
    sample: &Sample<'_>,
    columns: &[Column],
    settings: &Settings,
) -> Result<Option<(Layout, Position)>, FileError> {
    let mut records = sample.iter().enumerate().take(MAX_TITLE_RECORDS + 1);
    let Some((index, first)) =
        records.find(|(_, record)| record.filled_cells() >= columns.len().min(2))
    else {
        return Ok(None);
    };
    let missing: Vec<&str> = columns
        .iter()
        .filter(|column| places_of(column, first).is_empty())
        .map(|column| column.name)
        .collect();
    let is_all_words = first.is_all_words() && first.filled_cells() == first.used_width();
    // One word where a number belongs may be a mistake in a row; a whole line of them is not.
    let is_surely_header = is_all_words
        && columns.len() > 1
        && first.used_width() == columns.len()
        && columns.iter().all(Column::is_number);
    if is_surely_header && columns.iter().all(|column| !column.is_named) {
        let layout = Layout::with_header(
            sample,
            index,
            (0..columns.len()).collect(),
            columns,
            settings,
        );
        return Ok(Some((layout, sample.records[index].1)));
    }
    if !is_all_words || (missing.len() == columns.len() && !has_usual_names(first)) {
        return Ok(None);
    }
    let names = cite_all(first.cells.iter().take(20).map(|cell| cell.raw));
    let message = format!("the header lacks {}; it has {names}", cite_all(missing));
    Err(FileError::new(message)
        .with_help(
            "rename its columns, or take them in order with `program.loader().header(true)`; \
             if this line is a row, say `.header(false)`",
        )
        .at_line(first.line))
}

/// A `.facts` file has no header, so one would load as a row wherever the columns take text.
pub(super) fn refuse_in_facts(sample: &Sample<'_>, columns: &[Column]) -> Result<(), FileError> {
    let is_header = |record: &Record<'_>| {
        let cells = record.cells[..record.used_width()].iter();
        record.line == 1
            && cells
                .map(|cell| cell.raw)
                .eq(columns.iter().map(|column| column.name))
            && columns
                .iter()
                .all(|column| column.accepts_text(column.name))
    };
    if !marks::could_be_header(columns.iter().map(|column| column.is_named))
        || !sample.iter().next().is_some_and(is_header)
    {
        return Ok(());
    }
    Err(FileError::new(
        "this could be a row, or a header: it has the names of the columns, but a `.facts` file has no header",
    )
    .with_help(
        "if it is a header, delete it or name the file `.tsv`; \
         if it is a row, say `program.loader().header(false)`",
    )
    .at_line(1))
}

/// Whether it has a name of a column, or only usual ones.
pub(super) fn has_known_names(record: &Record<'_>, columns: &[Column]) -> bool {
    has_usual_names(record)
        || columns
            .iter()
            .any(|column| !places_of(column, record).is_empty())
}

fn has_usual_names(record: &Record<'_>) -> bool {
    let is_usual = |cell: &Cell<'_>| USUAL_NAMES.iter().any(|name| is_same_name(cell.raw, name));
    record.cells.len() > 1 && record.cells.iter().all(is_usual)
}

/// `header` names every column.
fn positions(header: &Record<'_>, columns: &[Column]) -> Result<Vec<usize>, FileError> {
    let names = header.cells.iter().map(|cell| cell.raw.trim());
    // Columns of one name can only be told apart by their order.
    if names.eq(columns.iter().map(|column| column.name)) {
        return Ok((0..columns.len()).collect());
    }
    let mut positions = Vec::new();
    for column in columns {
        match places_of(column, header)[..] {
            [position] if !positions.contains(&position) => positions.push(position),
            _ => {
                let message = format!(
                    "the header does not tell which column is {}",
                    cite(column.name)
                );
                return Err(FileError::new(message)
                    .with_help("give each column a name of its own")
                    .at_line(header.line));
            }
        }
    }
    Ok(positions)
}

/// The cells that have the column's name: to the letter, if any has.
fn places_of(column: &Column, record: &Record<'_>) -> Vec<usize> {
    let places = |is_match: fn(&str, &str) -> bool| -> Vec<usize> {
        let all = 0..record.cells.len();
        all.filter(|&place| is_match(record.cells[place].raw, column.name))
            .collect()
    };
    let exact = places(|cell, name| cell.trim() == name);
    if exact.is_empty() {
        places(is_same_name)
    } else {
        exact
    }
}

/// Whether two names differ only as `From Node`, `fromNode` and `from_node` do.
pub(super) fn is_same_name(one: &str, other: &str) -> bool {
    fn letters(name: &str) -> impl Iterator<Item = char> {
        name.chars()
            .filter(|&letter| !letter.is_whitespace() && letter != '_' && letter != '-')
            .flat_map(char::to_lowercase)
    }
    letters(one).eq(letters(other))
}
