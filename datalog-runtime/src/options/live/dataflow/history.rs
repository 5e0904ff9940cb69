//! What `distinct` remembers: how often each row is derived in each round.

use std::collections::BTreeMap;
use std::ops::Bound::{Excluded, Unbounded};

use super::{Diff, Round};
use crate::options::live::rows::Row;

/// A longer leaf is split.
const LEAF: usize = 128;

/// All commits so far, added up. Both numbers are differences from the round before.
struct Entry {
    row: Row,
    round: Round,
    derived: Diff,
    /// What the operator has sent on.
    shown: i8,
}

/// Entries in order of row and round, in short runs, so that sorted updates walk memory in order.
/// An entry that says nothing is removed: the size depends on the present state alone.
#[derive(Default)]
pub struct Histories {
    /// Each under a lower bound of its rows. All entries of a row are in one leaf.
    leaves: BTreeMap<Row, Vec<Entry>>,
}

impl Histories {
    /// Records `updates`, which are sorted with one per row, and replaces each with the change in
    /// whether its row is present. `revisit` gets the rows that need an update in a later round.
    pub fn update(
        &mut self,
        round: Round,
        mut updates: &mut [(Row, Diff)],
        revisit: &mut dyn FnMut(&Row, Round),
    ) {
        while let Some((first, _)) = updates.first() {
            let next = self.leaves.range((Excluded(first), Unbounded)).next();
            let within = |(row, _): &&(Row, Diff)| next.is_none_or(|(bound, _)| row < bound);
            let count = updates.iter().take_while(within).count();
            let bound = match self.leaves.range(..=first).next_back() {
                Some((bound, _)) => bound.clone(),
                // The least of all rows.
                None => Row::EMPTY,
            };
            let (here, later) = updates.split_at_mut(count);
            updates = later;

            let leaf = self.leaves.entry(bound.clone()).or_default();
            leaf.reserve_exact(count);
            let mut start = 0;
            for (row, diff) in here {
                start += leaf[start..]
                    .iter()
                    .take_while(|entry| entry.row < *row)
                    .count();
                *diff = update_row(leaf, start, row, round, *diff, revisit);
            }
            if leaf.is_empty() {
                self.leaves.remove(&bound);
            } else if leaf.len() > LEAF || leaf.len() * 2 < leaf.capacity() {
                let parts = split(leaf);
                self.leaves.extend(parts);
            }
        }
    }
}

/// The entries of `row`, if it has any, begin at `start`.
fn update_row(
    leaf: &mut Vec<Entry>,
    start: usize,
    row: &Row,
    round: Round,
    diff: Diff,
    revisit: &mut dyn FnMut(&Row, Round),
) -> Diff {
    let (mut derived, mut shown, mut position) = (0, 0, start);
    let of_row = |entry: &&Entry| entry.row == *row;
    while let Some(entry) = leaf.get(position).filter(of_row)
        && entry.round < round
    {
        derived += entry.derived;
        shown += entry.shown;
        position += 1;
    }
    if (leaf.get(position).filter(of_row)).is_none_or(|entry| entry.round != round) {
        let entry = Entry {
            row: row.clone(),
            round,
            derived: 0,
            shown: 0,
        };
        leaf.insert(position, entry);
    }

    let entry = &mut leaf[position];
    entry.derived += diff;
    derived += entry.derived;
    let change = i8::from(derived > 0) - shown - entry.shown;
    entry.shown += change;
    shown += entry.shown;
    let is_idle = entry.derived == 0 && entry.shown == 0;

    for later in leaf[position + 1..].iter().take_while(of_row) {
        derived += later.derived;
        shown += later.shown;
        if i8::from(derived > 0) != shown {
            revisit(row, later.round);
            break;
        }
    }
    if is_idle {
        leaf.remove(position);
    }
    change.into()
}

/// Takes half-full leaves off the end, and gives back the spare room.
fn split(leaf: &mut Vec<Entry>) -> Vec<(Row, Vec<Entry>)> {
    let mut parts = Vec::new();
    while leaf.len() > LEAF {
        let bound = leaf[leaf.len() - LEAF / 2].row.clone();
        let start = leaf.partition_point(|entry| entry.row < bound);
        if start == 0 {
            break;
        }
        parts.push((bound, leaf.split_off(start)));
    }
    leaf.shrink_to_fit();
    parts
}
