//! The groups that a join's outermost loop runs over, shared out among threads.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicU64, AtomicUsize, Ordering};

use crate::core::control::Meter;
use crate::core::halt::Halt;
use crate::core::storage::{ABSENT, Delta, Groups, Index, Keys, Set, SetBuf};
use crate::core::threads;
use crate::core::thresholds::threshold;

/// With fewer groups than this, large sets are cut into pieces.
const FEW_GROUPS: usize = 64;

#[derive(Clone, Copy)]
pub enum Source<'a> {
    Once,
    Index(&'a Index),
    Delta(&'a Delta),
    /// All of a growing table.
    Table(&'a Groups),
    Pieces(&'a [(u32, Set<'a>)]),
}

impl<'a> Source<'a> {
    pub fn len(self) -> usize {
        match self {
            Source::Once => 0,
            Source::Index(index) => index.keys().len(),
            Source::Delta(delta) => delta.slots.len(),
            Source::Table(groups) => groups.keys.len(),
            Source::Pieces(pieces) => pieces.len(),
        }
    }

    /// A slot, and a set that may be empty. For a table of keys alone, the set means nothing.
    #[inline(always)]
    #[allow(clippy::inline_always, reason = "it is most of the outermost loop")]
    pub fn at(self, place: usize) -> (u32, Set<'a>) {
        match self {
            Source::Once => (0, Set::EMPTY),
            Source::Index(index) => (place as u32, index.at(place as u32)),
            Source::Delta(delta) => (
                delta.slots[place],
                delta
                    .sets
                    .get(place)
                    .map_or(Set::List(&[0]), SetBuf::as_set),
            ),
            Source::Table(groups) => (
                place as u32,
                (groups.sets.get(place)).map_or(Set::List(&[0]), SetBuf::as_set),
            ),
            Source::Pieces(pieces) => pieces[place],
        }
    }

    /// Its sets in pieces, or nothing where it is fine as it is.
    pub fn pieces(self) -> Vec<(u32, Set<'a>)> {
        let mut pieces = Vec::new();
        let groups = (0..self.len()).map(|place| self.at(place));
        if self.len() < FEW_GROUPS {
            let weight: usize = groups.clone().map(|(_, set)| set.weight()).sum();
            if weight >= threshold(16) * self.len().max(2) {
                for (slot, set) in groups {
                    set.split((weight / 256).max(threshold(4)), |piece| {
                        pieces.push((slot, piece));
                    });
                }
            }
        }
        pieces
    }
}

/// Hands out a range of numbers in short runs.
pub struct Cursor {
    next: AtomicUsize,
    len: usize,
    step: usize,
    is_stopped: AtomicBool,
}

impl Cursor {
    pub fn new(range: Range<usize>) -> Cursor {
        Cursor {
            next: AtomicUsize::new(range.start),
            len: range.end,
            step: (range.len() / 256).clamp(1, 128),
            is_stopped: AtomicBool::new(false),
        }
    }

    pub fn claim(&self) -> Option<Range<usize>> {
        if self.remaining() == 0 || self.is_stopped() {
            return None;
        }
        let start = self.next.fetch_add(self.step, Ordering::Relaxed);
        (start < self.len).then(|| start..self.len.min(start + self.step))
    }

    pub fn remaining(&self) -> usize {
        self.len.saturating_sub(self.next.load(Ordering::Relaxed))
    }

    pub fn is_stopped(&self) -> bool {
        self.is_stopped.load(Ordering::Relaxed)
    }

    /// Refills a worker's `meter`, and says whether the worker should make way for more threads.
    pub fn wants_help(&self, meter: &mut Meter, is_parallel: bool) -> Result<bool, Halt> {
        let is_long = meter.refill();
        if self.is_stopped() {
            // The thread that stopped it has the real reason, and reports it.
            return Err(Halt::Cancelled);
        }
        Ok(is_long && !is_parallel && self.remaining() > 1 && threads::count() > 1)
    }

    /// Calls `worker`. If that fails or panics, the other workers stop too.
    pub fn guard<T, E>(&self, worker: impl FnOnce() -> Result<T, E>) -> Result<T, E> {
        struct Stop<'a>(&'a AtomicBool);
        impl Drop for Stop<'_> {
            fn drop(&mut self) {
                self.0.store(true, Ordering::Relaxed);
            }
        }
        let stop = Stop(&self.is_stopped);
        let result = worker()?;
        std::mem::forget(stop);
        Ok(result)
    }
}

/// The steps that the threads of a join may take before the engine looks at it again.
pub struct Budget {
    spent: AtomicU64,
    /// From here on no thread takes more groups.
    pause_at: u64,
    /// From here on each drops the group that it has in hand.
    stop_at: u64,
    /// The first place whose group was dropped.
    dropped: AtomicUsize,
    /// The slot that a thread had in hand when it last looked around. The costlier a group, the likelier it is.
    busy: AtomicU32,
}

impl Budget {
    pub fn new(pause_at: u64, stop_at: u64) -> Budget {
        Budget {
            spent: AtomicU64::new(0),
            pause_at,
            stop_at,
            dropped: AtomicUsize::new(usize::MAX),
            busy: AtomicU32::new(ABSENT),
        }
    }

    pub fn unlimited() -> Budget {
        Budget::new(u64::MAX, u64::MAX)
    }

    pub fn spend(&self, steps: u64) {
        self.spent.fetch_add(steps, Ordering::Relaxed);
    }

    pub fn spent(&self) -> u64 {
        self.spent.load(Ordering::Relaxed)
    }

    pub fn is_spent(&self) -> bool {
        self.spent() >= self.pause_at
    }

    pub fn is_far_outrun(&self) -> bool {
        self.spent() >= self.stop_at
    }

    pub fn note_busy(&self, slot: u32) {
        self.busy.store(slot, Ordering::Relaxed);
    }

    pub fn busy_slot(&self) -> Option<u32> {
        Some(self.busy.load(Ordering::Relaxed)).filter(|&slot| slot != ABSENT)
    }

    pub fn drop_group(&self, place: usize) {
        self.dropped.fetch_min(place, Ordering::Relaxed);
    }

    pub fn first_dropped(&self) -> Option<usize> {
        Some(self.dropped.load(Ordering::Relaxed)).filter(|&place| place != usize::MAX)
    }
}

#[derive(Clone, Copy)]
pub struct Work<'a> {
    pub source: Source<'a>,
    /// Those of the slots in `source`.
    pub keys: &'a Keys,
    pub cursor: &'a Cursor,
    pub budget: &'a Budget,
}
