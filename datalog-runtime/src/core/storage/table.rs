//! A relation that is still growing.

use std::sync::Mutex;

use super::delta::PendingDelta;
use super::{
    BATCH, Block, Defer, Delta, Groups, Keys, MOST_COLUMNS, Set, SetBuf, Shard, bytes_of_sets,
    prefetch, renumber,
};
use crate::core::threads::{self, lock};
use crate::core::thresholds::threshold;

/// So many sets are freed on another thread.
const MANY_SETS: usize = 2048;

/// Groups, with what has been added since the last [`take_delta`](Table::take_delta).
pub struct Table {
    pub groups: Groups,
    directories: Vec<Directory>,
    pending: PendingDelta,
    /// Whether any rule reads its new rows. If not, the pending delta stays empty.
    pub has_delta_rules: bool,
    /// Whether some changed keys wait outside its pending delta.
    pub has_agenda: bool,
    /// The groups of all its deltas so far.
    taken: usize,
    /// The number of keys at which to look again whether they are dense.
    densify_at: usize,
}

/// Finds the slots whose keys match in some of their columns.
struct Directory {
    places: &'static [u8],
    /// How many of the table's keys it has. It has none, and is not kept up, until a join needs it.
    listed: Option<usize>,
    slots: Groups,
}

impl Directory {
    /// Adds the keys that it lacks, a batch at a time.
    fn update(&mut self, keys: &Keys) {
        let Some(listed) = self.listed.filter(|&listed| listed < keys.len()) else {
            return;
        };
        let (width, mut parts) = (self.places.len(), Vec::new());
        for first in (listed..keys.len()).step_by(BATCH) {
            let slots = first as u32..keys.len().min(first + BATCH) as u32;
            parts.clear();
            for slot in slots.clone() {
                parts.extend(self.places.iter().map(|&place| keys.id(slot, place.into())));
            }
            self.slots.keys.prefetch(&parts);
            let mut own = [0; BATCH];
            for (place, own) in own[..slots.len()].iter_mut().enumerate() {
                *own = self.slots.slot(&parts[place * width..][..width]) as usize;
            }
            prefetch(own[..slots.len()].iter().map(|&own| &self.slots.sets[own]));
            for (slot, own) in slots.zip(own) {
                self.slots.sets[own].insert(slot);
            }
        }
        self.listed = Some(keys.len());
    }
}

