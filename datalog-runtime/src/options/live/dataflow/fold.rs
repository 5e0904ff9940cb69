//! Folds the values under each key into one, outside any loop.
//!
//! A large group is a tree that keeps the fold of each branch, so one change folds one path again.

use std::collections::BTreeMap;

use differential_dataflow::AsCollection;
use foldhash::HashMap;
use timely::dataflow::channels::pact::Exchange;
use timely::dataflow::operators::{Capability, Operator};

use super::distinct::merge;
use super::shape::Shaper;
use super::{Diff, Rows, Time, Updates};
use crate::options::live::rows::{Row, stable_hash};
use crate::options::live::watch::Signals;

const BRANCH_BITS: u32 = 3;
const MOST_IN_LEAF: usize = 24;

/// From a key and some values to the key with their fold, which is a value too.
type Combine<'c> = dyn FnMut(&[(&Row, Diff)]) -> Row + 'c;

#[derive(Default)]
struct Tree {
    /// Of a leaf, with how often each occurs.
    values: Updates,
    /// By the next bits of a value's hash.
    branches: Box<[Tree]>,
    /// `None` for an empty tree, and for one that has changed.
    folded: Option<Row>,
}

impl Tree {
    fn update(&mut self, value: Row, diff: Diff, depth: u32) {
        self.folded = None;
        let shift = depth * BRANCH_BITS;
        if !self.branches.is_empty() {
            let branch = (stable_hash(&value) >> shift) as usize % self.branches.len();
            return self.branches[branch].update(value, diff, depth + 1);
        }
        match self.values.iter_mut().find(|(own, _)| *own == value) {
            Some((_, count)) => *count += diff,
            None => self.values.push((value, diff)),
        }
        self.values.retain(|(_, count)| *count != 0);
        if self.values.len() > MOST_IN_LEAF && shift < u64::BITS {
            self.branches = (0..1 << BRANCH_BITS).map(|_| Tree::default()).collect();
            for (value, count) in std::mem::take(&mut self.values) {
                self.update(value, count, depth);
            }
        }
    }

    fn fold(&mut self, value_of: &dyn Fn(&Row) -> Row, combine: &mut Combine<'_>) -> Option<&Row> {
        if self.folded.is_none() {
            let branches = self.branches.iter_mut();
            let parts: Vec<Row> = branches
                .filter_map(|it| it.fold(value_of, combine).map(value_of))
                .collect();
            let members: Vec<_> = (self.values.iter().map(|it| &it.0).chain(&parts))
                .map(|it| (it, 1))
                .collect();
            if members.is_empty() {
                self.branches = Box::default();
            } else {
                self.folded = Some(combine(&members));
            }
        }
        self.folded.as_ref()
    }
}

/// A row is a key and then a value, and so is what `combine` gives. Each time is a commit.
pub fn fold<T: Time>(
    rows: Rows<'_, T>,
    [routing, key, value]: [Shaper; 3],
    signals: Signals,
    mut combine: impl FnMut(&Row, &[(&Row, Diff)]) -> Row + 'static,
) -> Rows<'_, T> {
    let exchange =
        Exchange::new(move |(row, _, _): &(Row, T, Diff)| stable_hash(&routing.project([row; 3])));
    let mut pending = BTreeMap::<T, (Capability<T>, Updates)>::new();
    let mut groups = HashMap::<Row, Tree>::default();
    let stream = rows.inner.unary_frontier(exchange, "Fold", |_, _| {
        move |(input, frontier), output| {
            input.for_each(|capability, updates| {
                for (row, time, diff) in updates.drain(..) {
                    let waiting = pending
                        .entry(time)
                        .or_insert_with(|| (capability.delayed(&time, 0), Vec::new()));
                    waiting.1.push((row, diff));
                }
            });
            while let Some(entry) = pending
                .first_entry()
                .filter(|it| !frontier.less_equal(it.key()))
            {
                let (time, (capability, mut updates)) = entry.remove_entry();
                merge(&mut updates);
                let value_of = |row: &Row| value.project([row; 3]);
                let mut before = HashMap::<Row, Option<Row>>::default();
                for (row, diff) in updates.into_iter().filter(|(_, diff)| *diff != 0) {
                    let key = key.project([&row; 3]);
                    let tree = groups.entry(key.clone()).or_default();
                    before.entry(key).or_insert_with(|| tree.folded.take());
                    tree.update(value_of(&row), diff, 0);
                }
                let mut session = output.session(&capability);
                for (key, old) in before {
                    let tree = groups.entry(key.clone()).or_default();
                    let new = tree
                        .fold(&value_of, &mut |members| combine(&key, members))
                        .cloned();
                    if new.is_none() {
                        groups.remove(&key);
                    }
                    if new != old {
                        signals.add_derived(new.iter().len());
                        session.give_iterator(
                            [(old, -1), (new, 1)]
                                .into_iter()
                                .filter_map(|(row, diff)| Some((row?, time, diff))),
                        );
                    }
                }
            }
        }
    });
    stream.as_collection()
}
