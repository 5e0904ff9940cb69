//! A finished relation and the indexes built on it so far.

use std::sync::{Arc, Mutex};

use super::{Check, ColumnIds, Groups, Index, Layout, MOST_COLUMNS, Packed, Rows, bytes_of};
use crate::core::halt::Halt;
use crate::core::threads::lock;

pub struct Stored<'a> {
    pub rows: Rows<'a>,
    /// Repeated rows included.
    pub len: usize,
    indexes: Mutex<Vec<(Layout, Arc<Index>)>>,
    /// Its bytes, and how many indexes it had when they were counted.
    weighed: Mutex<Option<(usize, usize)>>,
}

/// `IN_ORDER[..width]` chooses every column.
static IN_ORDER: [u8; MOST_COLUMNS] = {
    let mut columns = [0; MOST_COLUMNS];
    let mut column = 0;
    while column < columns.len() {
        columns[column] = column as u8;
        column += 1;
    }
    columns
};

#[allow(clippy::missing_errors_doc, reason = "only generated code calls these")]
impl<'a> Stored<'a> {
    pub fn new(rows: Rows<'a>) -> Stored<'a> {
        let len = match &rows {
            Rows::Columns { len, .. } => *len,
            Rows::Indexed { index, .. } => index.row_count(),
        };
        Stored {
            rows,
            len,
            indexes: Mutex::default(),
            weighed: Mutex::default(),
        }
    }

    /// With its indexes.
    pub fn bytes(&self) -> usize {
        let encoded = |column: &ColumnIds<'_>| match column {
            ColumnIds::Encoded(ids) => bytes_of(ids),
            ColumnIds::OnDemand(_) => 0,
        };
        let (indexes, mut weighed) = (lock(&self.indexes), lock(&self.weighed));
        let (bytes, counted) = weighed.get_or_insert_with(|| match &self.rows {
            Rows::Columns { columns, .. } => (columns.iter().map(encoded).sum(), 0),
            Rows::Indexed { index, .. } => (index.bytes(), 0),
        });
        let new = &indexes[std::mem::replace(counted, indexes.len())..];
        *bytes += new.iter().map(|(_, index)| index.bytes()).sum::<usize>();
        *bytes
    }

    /// Whether `len` counts no row twice.
    pub fn is_distinct(&self) -> bool {
        matches!(self.rows, Rows::Indexed { .. })
    }

    pub fn all_columns(&self) -> &'static [u8] {
        &IN_ORDER[..self.rows.width()]
    }

    pub fn existing_index(&self, wanted: Layout) -> Option<Arc<Index>> {
        match &self.rows {
            Rows::Indexed { layout, index } if *layout == wanted => Some(Arc::clone(index)),
            _ => lock(&self.indexes)
                .iter()
                .find(|(layout, _)| *layout == wanted)
                .map(|(_, index)| Arc::clone(index)),
        }
    }

    /// A long build calls `check` now and then.
    pub fn index(&self, layout: Layout, check: &Check<'_>) -> Result<Arc<Index>, Halt> {
        if let Some(index) = self.existing_index(layout) {
            return Ok(index);
        }
        // Built outside the lock: a thread that waits for a parallel build may pick up another caller's job.
        let index = Arc::new(match self.regroup(layout) {
            Some(groups) => Index::Grouped(groups),
            None if u32::try_from(self.len.saturating_mul(layout.value_width())).is_err() => {
                return Err(Halt::OutOfIds);
            }
            None => Packed::build(&self.rows, self.len, layout, check)?,
        });
        index.keys().check_room()?;
        lock(&self.indexes).push((layout, Arc::clone(&index)));
        Ok(index)
    }

    /// An index of one value on all columns: the one it came in, where it has one.
    pub fn whole_index(&self) -> Result<(Layout, Arc<Index>), Halt> {
        let layout = match &self.rows {
            Rows::Indexed { layout, .. } => *layout,
            Rows::Columns { .. } => Layout::sets(self.all_columns()),
        };
        Ok((layout, self.index(layout, &|| Ok(()))?))
    }

    /// Where only the key changes, whole sets move.
    fn regroup(&self, wanted: Layout) -> Option<Groups> {
        let Rows::Indexed { layout, index } = &self.rows else {
            return None;
        };
        if wanted.columns[wanted.key_width..] != layout.columns[layout.key_width..] {
            return None;
        }
        let place_of = |column| layout.columns.iter().position(|own| own == column);
        let places: Vec<usize> = wanted.columns[..wanted.key_width]
            .iter()
            .map(place_of)
            .collect::<Option<_>>()?;
        let mut groups = Groups::new(wanted.key_width);
        let mut key = Vec::new();
        for slot in (0..index.keys().len() as u32).filter(|&slot| !index.at(slot).is_empty()) {
            key.clear();
            key.extend(places.iter().map(|&place| index.keys().id(slot, place)));
            groups.entry(&key).add(index.at(slot));
        }
        Some(groups)
    }
}
