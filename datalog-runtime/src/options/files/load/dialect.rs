//! The first records of a file under each dialect that it may have, and the choice among them.

use std::cmp::Reverse;

use super::column::Column;
use super::layout::Layout;
use super::records::{Dialect, Position, Record, Records};
use super::{Settings, Text};
use crate::options::files::{FileError, Format};

/// The tab comes first, so it wins a tie: text often holds the others, and seldom a tab.
pub(super) const SEPARATORS: [(u8, &str); 4] = [
    (b'\t', "tabs"),
    (b',', "commas"),
    (b';', "semicolons"),
    (b'|', "bars"),
];

const SAMPLE_RECORDS: usize = 100;

/// The first records that are not blank, each with the position after it.
pub(super) struct Sample<'t> {
    pub dialect: Dialect,
    pub records: Vec<(Record<'t>, Position)>,
    /// Whether lines were left out for their broken quoting.
    has_faults: bool,
}

impl<'t> Sample<'t> {
    pub fn new(
        text: &'t Text<'_>,
        separator: u8,
        has_quoting: bool,
        settings: &Settings,
    ) -> Sample<'t> {
        let has_quoting = has_quoting && settings.has_quoting != Some(false);
        let dialect = Dialect {
            separator,
            has_quoting,
            return_ends_line: has_quoting || !text.window.contains('\n'),
            comment: settings.comment,
        };
        let mut sample = Sample {
            dialect,
            records: Vec::new(),
            has_faults: false,
        };
        let mut records = Records::new(text, dialect);
        let mut record = Record::default();
        let mut seen = 0;
        while seen < SAMPLE_RECORDS {
            match records.read(&mut record) {
                Ok(false) => break,
                Ok(true) if record.is_blank() => continue,
                Ok(true) => sample.records.push((record.clone(), records.position)),
                Err(_) => {
                    sample.has_faults = true;
                    records.skip_line();
                }
            }
            seen += 1;
        }
        sample
    }

    pub fn iter(&self) -> impl Iterator<Item = &Record<'t>> {
        self.records.iter().map(|(record, _)| record)
    }

    /// The number of cells, if every record has the same.
    pub fn common_width(&self) -> Option<usize> {
        let width = self.iter().next()?.cells.len();
        self.iter()
            .all(|record| record.cells.len() == width)
            .then_some(width)
    }
}

/// The one separator that the settings, the format or the file itself calls for, if any does.
pub(super) fn stated_separator(
    text: &mut Text<'_>,
    columns: &[Column],
    format: Format,
    settings: &Settings,
) -> Result<Option<u8>, FileError> {
    let declared = (format != Format::Facts)
        .then(|| take_declaration(text))
        .flatten();
    let has_tabs = match format {
        Format::Facts => true,
        Format::Tsv => columns.len() == 1 || text.window.contains('\t'),
        Format::Csv => false,
    };
    let implied = has_tabs.then_some('\t');
    match settings.separator.or(declared).or(implied) {
        None => Ok(None),
        Some(separator) if separator.is_ascii() && !"\"\r\n".contains(separator) => {
            Ok(Some(separator as u8))
        }
        Some(separator) => Err(FileError::new(format!(
            "{separator:?} cannot separate fields: it must be ASCII, and no quote or line end"
        ))),
    }
}

/// Consumes a first line such as `sep=;`, which tells Excel the separator.
fn take_declaration(text: &mut Text<'_>) -> Option<char> {
    let mut rest = text.window.strip_prefix("sep=")?.chars();
    let separator = rest
        .next()
        .filter(|separator| !"\r\n".contains(*separator))?;
    let mut line_ends = ["\r\n", "\n", "\r"].into_iter();
    let rest = line_ends.find_map(|end| rest.as_str().strip_prefix(end))?;
    text.consume(text.window.len() - rest.len(), text.line + 1);
    Some(separator)
}

/// The sample that reads best, of a `.csv` file with no header.
///
/// Soufflé's outputs are such files, separated by tabs and with no quoting.
pub(super) fn choose<'t>(
    text: &'t Text<'_>,
    mut samples: Vec<Sample<'t>>,
    columns: &[Column],
    settings: &Settings,
) -> Result<Sample<'t>, FileError> {
    let verbatim = Sample::new(text, b'\t', settings.has_quoting == Some(true), settings);
    if columns.len() == 1 {
        return choose_for_one_column(samples, verbatim);
    }
    samples[0] = verbatim;
    let mut scored: Vec<_> = samples
        .into_iter()
        .map(|sample| (score(&sample, columns, settings), sample))
        .collect();
    scored.sort_by_key(|(score, _)| Reverse(*score));
    let (best_score, best) = scored.remove(0);
    let (next_score, next) = &scored[0];
    let (rows, ..) = best_score;
    if rows > 0 && rows == next_score.0 && best.dialect.has_quoting {
        let [one, other] = [&best, next].map(|sample| char::from(sample.dialect.separator));
        let message = format!("both {one:?} and {other:?} could be the separator");
        return Err(FileError::new(message).with_help(&format!(
            "add a header, or choose, as in `program.loader().separator({one:?})`"
        )));
    }
    Ok(best)
}

/// How many records are rows, how many are as wide as one, and how many the separator splits at all.
fn score(sample: &Sample<'_>, columns: &[Column], settings: &Settings) -> (usize, usize, usize) {
    let layout = Layout::without_header(sample, columns, settings);
    (
        sample
            .iter()
            .filter(|record| layout.accepts(record, columns))
            .count(),
        sample.iter().filter(|record| layout.fits(record)).count(),
        sample
            .iter()
            .filter(|record| record.cells.len() > 1)
            .count(),
    )
}

/// A file with one column shows no separator, so its lines may be whole values.
fn choose_for_one_column<'t>(
    mut samples: Vec<Sample<'t>>,
    verbatim: Sample<'t>,
) -> Result<Sample<'t>, FileError> {
    let is_table = |sample: &Sample<'_>| !sample.has_faults && sample.common_width() > Some(1);
    let is_list = |sample: &Sample<'_>| {
        !sample.has_faults && sample.iter().all(|record| record.used_width() == 1)
    };
    // What ends each line of a list, as in `x;`, could be part of the value as well.
    let mut tables = samples.iter().zip(SEPARATORS).skip(1);
    if let Some((table, (separator, name))) = tables.find(|(sample, _)| is_table(sample)) {
        let message = format!(
            "{name} split every line alike, but the relation has one column: they may be \
             separators, or part of the values"
        );
        return Err(FileError::new(message)
            .with_help(&format!(
                "add a header to pick a column; `program.loader().format(Format::Facts)` takes \
                 whole lines, and `.separator({:?})` splits them",
                char::from(separator)
            ))
            .at_line(table.records[0].0.line));
    }
    let by_commas = samples.swap_remove(1);
    let has_tabs = verbatim
        .iter()
        .any(|record| record.cells.len() > 1 && !record.cells[0].raw.starts_with('"'));
    Ok(if is_list(&by_commas) && !has_tabs {
        by_commas
    } else {
        verbatim
    })
}
