//! Sorts rows by key, by counting.

use super::{Check, Keys, Layout, Rows};
use crate::control::Halt;
use crate::threads;

/// Up to this many keys, the counters stay in cache.
const CACHED_KEYS: usize = 1 << 15;
/// A bucket has at least `1 << FINE` keys and at most `1 << COARSE`.
const FINE: u32 = 8;
const COARSE: u32 = 12;

/// The values of a slot are `values[starts[slot]..starts[slot + 1]]`, in no order.
pub struct Counted {
    pub keys: Keys,
    pub starts: Vec<u32>,
    pub values: Vec<u32>,
}

/// Calls `each` on every row, in a loop that is specialised for the usual widths.
#[inline]
fn for_each_row(
    rows: &Rows<'_>,
    layout: Layout,
    check: &Check<'_>,
    mut each: impl FnMut(&[u32]),
) -> Result<(), Halt> {
    let mut result = Ok(());
    let mut batches = 0_u32;
    rows.read(layout.columns, &mut |batch| {
        batches += 1;
        if batches.is_multiple_of(256) {
            result = result.and_then(|()| check());
        }
        match layout.columns.len() {
            _ if result.is_err() => {}
            2 => batch.as_chunks::<2>().0.iter().for_each(|row| each(row)),
            3 => batch.as_chunks::<3>().0.iter().for_each(|row| each(row)),
            width => batch.chunks_exact(width).for_each(&mut each),
        }
    });
    result
}

/// `len` is at least the number of rows, and `len` times the width of a value fits a `u32`.
pub fn count(
    rows: &Rows<'_>,
    len: usize,
    layout: Layout,
    check: &Check<'_>,
) -> Result<Counted, Halt> {
    if layout.key_width == 0 {
        let (mut keys, values) = (Keys::new(0), rows.to_flat(layout.columns));
        keys.insert(&[]);
        return Ok(Counted {
            keys,
            starts: vec![0, values.len() as u32],
            values,
        });
    }
    if layout.key_width == 1 {
        let survey = Survey::new(rows, len, layout, check)?;
        // Such keys are their own slots.
        if survey.keys <= survey.bound {
            let shift = survey.largest_value.leading_zeros().min(COARSE);
            if survey.keys > CACHED_KEYS && survey.jumps > len / 8 && shift >= FINE {
                return by_buckets(rows, layout, &survey, shift, check);
            }
            let mut starts = vec![0; survey.keys + 1];
            for_each_row(rows, layout, check, |row| starts[row[0] as usize + 1] += 1)?;
            return place(
                rows,
                layout,
                Keys::identity(survey.keys),
                starts,
                |row| row[0],
                check,
            );
        }
    }
    let (mut keys, mut starts, mut slots) = (
        Keys::new(layout.key_width),
        vec![0],
        Vec::with_capacity(len),
    );
    keys.reserve(len.min(64));
    for_each_row(rows, layout, check, |row| {
        let key = &row[..layout.key_width];
        let previous = slots
            .last()
            .copied()
            .filter(|&slot| keys.slice(slot).iter().eq(key));
        let slot = previous.unwrap_or_else(|| keys.insert(key));
        if keys.len() == starts.len() {
            starts.push(0);
        }
        starts[slot as usize + 1] += 1;
        slots.push(slot);
    })?;
    let mut slots = slots.into_iter();
    place(
        rows,
        layout,
        keys,
        starts,
        |_| slots.next().unwrap_or(0),
        check,
    )
}

/// Turns counts of rows into the places where they start, and gives the total.
fn accumulate(counts: &mut [u32], width: usize) -> usize {
    counts.iter_mut().fold(0, |total, count| {
        total + std::mem::replace(count, total) * width as u32
    }) as usize
}

/// `starts[slot + 1]` arrives as the rows of `slot`, and is where its next row goes until all are placed.
#[inline]
fn place(
    rows: &Rows<'_>,
    layout: Layout,
    keys: Keys,
    mut starts: Vec<u32>,
    mut slot_of: impl FnMut(&[u32]) -> u32,
    check: &Check<'_>,
) -> Result<Counted, Halt> {
    let mut values = vec![0; accumulate(&mut starts, layout.value_width())];
    for_each_row(rows, layout, check, |row| {
        put(
            &mut values,
            &mut starts[slot_of(row) as usize + 1],
            &row[layout.key_width..],
        );
    })?;
    Ok(Counted {
        keys,
        starts,
        values,
    })
}

#[inline]
fn put(values: &mut [u32], next: &mut u32, row: &[u32]) {
    match *row {
        [id] => values[*next as usize] = id,
        [a, b] => values[*next as usize..][..2].copy_from_slice(&[a, b]),
        _ => values[*next as usize..][..row.len()].copy_from_slice(row),
    }
    *next += row.len() as u32;
}

