//! The delta of semi-naive evaluation: the rows that a table has gained and no rule has read yet.

use super::{Bitmap, Set, SetBuf, renumber};
use crate::core::thresholds::threshold;

/// A pending delta up to this long is taken whole and as it is.
const SHORT: usize = 4096;
/// A longer one is taken in about this many portions.
const PORTIONS: usize = 4;
/// One pass in so many leaves nothing for later, which bounds the harm of a poor choice.
const FULL_PASS: usize = 16;

#[derive(Default)]
pub struct Delta {
    pub slots: Vec<u32>,
    /// The ids that each of `slots` gained. Empty for a table of keys alone.
    pub sets: Vec<SetBuf>,
}

/// Moves some of the slots of a pass, but not all, to those of the next.
pub type Defer<'d> = dyn Fn(&mut Vec<u32>, &mut Vec<u32>) + 'd;

/// Long deltas are worked off in passes, in the order of their slots, which keeps memory accesses
/// close together. A group that gains more while it waits for its turn is still read only once.
#[derive(Default)]
pub struct PendingDelta {
    /// By slot. A table of keys alone has `is_waiting` instead.
    pub(super) gained: Vec<SetBuf>,
    is_waiting: Vec<bool>,
    /// `this_pass[taken..]` and `next_pass` are the slots that wait.
    this_pass: Vec<u32>,
    taken: usize,
    pub(super) next_pass: Vec<u32>,
    passes: usize,
}

impl PendingDelta {
    /// Follows the table to its new slots, of which there are `len`.
    pub fn move_slots(&mut self, new_slots: &[u32], len: usize) {
        for slot in self.this_pass.iter_mut().chain(&mut self.next_pass) {
            *slot = new_slots[*slot as usize];
        }
        if self.is_waiting.is_empty() {
            renumber(&mut self.gained, new_slots, len);
        } else {
            renumber(&mut self.is_waiting, new_slots, len);
        }
    }

    /// For a table of keys alone.
    #[inline]
    pub fn has_key(&self, slot: u32) -> bool {
        self.is_waiting.get(slot as usize) == Some(&true)
    }

    /// For a table of keys alone.
    #[inline]
    pub fn add_key(&mut self, slot: u32) {
        if slot as usize >= self.is_waiting.len() {
            self.is_waiting.resize(slot as usize + 1, false);
        }
        if !std::mem::replace(&mut self.is_waiting[slot as usize], true) {
            self.next_pass.push(slot);
        }
    }

    /// For a table of sets.
    pub fn clear(&mut self) {
        for slot in self.this_pass.drain(..).chain(self.next_pass.drain(..)) {
            self.gained[slot as usize] = SetBuf::default();
        }
        self.taken = 0;
    }

    pub fn is_empty(&self) -> bool {
        self.taken == self.this_pass.len() && self.next_pass.is_empty()
    }

    /// Moves the next portion, or with `is_whole` always everything, into the empty `taken`.
    pub fn take(&mut self, is_whole: bool, defer: &Defer<'_>, taken: &mut Delta) {
        let is_between_passes = self.taken == self.this_pass.len();
        if is_between_passes && (is_whole || self.next_pass.len() <= threshold(SHORT)) {
            std::mem::swap(&mut self.next_pass, &mut taken.slots);
        } else {
            if is_between_passes {
                self.start_pass(defer);
            }
            let portion = self
                .this_pass
                .len()
                .div_ceil(PORTIONS)
                .max(threshold(SHORT));
            let rest = &self.this_pass[self.taken..];
            taken
                .slots
                .extend_from_slice(&rest[..portion.min(rest.len())]);
            self.taken += taken.slots.len();
        }
        if self.is_waiting.is_empty() {
            let gain_of = |&slot: &u32| std::mem::take(&mut self.gained[slot as usize]);
            taken.sets.extend(taken.slots.iter().map(gain_of));
        } else {
            for &slot in &taken.slots {
                self.is_waiting[slot as usize] = false;
            }
        }
    }

    fn start_pass(&mut self, defer: &Defer<'_>) {
        let (mut sorted, mut blocks) = (Bitmap::default(), Vec::new());
        sorted.add_ids(&self.next_pass);
        sorted.drain_to(&mut blocks);
        self.next_pass.clear();
        self.this_pass.clear();
        self.this_pass.extend(Set::Blocks(&blocks));
        (self.taken, self.passes) = (0, self.passes + 1);
        if !self.passes.is_multiple_of(FULL_PASS) {
            defer(&mut self.this_pass, &mut self.next_pass);
        }
    }
}
