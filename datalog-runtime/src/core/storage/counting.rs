//! Sorts rows by key, by counting.

use std::sync::atomic::{AtomicBool, Ordering};

use super::buckets::Survey;
use super::sorting::{close_gaps, sort_groups};
use super::starts::Starts;
use super::{BATCH, Check, Keys, Layout, Packed, Rows};
use crate::core::halt::Halt;
use crate::core::threads;
use crate::core::thresholds::threshold;

const SLOTS_PER_TASK: usize = 1024;

/// `len` is at least the number of rows, and `len` times the width of a value fits a `u32`.
pub fn count(
    rows: &Rows<'_>,
    len: usize,
    layout: Layout,
    check: &Check<'_>,
) -> Result<Packed, Halt> {
    if layout.key_width == 0 {
        let (mut keys, values) = (Keys::new(0), rows.to_flat(layout.columns));
        keys.insert(&[]);
        let starts = vec![0, values.len() as u32];
        return Ok(sorted(keys, starts, values, layout.value_width()));
    }
    if layout.key_width == 1 {
        let survey = Survey::new(rows, len, layout, check)?;
        if survey.is_dense() {
            if let Some(shift) = survey.bucket_shift() {
                return survey.by_buckets(rows, layout, shift, check);
            }
            let mut starts = vec![0; survey.keys + 1];
            rows.for_each(layout.columns, check, |row| {
                starts[row[0] as usize + 1] += 1;
            })?;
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
    let key_columns = &layout.columns[..layout.key_width];
    let mut batch = Vec::new();
    let mut number = |batch: &mut Vec<u32>| {
        keys.prefetch(batch);
        for key in batch.chunks_exact(key_columns.len()) {
            let previous = (slots.last().copied()).filter(|&slot| keys.slice(slot).iter().eq(key));
            let slot = previous.unwrap_or_else(|| keys.insert(key));
            if keys.len() == starts.len() {
                starts.push(0);
            }
            starts[slot as usize + 1] += 1;
            slots.push(slot);
        }
        batch.clear();
    };
    rows.for_each(layout.columns, check, |row| {
        batch.extend(row[..key_columns.len()].iter().copied());
        if batch.len() == BATCH * key_columns.len() {
            number(&mut batch);
        }
    })?;
    number(&mut batch);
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
pub fn accumulate(counts: &mut [u32], width: usize) -> usize {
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
) -> Result<Packed, Halt> {
    let mut values = vec![0; accumulate(&mut starts, layout.value_width())];
    rows.for_each(layout.columns, check, |row| {
        put(
            &mut values,
            &mut starts[slot_of(row) as usize + 1],
            &row[layout.key_width..],
        );
    })?;
    check()?;
    Ok(sorted(keys, starts, values, layout.value_width()))
}

fn sorted(keys: Keys, mut starts: Vec<u32>, mut values: Vec<u32>, width: usize) -> Packed {
    let has_gaps = AtomicBool::new(false);
    if values.len() > threshold(1 << 16) {
        let mut rest = &mut values[..];
        let parts = (0..starts.len() - 1).step_by(SLOTS_PER_TASK).map(|first| {
            let starts = &starts[first..starts.len().min(first + SLOTS_PER_TASK + 1)];
            let len = (starts[starts.len() - 1] - starts[0]) as usize;
            (starts, rest.split_off_mut(..len).unwrap_or_default())
        });
        threads::for_each(parts, |(starts, values)| {
            has_gaps.fetch_or(sort_groups(starts, values, width), Ordering::Relaxed);
        });
    } else {
        has_gaps.store(sort_groups(&starts, &mut values, width), Ordering::Relaxed);
    }
    if has_gaps.into_inner() {
        close_gaps(&mut starts, &mut values);
        values.truncate(starts[starts.len() - 1] as usize);
        values.shrink_to_fit();
    }
    let starts = Starts::plain(starts);
    Packed {
        keys,
        starts,
        values,
    }
}

#[inline(always)]
#[allow(clippy::inline_always, reason = "it is the whole body of its loops")]
pub fn put(values: &mut [u32], next: &mut u32, row: &[u32]) {
    match *row {
        [id] => values[*next as usize] = id,
        [a, b] => values[*next as usize..][..2].copy_from_slice(&[a, b]),
        _ => values[*next as usize..][..row.len()].copy_from_slice(row),
    }
    *next += row.len() as u32;
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use std::sync::Arc;

    use super::super::{Groups, Index, Set};
    use super::*;

    #[test]
    fn every_way_of_counting_keeps_every_row() {
        const LEN: u32 = 150_000;
        let scattered = |row: u32, bound: u32| row.wrapping_mul(2_654_435_761) % bound;
        for (keys, values) in [
            (100, 50),
            (33_001, 5),
            (70_001, 90_000),
            (70_001, 1 << 23),
            (70_001, u32::MAX),
            (600_001, 9),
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

    #[test]
    fn a_large_index_takes_every_member_of_a_set() {
        const KEYS: u32 = 40_000;
        let mut groups = Groups::new(2);
        for key in 0..KEYS {
            groups.entry(&[key, 7]).add(Set::List(&[1, 2]));
        }
        let rows = Rows::Indexed {
            layout: Layout::sets(&[0, 1, 2]),
            index: Arc::new(Index::Grouped(groups)),
        };
        let layout = Layout {
            columns: &[0, 1, 2],
            key_width: 1,
        };
        let index = Packed::build(&rows, 2 * KEYS as usize, layout, &|| Ok(())).unwrap();
        assert!((0..KEYS).all(|key| index.rows([key]) == [[7, 1], [7, 2]]));
    }
}
