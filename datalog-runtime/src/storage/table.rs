//! A relation that is still growing.

use std::sync::atomic::{AtomicU64, Ordering};

use super::changes::{Backlog, Changes};
use super::{Block, Groups, Keys, MOST_COLUMNS, Set, SetBuf, renumber};
use crate::threads;
use crate::thresholds::threshold;

/// Groups, with what has been added since the last [`take_changes`](Table::take_changes).
pub struct Table {
    pub groups: Groups,
    directories: Vec<Directory>,
    /// `None` where no rule reads the new rows.
    backlog: Option<Backlog>,
    /// The number of keys at which to look again whether they are dense.
    densify_at: usize,
}

/// Finds the slots whose keys match in some of their columns.
struct Directory {
    places: &'static [u8],
    slots: Groups,
    key: Vec<u32>,
}

impl Table {
    pub fn new(key_width: usize, directories: &[&'static [u8]], tracks_changes: bool) -> Table {
        let directory = |places: &&'static [u8]| Directory {
            places,
            slots: Groups::new(places.len()),
            key: Vec::new(),
        };
        Table {
            groups: Groups::new(key_width),
            directories: directories.iter().map(directory).collect(),
            backlog: tracks_changes.then(Backlog::default),
            densify_at: threshold(1024),
        }
    }

    #[inline]
    pub fn keys(&self) -> &Keys {
        &self.groups.keys
    }

