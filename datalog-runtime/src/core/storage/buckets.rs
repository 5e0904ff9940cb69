//! Builds a large index whose keys are dense ids.
//!
//! Placing each row directly would miss the cache twice. So rows first go to buckets of keys, with
//! the rest of their key in the spare bits of a value, and each bucket is then sorted in cache.

use super::counting::{accumulate, put};
use super::sorting::{close_gaps, sort_groups};
use super::starts::{RUN, Run, Starts};
use super::{Check, Keys, Layout, Packed, Rows};
use crate::core::halt::Halt;
use crate::core::threads;
use crate::core::thresholds::threshold;

/// Up to this many keys, plain counters stay in cache.
const CACHED_KEYS: usize = 1 << 15;
/// A bucket has at least `1 << FINE` keys and at most `1 << COARSE`.
const FINE: u32 = 8;
const COARSE: u32 = 12;

/// A first pass over rows with a key of one column.
pub struct Survey {
    /// More keys than this would be out of proportion to the rows.
    bound: usize,
    /// The largest key and 1.
    pub keys: usize,
    /// Of the first value column.
    largest_value: u32,
    /// Rows by `key >> FINE`.
    counts: Vec<u32>,
}

impl Survey {
    pub fn new(
        rows: &Rows<'_>,
        len: usize,
        layout: Layout,
        check: &Check<'_>,
    ) -> Result<Survey, Halt> {
        let bound = 8 * len + 1024;
        let may_be_large = bound > threshold(CACHED_KEYS);
        let mut counts = vec![0; if may_be_large { (bound >> FINE) + 1 } else { 0 }];
        let (mut keys, mut largest_value) = (0, 0);
        rows.for_each(layout.columns, check, |row| {
            keys = keys.max(row[0] as usize + 1);
            largest_value = largest_value.max(row[1]);
            if let Some(count) = counts.get_mut(row[0] as usize >> FINE) {
                *count += 1;
            }
        })?;
        Ok(Survey {
            bound,
            keys,
            largest_value,
            counts,
        })
    }

    /// Whether the keys can be their own slots.
    pub fn is_dense(&self) -> bool {
        self.keys <= self.bound
    }

    /// The bits of a key that lie within its bucket, where buckets will help.
    pub fn bucket_shift(&self) -> Option<u32> {
        let shift = self.largest_value.leading_zeros().min(COARSE);
        (self.keys > threshold(CACHED_KEYS) && shift >= FINE).then_some(shift)
    }

    pub fn by_buckets(
        &self,
        rows: &Rows<'_>,
        layout: Layout,
        shift: u32,
        check: &Check<'_>,
    ) -> Result<Packed, Halt> {
        let width = layout.value_width();
        let mut ends: Vec<u32> = self.counts[..self.keys.div_ceil(1 << FINE)]
            .chunks(1 << (shift - FINE))
            .map(|counts| counts.iter().sum())
            .collect();
        let mut values = vec![0; accumulate(&mut ends, width)];
        rows.for_each(layout.columns, check, |row| {
            let next = &mut ends[row[0] as usize >> shift];
            let first = *next as usize;
            put(&mut values, next, &row[1..]);
            values[first] = row[1] | row[0] << (32 - shift);
        })?;

        let runs_each = (1 << shift) / RUN;
        let mut runs = vec![Run::EMPTY; self.keys.div_ceil(RUN)];
        let mut lens = vec![0; ends.len()];
        let (mut rest, mut start) = (&mut values[..], 0);
        let buckets = ends.iter().map(|&end| {
            let len = end - std::mem::replace(&mut start, end);
            rest.split_off_mut(..len as usize).unwrap_or_default()
        });
        threads::for_each(
            buckets.zip(runs.chunks_mut(runs_each)).zip(&mut lens),
            |((bucket, runs), len)| *len = sort_bucket(bucket, runs, width, shift),
        );

        let (mut start, mut kept) = (0, 0);
        for ((runs, len), end) in runs.chunks_mut(runs_each).zip(lens).zip(ends) {
            if start != kept {
                values.copy_within(start..start + len, kept);
            }
            for run in runs {
                run.shift(kept as u32);
            }
            (start, kept) = (end as usize, kept + len);
        }
        values.truncate(kept);
        values.shrink_to_fit();
        Ok(Packed {
            keys: Keys::identity(self.keys),
            starts: Starts::from_runs(runs),
            values,
        })
    }
}

/// Moves its distinct rows to its front, in order, and gives their length. `runs` count from there.
fn sort_bucket(bucket: &mut [u32], runs: &mut [Run], width: usize, shift: u32) -> usize {
    let place_of = |first: u32| (first >> (32 - shift)) as usize + 1;
    let mut starts = vec![0; runs.len() * RUN + 1];
    let mut unsorted = bucket.to_vec();
    for &first in unsorted.iter().step_by(width) {
        starts[place_of(first)] += 1;
    }
    accumulate(&mut starts, width);
    for row in unsorted.chunks_exact_mut(width) {
        let next = &mut starts[place_of(row[0])];
        row[0] &= u32::MAX >> shift;
        put(bucket, next, row);
    }
    if sort_groups(&starts, bucket, width) {
        close_gaps(&mut starts, bucket);
    }
    for (run, starts) in runs.iter_mut().zip(starts.windows(RUN + 1).step_by(RUN)) {
        *run = Run::new(starts);
    }
    starts[starts.len() - 1] as usize
}
