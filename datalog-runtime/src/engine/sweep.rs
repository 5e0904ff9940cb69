//! A linear recursion through which every key column passes unchanged.
//!
//! Each key is then a fixpoint of its own over one column: a graph search with a bitmap and a
//! queue, which stays in cache and needs neither rounds nor barriers.

use std::ops::Range;
use std::sync::Mutex;

use super::indexes::Indexes;
use super::ledger::Ledger;
use super::work::Cursor;
use crate::control::{Event, Halt, Meter, Run};
use crate::storage::{Bitmap, Block, Groups, Index, Set, SetBuf};
use crate::threads::{self, lock};
use crate::thresholds::threshold;

/// A queue is tidied after this many visits at the earliest.
const LONG_QUEUE: usize = 1 << 14;

pub type SweepLoop<'s> = dyn Fn(&mut Sweep<'_>) -> Result<(), Halt> + Sync + 's;

#[derive(Clone, Copy)]
struct Context<'a> {
    run: &'a Run,
    indexes: &'a Indexes,
    seeds: &'a Groups,
    cursor: &'a Cursor,
    is_parallel: bool,
}

pub struct Sweep<'a> {
    context: Context<'a>,
    claimed: Range<usize>,
    meter: Meter,
    wants_help: bool,
    /// The key being searched, and how many ids it started with.
    slot: u32,
    seeded: usize,
    seen: Bitmap,
    /// `queue[visited..found]` waits for its turn. `seen` has `queue[..found]` and `dropped` more ids.
    queue: Vec<u32>,
    visited: usize,
    found: usize,
    dropped: usize,
    tidy_at: usize,
    blocks: Vec<Block>,
    grown: Vec<(u32, SetBuf)>,
    /// The rows derived for earlier keys.
    rows: u64,
    /// How many levels of this key's search have begun. Only a profile counts them.
    levels: u64,
    ledger: Ledger<'a>,
}

pub fn run(
    rules: &SweepLoop<'_>,
    indexes: &Indexes,
    groups: &mut Groups,
    run: &Run,
    ledger: &mut Ledger<'_>,
) -> Result<(), Halt> {
    run.note(Event::Swept);
    let cursor = Cursor::new(groups.sets.len());
    let blank = ledger.clone();
    let outcome = Mutex::new((Vec::new(), ledger, None));
    let work = |is_parallel: bool| {
        _ = cursor.guard(|| {
            let mut sweep = Sweep::new(
                Context {
                    run,
                    indexes,
                    seeds: groups,
                    cursor: &cursor,
                    is_parallel,
                },
                blank.clone(),
            );
            let result = rules(&mut sweep);
            sweep.ledger.book(sweep.derived());
            let (grown, ledger, first_halt) = &mut *lock(&outcome);
            ledger.add(&sweep.ledger, first_halt.is_none() && result.is_err());
            grown.push(sweep.grown);
            if result.is_ok() {
                run.recycle(sweep.seen);
            }
            *first_halt = first_halt.or(result.err());
            result
        });
    };
    work(false);
    if cursor.remaining() > 0 && !cursor.is_stopped() {
        run.note(Event::ParallelSweep);
        threads::together(&|| work(true));
    }
    let (grown, _, first_halt) = &mut *lock(&outcome);
    for (slot, set) in grown.drain(..).flatten() {
        groups.sets[slot as usize] = set;
    }
    first_halt.map_or(Ok(()), Err)
}

