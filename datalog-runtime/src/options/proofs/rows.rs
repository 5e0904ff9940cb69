//! The rows of a relation that agree with some known columns.

use std::sync::{Arc, Mutex};

use foldhash::HashMap;

use crate::core::storage::{Index, Keys, Layout};
use crate::core::threads::lock;

/// Some columns of a row.
pub type Known = [Option<u32>];

pub struct Rows {
    layout: Layout,
    index: Arc<Index>,
    pub len: usize,
    /// By a bit for each column of their keys.
    arrangements: Mutex<HashMap<u64, Arc<Arrangement>>>,
}

/// Under each key, rows as a slot of the index and a member of its set.
struct Arrangement {
    keys: Keys,
    groups: Vec<Vec<[u32; 2]>>,
}

fn mask(known: &Known) -> u64 {
    (0..known.len())
        .filter(|&it| known[it].is_some())
        .map(|it| 1 << it)
        .sum()
}

impl Arrangement {
    fn group(&self, known: &Known) -> &[[u32; 2]] {
        let key: Vec<u32> = known.iter().flatten().copied().collect();
        self.groups
            .get(self.keys.find(&key) as usize)
            .map_or(&[], Vec::as_slice)
    }
}

impl Rows {
    pub fn new(layout: Layout, index: Arc<Index>) -> Rows {
        Rows {
            layout,
            len: index.row_count(),
            index,
            arrangements: Mutex::default(),
        }
    }

    /// Where its own index has all that it needs.
    #[inline]
    fn slot(&self, known: &Known) -> Option<u32> {
        let columns = &self.layout.columns[..self.layout.key_width];
        let key: Option<Vec<u32>> = columns.iter().map(|&it| known[usize::from(it)]).collect();
        Some(self.index.keys().find(&key?))
    }

    /// A row of no columns is stored as one 0.
    fn last(&self, known: &Known) -> Option<u32> {
        *known
            .get(usize::from(self.layout.columns[self.layout.key_width]))
            .unwrap_or(&Some(0))
    }

    /// How many agree, if that is known without a pass over them all.
    #[inline]
    pub fn count(&self, known: &Known) -> Option<usize> {
        match (self.slot(known), self.last(known)) {
            (Some(slot), Some(last)) => Some(self.index.at(slot).contains(last).into()),
            (Some(slot), None) => Some(self.index.at(slot).len()),
            _ => lock(&self.arrangements)
                .get(&mask(known))
                .map(|it| it.group(known).len()),
        }
    }

    /// End to end.
    #[inline]
    pub fn matching(&self, known: &Known) -> Vec<u32> {
        let places: Vec<[u32; 2]> = match self.slot(known) {
            Some(slot) => {
                let agrees = |id: &u32| self.last(known).is_none_or(|last| last == *id);
                self.index
                    .at(slot)
                    .into_iter()
                    .filter(agrees)
                    .map(|id| [slot, id])
                    .collect()
            }
            None => self.arrangement(known).group(known).to_vec(),
        };
        let mut rows = vec![0; places.len() * known.len()];
        for (row, place) in rows.chunks_mut(known.len()).zip(places) {
            self.read(place, row);
        }
        rows
    }

    #[inline]
    pub fn has(&self, known: &Known) -> bool {
        self.count(known)
            .unwrap_or_else(|| self.arrangement(known).group(known).len())
            > 0
    }

    fn read(&self, [slot, id]: [u32; 2], row: &mut [u32]) {
        for (place, &column) in self.layout.columns.iter().enumerate() {
            row[usize::from(column)] = if place < self.layout.key_width {
                self.index.keys().id(slot, place)
            } else {
                id
            };
        }
    }

    #[inline]
    fn arrangement(&self, known: &Known) -> Arc<Arrangement> {
        let build = || {
            let (mut keys, mut groups) = (Keys::new(known.iter().flatten().count()), Vec::new());
            let (mut row, mut key) = (vec![0; known.len()], Vec::new());
            for slot in 0..self.index.keys().len() as u32 {
                for id in self.index.at(slot) {
                    self.read([slot, id], &mut row);
                    key.clear();
                    key.extend(
                        known
                            .iter()
                            .zip(&row)
                            .filter_map(|(it, &id)| it.and(Some(id))),
                    );
                    let group = keys.insert(&key) as usize;
                    groups.resize_with(groups.len().max(group + 1), Vec::new);
                    groups[group].push([slot, id]);
                }
            }
            Arc::new(Arrangement { keys, groups })
        };
        Arc::clone(
            lock(&self.arrangements)
                .entry(mask(known))
                .or_insert_with(build),
        )
    }
}
