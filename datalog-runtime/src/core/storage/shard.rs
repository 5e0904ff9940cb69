//! A range of a table's groups, which one thread adds to.

use std::hint::black_box;

use super::{Block, Set, SetBuf};

/// Groups are added to this many at a time, so that their cache misses overlap.
pub const BATCH: usize = 64;

/// With fewer groups than this, a table is in cache anyway.
pub const CACHED_GROUPS: usize = 4096;

pub struct Shard<'t> {
    /// The slot of `sets[0]`.
    first: u32,
    sets: &'t mut [SetBuf],
    /// Their pending delta. Empty where no rule reads it.
    gained: &'t mut [SetBuf],
    /// Gets the slots that enter the pending delta.
    entered: &'t mut Vec<u32>,
}

impl<'t> Shard<'t> {
    #[inline]
    pub(super) fn new(
        first: u32,
        sets: &'t mut [SetBuf],
        gained: &'t mut [SetBuf],
        entered: &'t mut Vec<u32>,
    ) -> Shard<'t> {
        Shard {
            first,
            sets,
            gained,
            entered,
        }
    }

    #[inline]
    pub fn has(&self, slot: u32) -> bool {
        (slot.wrapping_sub(self.first) as usize) < self.sets.len()
    }

    /// `new` is not empty, and holds nothing that rules have already taken from the pending delta.
    #[inline]
    pub fn add(&mut self, slot: u32, new: &[Block]) {
        let place = (slot - self.first) as usize;
        self.sets[place].add_blocks(new);
        if let Some(gained) = self.gained.get_mut(place) {
            if gained.as_set().is_empty() {
                self.entered.push(slot);
            }
            gained.add_blocks(new);
        }
    }

    /// With `counts`, it gives the number of new rows.
    pub fn add_batch(&mut self, batch: &[(u32, &[Block])], counts: bool) -> u64 {
        let places = || batch.iter().map(|&(slot, _)| (slot - self.first) as usize);
        if self.sets.len() > CACHED_GROUPS {
            let sets = || places().map(|place| &self.sets[place]);
            let gains = || places().filter_map(|place| self.gained.get(place));
            prefetch(sets());
            prefetch(gains());
        }
        let (mut rows, mut fresh) = (0, Vec::new());
        for &(slot, new) in batch {
            if counts {
                let own = self.sets[(slot - self.first) as usize].as_set();
                rows += own.lacks(Set::Blocks(new), &mut fresh) as u64;
            }
            self.add(slot, new);
        }
        rows
    }
}

/// Reads the headers of `sets` and then a little of each, in short loops whose cache misses overlap.
#[inline]
pub fn prefetch<'s>(sets: impl Iterator<Item = &'s SetBuf> + Clone) {
    black_box(sets.clone().filter(|set| set.is_inline()).count());
    black_box(sets.fold(0, |seen, set| seen ^ set.as_set().peek()));
}
