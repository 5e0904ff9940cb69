//! Admits the rows that a relation with `#[choice]` is offered, least first, while their keys are free.

use std::cmp::Ordering;

use super::plan::{ChoiceSpec, Rule};
use crate::core::storage::{Delta, Keys, Layout, SetBuf};

/// Compares two ids in a column of a table, by their values.
pub type Compare<'c> = dyn Fn(usize, usize, u32, u32) -> Ordering + 'c;

pub struct Chosen {
    spec: &'static ChoiceSpec,
    layout: Layout,
    /// For each of its keys.
    taken: Vec<Keys>,
    rows: usize,
    /// Whether the next offers are taken whatever their keys.
    takes_all: bool,
}

impl Chosen {
    pub fn new(spec: &'static ChoiceSpec, layout: Layout) -> Chosen {
        let taken = spec.keys.iter().map(|it| Keys::new(it.len())).collect();
        Chosen {
            spec,
            layout,
            taken,
            rows: 0,
            takes_all: false,
        }
    }

    pub fn bytes(&self) -> usize {
        self.taken.iter().map(Keys::bytes).sum()
    }

    /// Whether the offers of a rule that is not recursive are judged at once, before those of the next.
    pub fn ends_round_after(&mut self, rule: &Rule) -> bool {
        self.takes_all = self.spec.is_by_rule && rule.loads_input;
        self.spec.is_by_rule || rule.loads_input && self.spec.limit.is_none()
    }

    /// Leaves in `delta`, whose slots are those of `keys`, only the rows that it admits.
    pub fn admit(
        &mut self,
        keys: &Keys,
        delta: &mut Delta,
        compare: &dyn Fn(usize, u32, u32) -> Ordering,
    ) {
        let (columns, mut key) = (self.layout.columns, Vec::new());
        let (width, last) = (columns.len(), usize::from(columns[columns.len() - 1]));
        let (mut ids, mut offers, mut row) = (Vec::new(), Vec::new(), vec![0; width]);
        let is_open = self.spec.limit.is_none_or(|limit| self.rows < limit);
        for (place, set) in delta.sets.iter_mut().enumerate() {
            for (position, &column) in columns[..width - 1].iter().enumerate() {
                row[usize::from(column)] = keys.id(delta.slots[place], position);
            }
            for id in std::mem::take(set).as_set() {
                row[last] = id;
                if is_open && self.is_free(&row, &mut key) {
                    offers.push((ids.len(), place));
                    ids.extend_from_slice(&row);
                }
            }
        }
        if !self.taken.is_empty() {
            offers.sort_unstable_by(|&(a, _), &(b, _)| {
                let differing = (0..width).find(|&it| ids[a + it] != ids[b + it]);
                differing.map_or(Ordering::Equal, |it| compare(it, ids[a + it], ids[b + it]))
            });
        }
        let takes_all = std::mem::take(&mut self.takes_all);
        for (start, place) in offers {
            let row = &ids[start..][..width];
            if takes_all || self.is_free(row, &mut key) {
                for (columns, taken) in self.spec.keys.iter().zip(&mut self.taken) {
                    taken.insert(project(row, columns, &mut key));
                }
                delta.sets[place].insert(row[last]);
                self.rows += 1;
            }
        }
        let has_rows = |set: &SetBuf| !set.as_set().is_empty();
        let mut sets = delta.sets.iter();
        delta.slots.retain(|_| sets.next().is_some_and(has_rows));
        delta.sets.retain(has_rows);
    }

    fn is_free(&self, row: &[u32], key: &mut Vec<u32>) -> bool {
        let mut keys = self.spec.keys.iter().zip(&self.taken);
        keys.all(|(columns, taken)| taken.find(project(row, columns, key)) as usize >= taken.len())
    }
}

fn project<'k>(row: &[u32], columns: &[u8], key: &'k mut Vec<u32>) -> &'k [u32] {
    key.clear();
    key.extend(columns.iter().map(|&it| row[usize::from(it)]));
    key
}