impl Table {
    pub fn new(key_width: usize, directories: &[&'static [u8]], has_delta_rules: bool) -> Table {
        let directory = |places: &&'static [u8]| Directory {
            places,
            listed: None,
            slots: Groups::new(places.len()),
        };
        Table {
            groups: Groups::new(key_width),
            directories: directories.iter().map(directory).collect(),
            pending: PendingDelta::default(),
            has_delta_rules,
            has_agenda: false,
            taken: 0,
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

    /// The key that a numbering or a log has given `id` to.
    #[inline]
    pub fn numbered<const KEY: usize>(&self, id: u32) -> [u32; KEY] {
        self.keys().key(id)
    }

    /// The slot of `key`. The caller must add to it where it is new.
    #[inline]
    pub fn slot(&mut self, key: &[u32]) -> u32 {
        let slot = self.key_slot(key);
        if slot as usize >= self.groups.sets.len() {
            let len = self.keys().len();
            self.groups.sets.resize_with(len, SetBuf::default);
            if self.has_delta_rules {
                self.pending.gained.resize_with(len, SetBuf::default);
            }
        }
        slot
    }

    /// The same, for a table of keys alone, such as a lattice's.
    #[inline]
    pub fn key_slot(&mut self, key: &[u32]) -> u32 {
        self.groups.keys.insert(key)
    }

    /// Must follow any addition of keys, before a join reads the table.
    #[inline]
    pub fn update_directories(&mut self) {
        for directory in &mut self.directories {
            directory.update(&self.groups.keys);
        }
    }

    pub fn build_directory(&mut self, directory: usize) {
        self.directories[directory].listed = Some(0);
        self.update_directories();
    }

    pub fn drop_directory(&mut self, directory: usize) {
        let directory = &mut self.directories[directory];
        (directory.listed, directory.slots) = (None, Groups::new(directory.places.len()));
    }

    /// See [`Shard::add`].
    #[inline]
    pub fn add(&mut self, slot: u32, new: &[Block]) {
        self.whole().add(slot, new);
    }

    #[inline]
    pub fn insert(&mut self, slot: u32, id: u32) {
        self.add(slot, &[Block::of(id)]);
    }

    /// Counts a key of a table of keys alone as changed.
    #[inline]
    pub fn touch_key(&mut self, slot: u32) {
        if self.has_delta_rules {
            self.pending.add_key(slot);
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
        if self.has_delta_rules {
            self.pending.move_slots(&new_slots, len);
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

    #[inline]
    pub fn whole(&mut self) -> Shard<'_> {
        let PendingDelta {
            gained, next_pass, ..
        } = &mut self.pending;
        Shard::new(0, &mut self.groups.sets, gained, next_pass)
    }

    /// Cuts the groups at the ascending slots `cuts`, and calls `task` on the parts in parallel.
    pub fn in_shards(&mut self, cuts: &[u32], task: &(dyn Fn(Shard<'_>) + Sync)) {
        let ends = cuts.iter().copied().chain([self.groups.sets.len() as u32]);
        let (mut sets, mut gained) = (&mut self.groups.sets[..], &mut self.pending.gained[..]);
        let mut first = 0;
        let parts = ends.map(|end| {
            let len = (end - first) as usize;
            (
                std::mem::replace(&mut first, end),
                sets.split_off_mut(..len).unwrap_or_default(),
                gained.split_off_mut(..len).unwrap_or_default(),
            )
        });
        let next_pass = Mutex::new(&mut self.pending.next_pass);
        threads::for_each(parts, |(first, sets, gained)| {
            let mut entered = Vec::new();
            task(Shard::new(first, sets, gained, &mut entered));
            lock(&next_pass).extend(entered);
        });
    }

    /// For a table of keys alone.
    #[inline]
    pub fn is_changed(&self, slot: u32) -> bool {
        self.pending.has_key(slot)
    }

    /// The sum of `size` over its sets, from an even sample.
    pub fn estimate<'a>(&'a self, size: fn(Set<'a>) -> usize) -> usize {
        let step = self.groups.sets.len() / 256 + 1;
        let sample = self.groups.sets.iter().step_by(step);
        step * sample.map(|set| size(set.as_set())).sum::<usize>()
    }

    /// How many groups its deltas have had for each block of its sets.
    #[allow(clippy::cast_precision_loss, reason = "it is an estimate")]
    pub fn waves_per_block(&self) -> f64 {
        self.taken as f64 / self.estimate(Set::weight).max(self.keys().len()).max(1) as f64
    }

    pub fn bytes(&self) -> usize {
        let directories = self.directories.iter().map(|it| it.slots.bytes());
        self.groups.bytes() + bytes_of_sets(&self.pending.gained) + directories.sum::<usize>()
    }

    pub fn has_delta(&self) -> bool {
        self.has_agenda || !self.pending.is_empty()
    }

    /// Replaces the contents of `taken` by some of its pending delta, or with `is_whole` by all.
    pub fn take_delta(&mut self, is_whole: bool, defer: &Defer<'_>, taken: &mut Delta) {
        taken.slots.clear();
        if taken.sets.len() > MANY_SETS && threads::count() > 1 {
            threads::discard(std::mem::take(&mut taken.sets));
        }
        taken.sets.clear();
        self.pending.take(is_whole, defer, taken);
        self.taken += taken.slots.len();
    }

    /// Counts all its rows as read.
    pub fn forget_delta(&mut self) {
        self.pending.clear();
    }

    /// Adds `groups` of a table with the given `keys`. Our column `n` is its column `places[n]`.
    /// It counts the rows.
    pub fn add_rearranged(
        &mut self,
        keys: &Keys,
        groups: &mut dyn Iterator<Item = (u32, &SetBuf)>,
        places: &[u8],
    ) -> usize {
        let mut rows = 0;
        let (mut source, mut row) = ([0; MOST_COLUMNS], [0; MOST_COLUMNS + 1]);
        let (width, last) = (places.len(), places.len() - 1);
        for (slot, set) in groups {
            for (column, id) in source[..keys.width()].iter_mut().enumerate() {
                *id = keys.id(slot, column);
            }
            for id in set.as_set() {
                source[keys.width()] = id;
                for (id, &place) in row[..width].iter_mut().zip(places) {
                    *id = source[place as usize];
                }
                let slot = self.slot(&row[..last]);
                self.insert(slot, row[last]);
                rows += 1;
            }
        }
        self.update_directories();
        rows
    }
}
