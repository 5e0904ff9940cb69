//! The operators that wait until a time is complete, then look at each row once.
//!
//! They rely on commits never overlapping. The times that are pending then differ only in their
//! round, and can be taken in order, which is far cheaper than differential's general reduction.

use std::collections::BTreeMap;

use differential_dataflow::AsCollection;
use timely::dataflow::channels::pact::Exchange;
use timely::dataflow::operators::{Capability, Operator};

use super::history::Histories;
use super::{Diff, Round, Rows, Time, Updates};
use crate::options::live::rows::{Row, stable_hash};
use crate::options::live::watch::Signals;

/// Updates of one time are merged as they arrive only once there are this many.
const MERGE_FROM: usize = 1 << 22;

/// The same rows, where every update changes how often its row occurs.
///
/// A join also pairs the rows that a commit adds with those it removes, and takes that back at once.
/// Rust code must never see such a binding.
pub fn settle<T: Time>(rows: Rows<'_, T>) -> Rows<'_, T> {
    by_time(rows, None)
}

/// Each row that occurs at all, once.
pub fn distinct<T: Time>(rows: Rows<'_, T>, signals: Signals) -> Rows<'_, T> {
    by_time(rows, Some((Histories::default(), signals)))
}

fn by_time<T: Time>(rows: Rows<'_, T>, mut histories: Option<(Histories, Signals)>) -> Rows<'_, T> {
    let exchange = Exchange::new(|(row, _, _): &(Row, T, Diff)| stable_hash(row));
    let mut pending = BTreeMap::<T, Updates>::new();
    // For the earliest pending time.
    let mut held: Option<Capability<T>> = None;
    let stream = rows.inner.unary_frontier(exchange, "Distinct", |_, _| {
        move |(input, frontier), output| {
            input.for_each(|capability, updates| {
                let mut updates = updates.drain(..).peekable();
                while let Some(&(_, time, _)) = updates.peek() {
                    if held.as_ref().is_none_or(|held| time < *held.time()) {
                        held = Some(capability.delayed(&time, 0));
                    }
                    let waiting = pending.entry(time).or_default();
                    while let Some((row, _, diff)) = updates.next_if(|update| update.1 == time) {
                        push(waiting, row, diff);
                    }
                }
            });
            while let Some(capability) = held.take_if(|held| !frontier.less_equal(held.time())) {
                let time = *capability.time();
                let mut updates = pending.remove(&time).unwrap_or_default();
                merge(&mut updates);
                if let Some((histories, signals)) = &mut histories {
                    histories.update(time.round(), &mut updates, &mut |row, round: Round| {
                        let waiting = pending.entry(time.in_round(round)).or_default();
                        push(waiting, row.clone(), 0);
                    });
                    signals.add_derived(updates.iter().filter(|(_, diff)| *diff != 0).count());
                }
                let changes = updates.into_iter().filter(|(_, diff)| *diff != 0);
                (output.session(&capability))
                    .give_iterator(changes.map(|(row, diff)| (row, time, diff)));
                held = pending.keys().next().map(|next| capability.delayed(next));
            }
        }
    });
    stream.as_collection()
}

/// Keeps the memory of `updates` in proportion to its distinct rows.
#[inline]
fn push(updates: &mut Updates, row: Row, diff: Diff) {
    if updates.len() == updates.capacity() && updates.len() >= MERGE_FROM {
        merge(updates);
        updates.reserve(updates.len());
    }
    updates.push((row, diff));
}

/// Sorts, and leaves one update per row. One of zero stays: it asks for the row to be looked at.
pub fn merge(updates: &mut Updates) {
    updates.sort_unstable_by(|(left, _), (right, _)| left.cmp(right));
    updates.dedup_by(|(row, diff), (kept, total)| {
        let is_repeat = row == kept;
        if is_repeat {
            *total += *diff;
        }
        is_repeat
    });
}
