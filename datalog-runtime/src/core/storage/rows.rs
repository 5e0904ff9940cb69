//! The rows of a finished relation, in the form they arrived in.

use std::sync::Arc;

use super::{Check, Index, Layout};
use crate::core::halt::Halt;

/// Rows are handed on in batches of about this many, which stay in the first-level cache.
const BATCH: usize = 1024;
const BATCHES_PER_CHECK: u32 = 64;

/// Writes the ids of the rows from `start` to every `stride`th place of a batch.
pub type Encoder<'a> = dyn Fn(usize, &mut [u32], usize) + Send + Sync + 'a;

pub enum ColumnIds<'a> {
    Encoded(Vec<u32>),
    /// Integers are encoded each time they are read, which is cheaper than keeping a copy.
    OnDemand(Box<Encoder<'a>>),
}

pub enum Rows<'a> {
    /// May hold a row more than once.
    Columns {
        len: usize,
        columns: Vec<ColumnIds<'a>>,
    },
    /// `layout` has every column, and one value.
    Indexed { layout: Layout, index: Arc<Index> },
}

impl Rows<'_> {
    /// From rows of `width` ids, end to end.
    pub fn from_flat(ids: &[u32], width: usize) -> Rows<'static> {
        let column = |column: usize| {
            ColumnIds::Encoded(ids.iter().skip(column).step_by(width).copied().collect())
        };
        Rows::Columns {
            len: ids.len() / width,
            columns: (0..width).map(column).collect(),
        }
    }

    pub fn width(&self) -> usize {
        match self {
            Rows::Columns { columns, .. } => columns.len(),
            Rows::Indexed { layout, .. } => layout.columns.len(),
        }
    }

    /// Passes the chosen columns of all rows to `each`, in batches, end to end. Rows may repeat.
    /// The order is the same on every call with the same `chosen`.
    pub fn read(&self, chosen: &[u8], each: &mut dyn FnMut(&[u32])) {
        match self {
            Rows::Columns { len, columns } => read_columns(*len, columns, chosen, each),
            Rows::Indexed { layout, index } => read_index(*layout, index, chosen, each),
        }
    }

    /// [`read`](Rows::read), a row at a time. It skips the rest once `check` fails.
    #[inline]
    pub(crate) fn for_each(
        &self,
        chosen: &[u8],
        check: &Check<'_>,
        mut each: impl FnMut(&[u32]),
    ) -> Result<(), Halt> {
        let (mut result, mut batches) = (Ok(()), 0_u32);
        self.read(chosen, &mut |batch| {
            batches += 1;
            if batches.is_multiple_of(BATCHES_PER_CHECK) {
                result = result.and_then(|()| check());
            }
            if result.is_ok() {
                for row in batch.chunks_exact(chosen.len()) {
                    each(row);
                }
            }
        });
        result
    }

    pub fn to_flat(&self, chosen: &[u8]) -> Vec<u32> {
        let mut ids = Vec::new();
        if let Rows::Columns { len, columns } = self {
            ids.resize(len * chosen.len(), 0);
            fill(columns, chosen, 0, &mut ids);
        } else {
            self.read(chosen, &mut |batch| ids.extend_from_slice(batch));
        }
        ids
    }
}

fn fill(columns: &[ColumnIds<'_>], chosen: &[u8], start: usize, batch: &mut [u32]) {
    for (at, &column) in chosen.iter().enumerate() {
        let Some(places) = batch.get_mut(at..) else {
            return;
        };
        match &columns[column as usize] {
            ColumnIds::OnDemand(encode) => encode(start, places, chosen.len()),
            ColumnIds::Encoded(ids) => {
                for (place, &id) in places.iter_mut().step_by(chosen.len()).zip(&ids[start..]) {
                    *place = id;
                }
            }
        }
    }
}

fn read_columns(
    len: usize,
    columns: &[ColumnIds<'_>],
    chosen: &[u8],
    each: &mut dyn FnMut(&[u32]),
) {
    let mut batch = vec![0; len.min(BATCH) * chosen.len()];
    for start in (0..len).step_by(BATCH) {
        let batch = &mut batch[..(len - start).min(BATCH) * chosen.len()];
        fill(columns, chosen, start, batch);
        each(batch);
    }
}

fn read_index(layout: Layout, index: &Index, chosen: &[u8], each: &mut dyn FnMut(&[u32])) {
    let place_of = |column: &u8| {
        layout
            .columns
            .iter()
            .position(|own| own == column)
            .expect("the layout has every column")
    };
    let places: Vec<usize> = chosen.iter().map(place_of).collect();
    let per_group = if places.contains(&layout.key_width) {
        usize::MAX
    } else {
        1
    };
    let (mut batch, mut row) = (Vec::new(), Vec::new());
    for slot in 0..index.keys().len() as u32 {
        index.keys().read(slot, &mut row);
        row.push(0);
        for id in index.at(slot).into_iter().take(per_group) {
            row[layout.key_width] = id;
            match places[..] {
                [a, b] => batch.extend_from_slice(&[row[a], row[b]]),
                _ => batch.extend(places.iter().map(|&place| row[place])),
            }
            if batch.len() >= BATCH * places.len() {
                each(&batch);
                batch.clear();
            }
        }
    }
    each(&batch);
}
