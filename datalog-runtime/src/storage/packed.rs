//! An index as two arrays.

use std::sync::atomic::{AtomicBool, Ordering};

use super::counting::{Counted, count};
use super::{ABSENT, Check, Groups, Index, Keys, Layout, Rows, Set, SetBuf};
use crate::control::Halt;
use crate::threads;
use crate::thresholds::threshold;

const SLOTS_PER_TASK: usize = 1024;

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
        let width = layout.value_width();
        let Counted {
            keys,
            starts,
            values,
        } = count(rows, len, layout, check)?;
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

    /// Sorts each group and drops its repeats.
    fn sort(&mut self, width: usize) {
        let has_repeats = AtomicBool::new(false);
        let (mut rest, starts) = (&mut self.values[..], &self.starts);
        let is_large = rest.len() > threshold(1 << 16);
        let parts = (0..starts.len() - 1).step_by(SLOTS_PER_TASK).map(|first| {
            let starts = &starts[first..starts.len().min(first + SLOTS_PER_TASK + 1)];
            (
                starts,
                rest.split_off_mut(..(starts[starts.len() - 1] - starts[0]) as usize)
                    .unwrap_or_default(),
            )
        });
        let sort_part = |(starts, values): (&[u32], &mut [u32])| {
            let mut bitmap = Vec::new();
            for ends in starts.windows(2) {
                let group =
                    &mut values[(ends[0] - starts[0]) as usize..(ends[1] - starts[0]) as usize];
                let len = match width {
                    1 => sort_ids(group, &mut bitmap),
                    2 => sort_distinct(group.as_chunks_mut::<2>().0) * 2,
                    3 => sort_distinct(group.as_chunks_mut::<3>().0) * 3,
                    _ => sort_wide(group, width),
                };
                if len < group.len() {
                    group[len..].fill(ABSENT);
                    has_repeats.store(true, Ordering::Relaxed);
                }
            }
        };
        if is_large {
            threads::for_each(parts, sort_part);
        } else {
            parts.for_each(sort_part);
        }
        if has_repeats.into_inner() {
            self.close_gaps();
        }
    }

    fn close_gaps(&mut self) {
        let (mut start, mut kept) = (0, 0);
        for end in &mut self.starts[1..] {
            for place in std::mem::replace(&mut start, *end)..*end {
                let id = self.values[place as usize];
                self.values[kept as usize] = id;
                kept += u32::from(id != ABSENT);
            }
            *end = kept;
        }
        self.values.truncate(kept as usize);
        self.values.shrink_to_fit();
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

/// [`sort_distinct`], through a bitmap where the ids are dense.
fn sort_ids(ids: &mut [u32], words: &mut Vec<u64>) -> usize {
    if ids.len() < 24 || ids.is_sorted() {
        return sort_distinct(ids);
    }
    let (first, last) = ids.iter().fold((u32::MAX, 0), |(first, last), id| {
        (first.min(id >> 6), last.max(id >> 6))
    });
    if (last - first) as usize > 4 * ids.len() {
        return sort_distinct(ids);
    }
    words.clear();
    words.resize((last - first) as usize + 1, 0);
    for id in &*ids {
        words[((id >> 6) - first) as usize] |= 1 << (id & 63);
    }
    ids.iter_mut()
        .zip(Set::Bits { first, words })
        .map(|(place, id)| *place = id)
        .count()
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
