//! An index as two arrays, built by counting.

use super::{Check, Groups, Index, Keys, Layout, Rows, Set, SetBuf};
use crate::control::Halt;

pub struct Packed {
    pub keys: Keys,
    /// The values of a slot are `values[starts[slot]..starts[slot + 1]]`, sorted by row.
    starts: Vec<u32>,
    values: Vec<u32>,
}

impl Packed {
    #[inline]
    pub fn at(&self, slot: u32) -> &[u32] {
        match self.starts.get(slot as usize..) {
            Some(&[start, end, ..]) => &self.values[start as usize..end as usize],
            _ => &[],
        }
    }

    /// `len` is at least the number of rows, and `len` times the width of a value fits a `u32`.
    pub fn build(
        rows: &Rows<'_>,
        len: usize,
        layout: Layout,
        check: &Check<'_>,
    ) -> Result<Index, Halt> {
        let (key_width, width) = (layout.key_width, layout.value_width());
        let mut slots = Vec::new();
        let (keys, mut starts) = count_dense(rows, len, layout)
            .unwrap_or_else(|| count_any(rows, len, layout, &mut slots));
        check()?;
        // Until the rows are placed, `starts[slot + 1]` is where the next row of `slot` goes.
        let mut total = 0;
        for start in &mut starts {
            total += std::mem::replace(start, total) * width as u32;
        }
        let mut values = vec![0; total as usize];
        let mut slots = slots.into_iter();
        rows.read(layout.columns, &mut |batch| {
            for row in batch.chunks_exact(layout.columns.len()) {
                let next = &mut starts[slots.next().unwrap_or(row[0]) as usize + 1];
                for &id in &row[key_width..] {
                    values[*next as usize] = id;
                    *next += 1;
                }
            }
        });
        let mut packed = Packed {
            keys,
            starts,
            values,
        };
        check()?;
        packed.sort(width);
        Ok(if width == 1 && packed.is_clustered() {
            Index::Grouped(packed.into_groups())
        } else {
            Index::Packed(packed)
        })
    }

    fn sort(&mut self, width: usize) {
        let (mut start, mut kept) = (0, 0);
        for end in &mut self.starts[1..] {
            let group = &mut self.values[start..*end as usize];
            let len = match width {
                1 => sort_distinct(group),
                2 => sort_distinct(group.as_chunks_mut::<2>().0) * 2,
                3 => sort_distinct(group.as_chunks_mut::<3>().0) * 3,
                _ => sort_wide(group, width),
            };
            if kept != start {
                self.values.copy_within(start..start + len, kept);
            }
            start = *end as usize;
            kept += len;
            *end = kept as u32;
        }
        self.values.truncate(kept);
    }

    /// Whether sets hold at least two ids a word, judged on a sample.
    fn is_clustered(&self) -> bool {
        let sample = self.values.windows(2).step_by(self.values.len() / 512 + 1);
        let (pairs, close) = sample.fold((0, 0), |(pairs, close), pair| {
            (
                pairs + 1,
                close + usize::from(pair[0] < pair[1] && pair[0] >> 6 == pair[1] >> 6),
            )
        });
        self.values.len() >= 4 * self.keys.len() && 2 * close > pairs
    }

    fn into_groups(self) -> Groups {
        let mut blocks = Vec::new();
        let sets = (0..self.keys.len() as u32).map(|slot| {
            blocks.clear();
            Set::List(self.at(slot)).append_to(&mut blocks);
            SetBuf::from_blocks(&blocks)
        });
        Groups {
            sets: sets.collect(),
            keys: self.keys,
        }
    }
}

/// The rows of each slot, from place 1 on, where the key is one id small enough to be its own slot.
fn count_dense(rows: &Rows<'_>, len: usize, layout: Layout) -> Option<(Keys, Vec<u32>)> {
    let mut fits = layout.key_width == 1;
    let mut counts = vec![0];
    if fits {
        rows.read(layout.columns, &mut |batch| {
            let ids = batch.iter().step_by(layout.columns.len());
            let needed = ids.clone().max().map_or(0, |&id| id as usize + 2);
            fits &= needed <= 8 * len + 1024;
            if fits {
                counts.resize(needed.max(counts.len()), 0);
                ids.for_each(|&id| counts[id as usize + 1] += 1);
            }
        });
    }
    fits.then(|| (Keys::identity(counts.len() - 1), counts))
}

/// The same for any key. Notes each row's slot in `slots`.
fn count_any(
    rows: &Rows<'_>,
    len: usize,
    layout: Layout,
    slots: &mut Vec<u32>,
) -> (Keys, Vec<u32>) {
    let mut keys = Keys::new(layout.key_width);
    keys.reserve(len.min(1024));
    let mut counts = vec![0];
    rows.read(layout.columns, &mut |batch| {
        for row in batch.chunks_exact(layout.columns.len()) {
            let slot = keys.insert(&row[..layout.key_width]);
            counts.resize(keys.len() + 1, 0);
            counts[slot as usize + 1] += 1;
            slots.push(slot);
        }
    });
    (keys, counts)
}

/// Sorts, moves the distinct items to the front, and counts them.
fn sort_distinct<T: Ord + Copy>(items: &mut [T]) -> usize {
    if items.is_sorted_by(|a, b| a < b) {
        return items.len();
    }
    items.sort_unstable();
    let mut kept = 1;
    for at in 1..items.len() {
        items[kept] = items[at];
        kept += usize::from(items[kept] != items[kept - 1]);
    }
    kept
}

fn sort_wide(ids: &mut [u32], width: usize) -> usize {
    if ids.len() <= width {
        return ids.len();
    }
    let mut rows: Vec<&[u32]> = ids.chunks_exact(width).collect();
    let kept = sort_distinct(&mut rows);
    let sorted = rows[..kept].concat();
    ids[..sorted.len()].copy_from_slice(&sorted);
    sorted.len()
}
