//! A linear recursion through which every key column passes unchanged.
//!
//! Each key is then a fixpoint of its own over one column: a graph search with a bitmap and a
//! queue, which stays in cache and needs neither rounds nor barriers.

use std::ops::Range;
use std::sync::Mutex;

use super::frontier::Frontier;
use super::indexes::Indexes;
use super::rule_costs::RuleCosts;
use super::work::Cursor;
use crate::core::control::{Event, Lease, Meter, Metered, Run};
use crate::core::halt::Halt;
use crate::core::storage::{Groups, Index, Set, SetBuf};
use crate::core::threads::{self, lock};

pub type SweepLoop<'s> = dyn Fn(&mut Sweep<'_>) -> Result<(), Halt> + Sync + 's;
pub type LocalSweepLoop<'s> = dyn Fn(&mut Sweep<'_>) -> Result<(), Halt> + 's;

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
    frontier: Frontier,
    grown: Vec<(u32, SetBuf)>,
    /// The rows derived for earlier keys.
    rows: u64,
    costs: RuleCosts<'a>,
    /// For `grown`, and for `frontier`.
    leases: [Lease; 2],
}

/// `shared` is `rules` again, if threads can share them.
pub fn run(
    rules: &LocalSweepLoop<'_>,
    shared: Option<&SweepLoop<'_>>,
    indexes: &Indexes,
    groups: &mut Groups,
    run: &Run,
    costs: &mut RuleCosts<'_>,
) -> Result<(), Halt> {
    run.note(Event::Swept);
    let cursor = Cursor::new(0..groups.sets.len());
    let blank = costs.clone();
    let outcome = Mutex::new((Vec::new(), costs, None));
    let work = |rules: &LocalSweepLoop<'_>, is_parallel: bool| {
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
            sweep.costs.book(&sweep.meter, sweep.derived());
            sweep.costs.rounds = sweep.frontier.most_levels;
            if sweep.frontier.has_parked {
                run.note(Event::Parked);
            }
            let (grown, costs, first_halt) = &mut *lock(&outcome);
            costs.add(&sweep.costs, first_halt.is_none() && result.is_err());
            grown.push(sweep.grown);
            if result.is_ok() {
                run.recycle(sweep.frontier.into_bitmap());
            }
            *first_halt = first_halt.or(result.err());
            result
        });
    };
    // Told that it is one of several, a thread never makes way for more.
    work(rules, shared.is_none());
    if let Some(shared) = shared
        && cursor.remaining() > 0
        && !cursor.is_stopped()
    {
        run.note(Event::ParallelSweep);
        threads::together(&|| work(shared, true));
    }
    let (grown, _, first_halt) = &mut *lock(&outcome);
    for (slot, set) in grown.drain(..).flatten() {
        groups.sets[slot as usize] = set;
    }
    first_halt.map_or(Ok(()), Err)
}

#[allow(clippy::missing_errors_doc, reason = "only generated code calls these")]
impl<'a> Sweep<'a> {
    fn new(context: Context<'a>, costs: RuleCosts<'a>) -> Sweep<'a> {
        Sweep {
            context,
            claimed: 0..0,
            meter: Meter::new(context.run),
            wants_help: false,
            slot: 0,
            seeded: 0,
            frontier: Frontier::new(context.run.bitmap(), context.run.is_profiled()),
            grown: Vec::new(),
            rows: 0,
            costs,
            leases: [context.run.lease(), context.run.lease()],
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
        if self.frontier.len() > 0 {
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
        self.seeded = self.frontier.len();
        Ok(true)
    }

    fn put_away(&mut self) -> Result<(), Halt> {
        let new = (self.frontier.len() - self.seeded) as u64;
        let found = self.frontier.finish();
        if new > 0 {
            self.leases[0].add(|| size_of::<(u32, SetBuf)>() + found.bytes());
            self.grown.push((self.slot, found));
        }
        (self.rows, self.seeded) = (self.rows + new, 0);
        self.costs.report(self.rows, self.context.run)
    }

    fn derived(&self) -> u64 {
        self.rows + (self.frontier.len() - self.seeded) as u64
    }

    /// Where there are several rules, each calls this before its turn.
    #[inline]
    pub fn enter(&mut self, rule: usize) {
        let derived = || self.rows + (self.frontier.len() - self.seeded) as u64;
        self.costs.enter(rule, &self.meter, derived);
    }

    /// The next id of this key that the rules have not seen.
    #[inline]
    pub fn pop(&mut self) -> Option<u32> {
        self.frontier.pop()
    }

    #[inline]
    pub fn insert(&mut self, id: u32) {
        self.extend(Set::List(&[id]));
    }

    #[inline]
    pub fn extend(&mut self, set: Set<'_>) {
        self.frontier.extend(set);
    }
}

impl Metered for Sweep<'_> {
    #[inline]
    fn meter(&mut self) -> &mut Meter {
        &mut self.meter
    }

    #[inline]
    fn run(&self) -> &Run {
        self.context.run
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
        self.leases[1].set(|| self.frontier.len() / 8);
        self.costs.look_around(self.derived(), run)
    }
}
