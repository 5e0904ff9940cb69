//! The ids that one search has found, and the order in which it visits them.

use crate::core::storage::{Bitmap, Block, Set, SetBuf};
use crate::core::thresholds::threshold;

/// A queue is emptied once it has held this many ids, and then refilled with a portion.
const LONG_QUEUE: usize = 1 << 14;
const PORTION: usize = 1 << 11;

/// A breadth-first search. A wide level waits as bits, and is visited in ascending portions, so that
/// it takes little memory and indexes are read in order.
#[derive(Default)]
pub struct Frontier {
    seen: Bitmap,
    /// `queue[visited..found]` waits for its turn.
    queue: Vec<u32>,
    visited: usize,
    found: usize,
    /// How many of `seen` are not in `queue[..found]`.
    dropped: usize,
    pause_at: usize,
    /// What waits outside the queue: the rest of this level, descending, and the level after it.
    this_level: Vec<Block>,
    next_level: Bitmap,
    /// Whether it pauses between any two levels, to count them for a profile.
    counts_levels: bool,
    levels: u64,
    pub most_levels: u64,
    pub has_parked: bool,
}

impl Frontier {
    /// `seen` is empty.
    pub fn new(seen: Bitmap, counts_levels: bool) -> Frontier {
        let mut frontier = Frontier {
            seen,
            counts_levels,
            ..Frontier::default()
        };
        frontier.restart();
        frontier
    }

    pub fn into_bitmap(self) -> Bitmap {
        self.seen
    }

    /// The number of ids found.
    #[inline]
    pub fn len(&self) -> usize {
        self.dropped + self.found
    }

    /// Ends a search that has visited everything, and gives what it found.
    pub fn finish(&mut self) -> SetBuf {
        self.seen.mark_words_of(&self.queue[..self.found]);
        self.seen.drain_to(&mut self.this_level);
        let found = SetBuf::complete(&self.this_level, self.len());
        self.this_level.clear();
        self.restart();
        found
    }

    fn restart(&mut self) {
        (self.visited, self.found, self.dropped, self.levels) = (0, 0, 0, 0);
        self.pause_at = if self.counts_levels {
            0
        } else {
            threshold(LONG_QUEUE)
        };
    }

    #[inline]
    pub fn pop(&mut self) -> Option<u32> {
        if self.visited >= self.pause_at {
            self.pause();
        }
        (self.visited < self.found).then(|| {
            self.visited += 1;
            self.queue[self.visited - 1]
        })
    }

    #[cold]
    fn pause(&mut self) {
        let ends_level = self.this_level.is_empty();
        if !ends_level || !self.next_level.is_empty() || self.found >= threshold(LONG_QUEUE) {
            self.refill();
        }
        self.pause_at = self.found;
        if self.counts_levels {
            self.levels += u64::from(ends_level && self.visited < self.found);
            self.most_levels = self.most_levels.max(self.levels);
        } else if self.this_level.is_empty() && self.next_level.is_empty() {
            self.pause_at = self.found.max(threshold(LONG_QUEUE));
        }
    }

    /// Replaces the queue by the next portion of this level, or else by the first of the next.
    fn refill(&mut self) {
        self.seen.mark_words_of(&self.queue[..self.found]);
        self.next_level
            .add_ids(&self.queue[self.visited..self.found]);
        if self.this_level.is_empty() {
            self.next_level.drain_to(&mut self.this_level);
            self.this_level.reverse();
        }
        let len = self.len();
        (self.visited, self.found) = (0, 0);
        while self.found < threshold(PORTION)
            && let Some(block) = self.this_level.pop()
        {
            self.enqueue(block);
        }
        self.dropped = len - self.found;
        self.has_parked |= !self.this_level.is_empty();
    }

    #[inline]
    pub fn extend(&mut self, set: Set<'_>) {
        match set {
            Set::List(ids) => self.add_ids(ids),
            _ => self.add_blocks(set),
        }
    }

    /// Without a branch on whether an id is new, which no processor could predict.
    #[inline]
    fn add_ids(&mut self, ascending: &[u32]) {
        let Some(&largest) = ascending.last() else {
            return;
        };
        self.reserve(ascending.len());
        let words = self.seen.words_to(largest as usize >> 6);
        let (queue, mut found) = (&mut self.queue[..], self.found);
        for &id in ascending {
            let word = &mut words[id as usize >> 6];
            queue[found] = id;
            found += (!*word >> (id & 63) & 1) as usize;
            *word |= 1 << (id & 63);
        }
        self.found = found;
    }

    fn add_blocks(&mut self, set: Set<'_>) {
        set.for_each_block(|Block { word, bits }| {
            let own = &mut self.seen.words_to(word as usize)[word as usize];
            let new = bits & !*own;
            *own |= bits;
            self.enqueue(Block { word, bits: new });
        });
    }

    #[inline]
    fn enqueue(&mut self, Block { word, mut bits }: Block) {
        self.reserve(64);
        while bits != 0 {
            self.queue[self.found] = word << 6 | bits.trailing_zeros();
            self.found += 1;
            bits &= bits - 1;
        }
    }

    #[inline]
    fn reserve(&mut self, more: usize) {
        if self.found + more > self.queue.len() {
            self.grow(more);
        }
    }

    #[cold]
    fn grow(&mut self, more: usize) {
        let room = more.max(self.found.clamp(64, LONG_QUEUE));
        self.queue.resize(self.found + room, 0);
    }
}