#[allow(clippy::missing_errors_doc, reason = "only generated code calls these")]
impl<'a> Sweep<'a> {
    fn new(context: Context<'a>, ledger: Ledger<'a>) -> Sweep<'a> {
        Sweep {
            context,
            claimed: 0..0,
            meter: Meter::new(context.run),
            wants_help: false,
            slot: 0,
            seeded: 0,
            seen: context.run.bitmap(),
            queue: Vec::new(),
            visited: 0,
            found: 0,
            dropped: 0,
            tidy_at: threshold(LONG_QUEUE),
            blocks: Vec::new(),
            grown: Vec::new(),
            rows: 0,
            levels: 0,
            ledger,
        }
    }

    #[must_use]
    pub fn index_at(&self, number: usize) -> &'a Index {
        self.context.indexes.get(number)
    }

    /// Puts the last key's result away, and starts on the next.
    #[inline]
    pub fn key<const KEY: usize>(&mut self) -> Result<Option<[u32; KEY]>, Halt> {
        Ok(self
            .advance()?
            .then(|| self.context.seeds.keys.key(self.slot)))
    }

    fn advance(&mut self) -> Result<bool, Halt> {
        if self.found > 0 {
            self.put_away()?;
        }
        if self.claimed.is_empty() && !self.wants_help {
            self.claimed = self.context.cursor.claim().unwrap_or_default();
        }
        let Some(slot) = self.claimed.next() else {
            return Ok(false);
        };
        self.slot = slot as u32;
        self.extend(self.context.seeds.at(self.slot));
        self.seeded = self.found;
        if self.context.run.is_profiled() {
            (self.levels, self.tidy_at) = (0, 0);
        }
        Ok(true)
    }

    fn put_away(&mut self) -> Result<(), Halt> {
        self.seen.mark_words_of(&self.queue[..self.found]);
        self.blocks.clear();
        self.seen.drain_to(&mut self.blocks);
        let len = self.dropped + self.found;
        let new = (len - self.seeded) as u64;
        if new > 0 {
            self.grown
                .push((self.slot, SetBuf::complete(&self.blocks, len)));
        }
        (self.visited, self.found, self.dropped, self.tidy_at) = (0, 0, 0, threshold(LONG_QUEUE));
        (self.rows, self.seeded) = (self.rows + new, 0);
        self.ledger.report(self.rows, self.context.run)
    }

    fn derived(&self) -> u64 {
        self.rows + (self.dropped + self.found - self.seeded) as u64
    }

    /// Where there are several rules, each calls this before its turn.
    #[inline]
    pub fn enter(&mut self, rule: usize) {
        let derived = || self.rows + (self.dropped + self.found - self.seeded) as u64;
        self.ledger.enter(rule, derived);
    }

    /// The next id of this key that the rules have not seen.
    #[inline]
    pub fn pop(&mut self) -> Option<u32> {
        (self.visited < self.found).then(|| {
            if self.visited >= self.tidy_at {
                self.pause();
            }
            self.visited += 1;
            self.queue[self.visited - 1]
        })
    }

    /// For a profile it comes between any two levels of the search, which are its rounds.
    #[cold]
    fn pause(&mut self) {
        if self.visited >= threshold(LONG_QUEUE) {
            self.tidy();
        }
        if self.context.run.is_profiled() {
            (self.levels, self.tidy_at) = (self.levels + 1, self.found);
            self.ledger.rounds = self.ledger.rounds.max(self.levels);
        }
    }

    /// Drops what has been visited and sorts the rest, so that indexes are read in order.
    fn tidy(&mut self) {
        self.seen.mark_words_of(&self.queue[..self.visited]);
        let mut waiting = Bitmap::default();
        waiting.add(Set::List(&self.queue[self.visited..self.found]));
        self.blocks.clear();
        waiting.drain_to(&mut self.blocks);
        for (place, id) in self.queue.iter_mut().zip(Set::Blocks(&self.blocks)) {
            *place = id;
        }
        self.dropped += self.visited;
        self.found -= std::mem::take(&mut self.visited);
        self.tidy_at = self.found.max(threshold(LONG_QUEUE));
    }

    #[inline]
    pub fn insert(&mut self, id: u32) {
        self.visit(&[id]);
    }

    #[inline]
    pub fn extend(&mut self, set: Set<'_>) {
        match set {
            Set::List(ids) => self.visit(ids),
            _ => self.visit_blocks(set),
        }
    }

    /// Without a branch on whether an id is new, which no processor could predict.
    #[inline]
    fn visit(&mut self, ascending: &[u32]) {
        let Some(&largest) = ascending.last() else {
            return;
        };
        self.reserve(ascending.len());
        let (words, queue) = (
            self.seen.words_to(largest as usize >> 6),
            &mut self.queue[..],
        );
        let mut found = self.found;
        for &id in ascending {
            let word = &mut words[id as usize >> 6];
            queue[found] = id;
            found += (!*word >> (id & 63) & 1) as usize;
            *word |= 1 << (id & 63);
        }
        self.found = found;
    }

    fn visit_blocks(&mut self, set: Set<'_>) {
        set.for_each_block(|Block { word, bits }| {
            let own = &mut self.seen.words_to(word as usize)[word as usize];
            let mut new = bits & !*own;
            *own |= bits;
            self.reserve(64);
            while new != 0 {
                self.queue[self.found] = word << 6 | new.trailing_zeros();
                self.found += 1;
                new &= new - 1;
            }
        });
    }

    #[inline]
    fn reserve(&mut self, more: usize) {
        if self.found + more > self.queue.len() {
            self.grow_queue(more);
        }
    }

    #[cold]
    fn grow_queue(&mut self, more: usize) {
        self.queue
            .resize(self.found + more.max(self.found.clamp(64, LONG_QUEUE)), 0);
    }

    /// Every iteration of every loop calls this.
    #[inline]
    pub fn tick(&mut self) -> Result<(), Halt> {
        if self.meter.spend() {
            self.look_around()
        } else {
            Ok(())
        }
    }

    #[cold]
    fn look_around(&mut self) -> Result<(), Halt> {
        let Context {
            run,
            cursor,
            is_parallel,
            ..
        } = self.context;
        self.wants_help |= cursor.wants_help(&mut self.meter, is_parallel)?;
        self.ledger.look_around(self.derived(), run)
    }
}
