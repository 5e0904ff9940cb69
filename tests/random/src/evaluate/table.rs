//! The rows of one relation.

use std::cell::OnceCell;
use std::collections::BTreeSet;
use std::hash::{BuildHasher, Hash, Hasher};

use foldhash::HashMap;
use foldhash::fast::FixedState;
use indexmap::{IndexMap, IndexSet};

use super::TooLarge;
use crate::program::{Kind, Merge};
use crate::value::{Constructor, Row, Value};

pub const MOST_COLUMNS: usize = 5;

/// From the hash of some columns to the positions of rows.
type Index = HashMap<u64, Vec<usize>>;

#[derive(Clone, Default)]
pub struct Table {
    rows: IndexSet<Row, FixedState>,
    /// One for each set of columns, built when it is first needed.
    indexes: [OnceCell<Index>; 1 << MOST_COLUMNS],
}

impl Table {
    pub fn rows(&self) -> &IndexSet<Row, FixedState> {
        &self.rows
    }

    /// The rows that agree with `key` wherever it has a value, and perhaps a few others.
    pub(super) fn candidates(&self, key: &[Option<Value>]) -> impl Iterator<Item = &Row> + use<'_> {
        let known = (0..key.len()).filter(|&column| key[column].is_some());
        let columns: usize = known.map(|column| 1 << column).sum();
        let index = self.indexes[columns].get_or_init(|| {
            let mut index = Index::default();
            for (position, row) in self.rows.iter().enumerate() {
                index
                    .entry(hash_of(row, columns))
                    .or_default()
                    .push(position);
            }
            index
        });
        let positions = index.get(&hash(key.iter().flatten()));
        positions.into_iter().flatten().map(|&at| &self.rows[at])
    }

    pub(super) fn add(
        &mut self,
        kind: Kind,
        rows: Vec<Row>,
        spend: &dyn Fn(usize) -> Result<(), TooLarge>,
    ) -> Result<bool, TooLarge> {
        spend(rows.len())?;
        let before = self.rows.len();
        match kind {
            Kind::Plain => rows.into_iter().for_each(|row| self.insert(row)),
            Kind::Equivalence => {
                for class in classes(self.rows.iter().chain(&rows)) {
                    spend(2 * class.len() * class.len())?;
                    for a in &class {
                        for b in &class {
                            self.insert(vec![a.clone(), b.clone()]);
                        }
                    }
                }
            }
            Kind::Lattice(merge) => {
                spend(4 * before)?;
                let merged: Table = merged(merge, self.rows.iter().chain(&rows)).collect();
                let has_changed = merged != *self;
                *self = merged;
                return Ok(has_changed);
            }
        }
        Ok(self.rows.len() > before)
    }

    fn insert(&mut self, row: Row) {
        let (position, true) = self.rows.insert_full(row) else {
            return;
        };
        for (columns, index) in self.indexes.iter_mut().enumerate() {
            if let Some(index) = index.get_mut() {
                let hash = hash_of(&self.rows[position], columns);
                index.entry(hash).or_default().push(position);
            }
        }
    }
}

impl PartialEq for Table {
    fn eq(&self, other: &Table) -> bool {
        self.rows == other.rows
    }
}

impl FromIterator<Row> for Table {
    fn from_iter<I: IntoIterator<Item = Row>>(rows: I) -> Table {
        Table {
            rows: rows.into_iter().collect(),
            ..Table::default()
        }
    }
}

fn hash<'a>(values: impl Iterator<Item = &'a Value>) -> u64 {
    let mut hasher = FixedState::default().build_hasher();
    values.for_each(|value| value.hash(&mut hasher));
    hasher.finish()
}

fn hash_of(row: &Row, columns: usize) -> u64 {
    let chosen = (0..row.len()).filter(|column| columns >> column & 1 == 1);
    hash(chosen.map(|column| &row[column]))
}

/// One row per key, the last column merged.
fn merged<'a>(merge: Merge, rows: impl Iterator<Item = &'a Row>) -> impl Iterator<Item = Row> {
    let mut best: IndexMap<&[Value], Value, FixedState> = IndexMap::default();
    for row in rows {
        let (new, key) = row.split_last().unwrap();
        let old = best.entry(key).or_insert_with(|| new.clone());
        *old = match merge {
            Merge::Min => new.min(old).clone(),
            Merge::Max => new.max(old).clone(),
            Merge::Meet => {
                let common = old.fields().iter().filter(|it| new.fields().contains(it));
                Value::built(Constructor::Set, common.cloned())
            }
            Merge::Join => {
                let union: BTreeSet<&Value> = old.fields().iter().chain(new.fields()).collect();
                Value::built(Constructor::Set, union.into_iter().cloned())
            }
        };
    }
    best.into_iter()
        .map(|(key, value)| [key, &[value]].concat())
}

/// The connected components of the graph whose edges are `pairs`.
fn classes<'a>(pairs: impl Iterator<Item = &'a Row>) -> Vec<Vec<Value>> {
    let mut unvisited: IndexMap<&Value, Vec<&Value>, FixedState> = IndexMap::default();
    for pair in pairs {
        unvisited.entry(&pair[0]).or_default().push(&pair[1]);
        unvisited.entry(&pair[1]).or_default().push(&pair[0]);
    }
    let mut classes = Vec::new();
    while let Some((first, mut waiting)) = unvisited.pop() {
        let mut class = vec![first.clone()];
        while let Some(member) = waiting.pop() {
            if let Some(neighbours) = unvisited.swap_remove(member) {
                class.push(member.clone());
                waiting.extend(neighbours);
            }
        }
        classes.push(class);
    }
    classes
}
