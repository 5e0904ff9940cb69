//! Sorts the values of each group of a packed index, and drops their repeats.

use super::{ABSENT, Set};

/// Sorts the groups that `starts` marks out in `values`, which begins at `starts[0]`.
/// Repeats leave gaps of [`ABSENT`], and it says whether there are any.
pub fn sort_groups(starts: &[u32], values: &mut [u32], width: usize) -> bool {
    let (mut words, mut has_gaps) = (Vec::new(), false);
    for ends in starts.windows(2) {
        let group = &mut values[(ends[0] - starts[0]) as usize..(ends[1] - starts[0]) as usize];
        let len = match width {
            _ if group.len() <= width => continue,
            1 => sort_ids(group, &mut words),
            2 => sort_distinct(group.as_chunks_mut::<2>().0) * 2,
            3 => sort_distinct(group.as_chunks_mut::<3>().0) * 3,
            _ => sort_wide(group, width),
        };
        if len < group.len() {
            group[len..].fill(ABSENT);
            has_gaps = true;
        }
    }
    has_gaps
}

/// Moves the groups together. The last of `starts` is then the number of values.
pub fn close_gaps(starts: &mut [u32], values: &mut [u32]) {
    let (mut start, mut kept) = (0, 0);
    for end in &mut starts[1..] {
        for place in std::mem::replace(&mut start, *end)..*end {
            let id = values[place as usize];
            values[kept as usize] = id;
            kept += u32::from(id != ABSENT);
        }
        *end = kept;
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
    let mut rows: Vec<&[u32]> = ids.chunks_exact(width).collect();
    let kept = sort_distinct(&mut rows);
    let sorted = rows[..kept].concat();
    ids[..sorted.len()].copy_from_slice(&sorted);
    sorted.len()
}