/// A first pass over rows with a key of one column.
struct Survey {
    /// More keys than this would be out of proportion to the rows.
    bound: usize,
    /// The largest key and 1.
    keys: usize,
    /// Of the first value column.
    largest_value: u32,
    /// How often a key is far from the one before.
    jumps: usize,
    /// Rows by `key >> FINE`.
    counts: Vec<u32>,
}

impl Survey {
    fn new(rows: &Rows<'_>, len: usize, layout: Layout, check: &Check<'_>) -> Result<Survey, Halt> {
        let bound = 8 * len + 1024;
        let mut counts = vec![
            0;
            if bound > CACHED_KEYS {
                (bound >> FINE) + 1
            } else {
                0
            }
        ];
        let (mut keys, mut largest_value, mut jumps, mut previous) = (0, 0, 0, 0);
        for_each_row(rows, layout, check, |row| {
            keys = keys.max(row[0] as usize + 1);
            largest_value = largest_value.max(row[1]);
            jumps += usize::from(row[0].abs_diff(previous) > 1 << COARSE);
            previous = row[0];
            if let Some(count) = counts.get_mut(row[0] as usize >> FINE) {
                *count += 1;
            }
        })?;
        Ok(Survey {
            bound,
            keys,
            largest_value,
            jumps,
            counts,
        })
    }
}

/// Placing each row directly would miss the cache twice. So rows first go to buckets of `1 << shift`
/// keys, with the rest of their key in the spare bits of a value, and each bucket is sorted in cache.
fn by_buckets(
    rows: &Rows<'_>,
    layout: Layout,
    survey: &Survey,
    shift: u32,
    check: &Check<'_>,
) -> Result<Counted, Halt> {
    let (width, value_bits) = (layout.value_width(), 32 - shift);
    let mut ends: Vec<u32> = survey.counts[..survey.keys.div_ceil(1 << FINE)]
        .chunks(1 << (shift - FINE))
        .map(|counts| counts.iter().sum())
        .collect();
    let mut values = vec![0; accumulate(&mut ends, width)];
    for_each_row(rows, layout, check, |row| {
        let next = &mut ends[row[0] as usize >> shift];
        let first = *next as usize;
        put(&mut values, next, &row[1..]);
        values[first] = row[1] | row[0] << value_bits;
    })?;

    let mut starts = vec![0; survey.keys + 1];
    let (mut rest, mut offset) = (&mut values[..], 0);
    let buckets = starts[1..]
        .chunks_mut(1 << shift)
        .zip(&ends)
        .map(|(starts, &end)| {
            let bucket = rest
                .split_off_mut(..(end - offset) as usize)
                .unwrap_or_default();
            (starts, bucket, std::mem::replace(&mut offset, end))
        });
    threads::for_each(buckets, |(starts, bucket, offset)| {
        let mut unsorted = bucket.to_vec();
        unsorted
            .iter()
            .step_by(width)
            .for_each(|&first| starts[(first >> value_bits) as usize] += 1);
        accumulate(starts, width);
        for row in unsorted.chunks_exact_mut(width) {
            let next = &mut starts[(row[0] >> value_bits) as usize];
            row[0] &= u32::MAX >> shift;
            put(bucket, next, row);
        }
        for end in starts {
            *end += offset;
        }
    });
    Ok(Counted {
        keys: Keys::identity(survey.keys),
        starts,
        values,
    })
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::super::{Index, Packed};
    use super::*;

    #[test]
    fn every_way_of_counting_keeps_every_row() {
        const LEN: u32 = 150_000;
        let scattered = |row: u32, bound: u32| row.wrapping_mul(2_654_435_761) % bound;
        for (keys, values) in [
            (100, 50),
            (70_001, 90_000),
            (70_001, 1 << 23),
            (70_001, u32::MAX),
            (u32::MAX, 9),
        ] {
            let ids: Vec<u32> = (0..LEN)
                .flat_map(|row| {
                    [
                        scattered(row / 2, keys),
                        scattered(row % 7777, values),
                        row % 2,
                    ]
                })
                .collect();
            let layout = Layout {
                columns: &[0, 1, 2],
                key_width: 1,
            };
            let index: Index =
                Packed::build(&Rows::from_flat(&ids, 3), LEN as usize, layout, &|| Ok(())).unwrap();
            let expected: BTreeSet<[u32; 3]> = ids.as_chunks().0.iter().copied().collect();
            let distinct_keys: BTreeSet<u32> = expected.iter().map(|row| row[0]).collect();
            let found = distinct_keys
                .into_iter()
                .flat_map(|key| index.rows([key]).iter().map(move |&[a, b]| [key, a, b]));
            assert!(found.eq(expected), "{keys} keys, {values} values");
        }
    }
}
