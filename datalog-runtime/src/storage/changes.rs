//! The rows that a table has gained and no rule has read yet.

use super::{ABSENT, Keys, SetBuf};
use crate::thresholds::threshold;

/// A backlog up to this long is taken whole and as it is.
const SHORT: usize = 4096;
/// A longer one is taken in about this many portions.
const PORTIONS: usize = 4;

#[derive(Default)]
pub struct Changes {
    pub slots: Vec<u32>,
    /// The ids that each of `slots` gained. Empty for a table of keys alone.
    pub sets: Vec<SetBuf>,
}

/// Long backlogs are worked off in passes, in the order of their keys, which keeps memory accesses
/// close together. A group that gains more while it waits for its turn is still read only once.
#[derive(Default)]
pub struct Backlog {
    changes: Changes,
    /// By slot: its place in `changes`, or `ABSENT`.
    place_of: Vec<u32>,
    /// The places before this have been taken.
    taken: usize,
    pass_end: usize,
}

impl Backlog {
    /// Makes room for `len` slots.
    #[inline]
    pub fn grow(&mut self, len: usize) {
        self.place_of.resize(len, ABSENT);
    }

    /// Follows the table to its new slots, of which there are `len`.
    pub fn move_slots(&mut self, new_slots: &[u32], len: usize) {
        self.changes
            .slots
            .iter_mut()
            .for_each(|slot| *slot = new_slots[*slot as usize]);
        self.place_of = vec![ABSENT; len];
        self.renumber();
    }

    #[inline]
    pub fn has(&self, slot: u32) -> bool {
        self.place_of
            .get(slot as usize)
            .is_some_and(|&place| place != ABSENT)
    }

    pub fn is_empty(&self) -> bool {
        self.taken == self.changes.slots.len()
    }

    /// Counts `slot` as changed, and gives its place among [`sets`](Backlog::sets).
    #[inline]
    pub fn touch(&mut self, slot: u32) -> u32 {
        let place = self.touch_key(slot);
        if place as usize == self.changes.sets.len() {
            self.changes.sets.push(SetBuf::default());
        }
        place
    }

    /// The same, for a table of keys alone.
    #[inline]
    pub fn touch_key(&mut self, slot: u32) -> u32 {
        let place = &mut self.place_of[slot as usize];
        if *place == ABSENT {
            *place = self.changes.slots.len() as u32;
            self.changes.slots.push(slot);
        }
        *place
    }

    #[inline]
    pub fn sets(&mut self) -> &mut [SetBuf] {
        &mut self.changes.sets
    }

    /// Moves the next portion, or with `is_whole` always everything, into the empty `taken`.
    pub fn take(&mut self, keys: &Keys, is_whole: bool, taken: &mut Changes) {
        if self.pass_end == 0 && (is_whole || self.changes.slots.len() <= threshold(SHORT)) {
            std::mem::swap(&mut self.changes, taken);
        } else {
            if self.pass_end == 0 {
                self.start_pass(keys);
            }
            let portion = self.taken
                ..self
                    .pass_end
                    .min(self.taken + self.pass_end.div_ceil(PORTIONS).max(threshold(SHORT)));
            self.taken = portion.end;
            taken
                .slots
                .extend_from_slice(&self.changes.slots[portion.clone()]);
            taken.sets.extend(
                self.changes
                    .sets
                    .get_mut(portion)
                    .unwrap_or_default()
                    .iter_mut()
                    .map(std::mem::take),
            );
        }
        for &slot in &taken.slots {
            self.place_of[slot as usize] = ABSENT;
        }
        if self.pass_end > 0 && self.taken == self.pass_end {
            self.changes.slots.drain(..self.taken);
            self.changes
                .sets
                .drain(..self.taken.min(self.changes.sets.len()));
            (self.taken, self.pass_end) = (0, 0);
            self.renumber();
        }
    }

    fn start_pass(&mut self, keys: &Keys) {
        let Changes { slots, sets } = &mut self.changes;
        let rank = |slot: u32| {
            if keys.width() == 1 {
                keys.id(slot, 0)
            } else {
                slot
            }
        };
        let mut order: Vec<u64> = (0..)
            .zip(&*slots)
            .map(|(place, &slot)| u64::from(rank(slot)) << 32 | place)
            .collect();
        order.sort_unstable();
        let places = || order.iter().map(|&entry| entry as u32 as usize);
        *slots = places().map(|place| slots[place]).collect();
        *sets = places()
            .map_while(|place| sets.get_mut(place).map(std::mem::take))
            .collect();
        self.pass_end = order.len();
        self.renumber();
    }

    fn renumber(&mut self) {
        for (place, &slot) in (0..).zip(&self.changes.slots).skip(self.taken) {
            self.place_of[slot as usize] = place;
        }
    }
}