    #[inline]
    pub fn get<const KEY: usize>(&self, key: [u32; KEY]) -> Set<'_> {
        self.groups.get(&key)
    }

    /// The slots whose keys have `part` in the places of the `directory`th directory.
    #[inline]
    pub fn slots<const PART: usize>(&self, directory: usize, part: [u32; PART]) -> Set<'_> {
        self.directories[directory].slots.get(&part)
    }

    #[inline]
    pub fn group<const KEY: usize>(&self, slot: u32) -> ([u32; KEY], Set<'_>) {
        (self.keys().key(slot), self.groups.at(slot))
    }

    /// The slot of `key`. The caller must add to it where it is new.
    #[inline]
    pub fn slot(&mut self, key: &[u32]) -> u32 {
        let slot = self.key_slot(key);
        if slot as usize >= self.groups.sets.len() {
            self.groups
                .sets
                .resize_with(self.keys().len(), SetBuf::default);
        }
        slot
    }

    /// The same, for a table of keys alone, such as a lattice's.
    #[inline]
    pub fn key_slot(&mut self, key: &[u32]) -> u32 {
        let len = self.keys().len();
        let slot = self.groups.keys.insert(key);
        if slot as usize >= len {
            if let Some(backlog) = &mut self.backlog {
                backlog.grow(self.groups.keys.len());
            }
            for directory in &mut self.directories {
                directory.key.clear();
                directory
                    .key
                    .extend(directory.places.iter().map(|&place| key[place as usize]));
                directory.slots.entry(&directory.key).insert(slot);
            }
        }
        slot
    }

    /// `set` should hold nothing that the slot had at the last `take_changes`.
    #[inline]
    pub fn add(&mut self, slot: u32, set: Set<'_>) {
        self.groups.sets[slot as usize].add(set);
        if let Some(backlog) = &mut self.backlog {
            let place = backlog.touch(slot);
            backlog.sets()[place as usize].add(set);
        }
    }

    #[inline]
    pub fn insert(&mut self, slot: u32, id: u32) {
        self.add(slot, Set::Blocks(&[Block::of(id)]));
    }

    /// Counts a key of a table of keys alone as changed.
    #[inline]
    pub fn touch_key(&mut self, slot: u32) {
        if let Some(backlog) = &mut self.backlog {
            backlog.touch_key(slot);
        }
    }

    /// Where keys have become dense, makes them their own slots, which saves a lookup and keeps
    /// neighbours together. Gives the new slot of each old one. Nobody may hold on to a slot.
    #[inline]
    pub fn densify(&mut self) -> Option<Vec<u32>> {
        if self.keys().len() < self.densify_at || !self.directories.is_empty() {
            return None;
        }
        self.densify_at = 2 * self.keys().len();
        let new_slots = self.groups.keys.densify()?;
        let len = self.keys().len();
        if !self.groups.sets.is_empty() {
            renumber(&mut self.groups.sets, &new_slots, len);
        }
        if let Some(backlog) = &mut self.backlog {
            backlog.move_slots(&new_slots, len);
        }
        Some(new_slots)
    }

    /// Makes room for `additional` keys.
    pub fn reserve(&mut self, additional: usize) {
        if additional > 64 {
            self.groups.keys.reserve(additional);
            self.groups.sets.reserve(additional);
        }
    }

    /// Whether any rule reads its new rows.
    pub fn is_followed(&self) -> bool {
        self.backlog.is_some()
    }

    /// [`add`](Table::add) for many slots, in parallel. Each task owns a range of sets, so none needs a lock.
    ///
    /// With `counts`, it gives the number of new rows.
    pub fn add_all(&mut self, additions: &[(u32, Set<'_>)], counts: bool) -> u64 {
        let slots: Vec<u32> = additions.iter().map(|&(slot, _)| slot).collect();
        let places: Vec<u32> = self.backlog.as_mut().map_or(Vec::new(), |backlog| {
            slots.iter().map(|&slot| backlog.touch(slot)).collect()
        });
        let gained = self.backlog.as_mut().map_or(&mut [][..], Backlog::sets);
        let groups = shares(&mut self.groups.sets, &slots).map(|share| (share, counts));
        let tasks = groups.chain(shares(gained, &places).map(|share| (share, false)));
        let total = AtomicU64::new(0);
        threads::for_each(tasks, |((sets, first, targets), counts)| {
            let (mut rows, mut fresh) = (0, Vec::new());
            for (&target, &(_, set)) in targets.iter().zip(additions) {
                if let Some(own) = sets.get_mut((target as usize).wrapping_sub(first)) {
                    if counts {
                        rows += own.as_set().lacks(set, &mut fresh) as u64;
                    }
                    own.add(set);
                }
            }
            total.fetch_add(rows, Ordering::Relaxed);
        });
        total.into_inner()
    }

    #[inline]
    pub fn is_changed(&self, slot: u32) -> bool {
        self.backlog
            .as_ref()
            .is_some_and(|backlog| backlog.has(slot))
    }

    pub fn has_changes(&self) -> bool {
        self.backlog
            .as_ref()
            .is_some_and(|backlog| !backlog.is_empty())
    }

    /// Replaces the contents of `taken` by some of its changes, or with `is_whole` by all.
    pub fn take_changes(&mut self, is_whole: bool, taken: &mut Changes) {
        taken.slots.clear();
        taken.sets.clear();
        if let Some(backlog) = &mut self.backlog {
            backlog.take(&self.groups.keys, is_whole, taken);
        }
    }

    /// Adds the `changes` of a table with the given `keys`. Our column `n` is its column `places[n]`.
    pub fn add_rearranged(&mut self, keys: &Keys, changes: &Changes, places: &[u8]) {
        let (mut source, mut row) = ([0; MOST_COLUMNS], [0; MOST_COLUMNS]);
        let (width, last) = (places.len(), places.len() - 1);
        for (&slot, set) in changes.slots.iter().zip(&changes.sets) {
            for (column, id) in source[..last].iter_mut().enumerate() {
                *id = keys.id(slot, column);
            }
            for id in set.as_set() {
                source[last] = id;
                for (id, &place) in row[..width].iter_mut().zip(places) {
                    *id = source[place as usize];
                }
                let slot = self.slot(&row[..last]);
                self.insert(slot, row[last]);
            }
        }
    }
}

/// Cuts `sets` into ranges with about equally many of `targets`. Gives each with its first place.
fn shares<'s>(
    mut sets: &'s mut [SetBuf],
    targets: &'s [u32],
) -> impl Iterator<Item = (&'s mut [SetBuf], usize, &'s [u32])> {
    let mut sample: Vec<usize> = targets
        .iter()
        .step_by(targets.len() / 256 + 1)
        .map(|&target| target as usize)
        .collect();
    sample.sort_unstable();
    let step = sample.len().div_ceil(threads::count().min(16)).max(1);
    let ends: Vec<usize> = sample
        .into_iter()
        .step_by(step)
        .skip(1)
        .chain([sets.len()])
        .collect();
    let mut first = 0;
    ends.into_iter().map(move |end| {
        (
            sets.split_off_mut(..end - first).unwrap_or_default(),
            std::mem::replace(&mut first, end),
            targets,
        )
    })
}
