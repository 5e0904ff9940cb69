//! A linear recursion that carries sets from key to key, as a bit-vector dataflow analysis does.
//!
//! In rounds, every set that starts somewhere travels as a wave of its own. Here keys take their
//! turn in passes, ascending and descending by turns, and a key that gains something ahead of the
//! pass is read in that same pass. So waves merge, whichever way the ids run.

use std::collections::BinaryHeap;

use super::indexes::Indexes;
use super::rule_costs::RuleCosts;
use crate::core::control::{Event, Lease, Meter, Metered, Run};
use crate::core::halt::Halt;
use crate::core::storage::{Block, Groups, Index, Set, SetBuf, bytes_of_sets, filter};

pub type FlowLoop<'f> = dyn Fn(&mut Flow<'_>) -> Result<(), Halt> + 'f;

pub struct Flow<'a> {
    costs: RuleCosts<'a>,
    run: &'a Run,
    indexes: &'a Indexes,
    meter: Meter,
    groups: &'a mut Groups,
    /// By slot: what it has gained since its last turn.
    gained: Vec<SetBuf>,
    /// The ranks of the keys that wait for this pass, and for the next. The greatest goes first.
    this_pass: BinaryHeap<u32>,
    next_pass: Vec<u32>,
    /// A key's rank in this pass is its id with these bits flipped.
    flip: u32,
    position: u32,
    blocks: Vec<Block>,
    /// Counted only if anyone asks.
    rows: u64,
    lease: Lease,
    /// The steps at which its sets are measured again.
    weigh_at: u64,
}

pub fn run(
    rules: &FlowLoop<'_>,
    indexes: &Indexes,
    groups: &mut Groups,
    run: &Run,
    costs: &mut RuleCosts<'_>,
) -> Result<(), Halt> {
    run.note(Event::Flowed);
    let mut flow = Flow {
        costs: costs.clone(),
        run,
        indexes,
        meter: Meter::new(run),
        gained: groups.sets.clone(),
        this_pass: BinaryHeap::new(),
        next_pass: (0..groups.sets.len() as u32)
            .map(|slot| !groups.keys.id(slot, 0))
            .collect(),
        groups,
        flip: 0,
        position: 0,
        blocks: Vec::new(),
        rows: 0,
        lease: run.lease(),
        weigh_at: 0,
    };
    let result = rules(&mut flow).and_then(|()| flow.costs.report(flow.rows, run));
    flow.costs.book(&flow.meter, flow.rows);
    costs.add(&flow.costs, result.is_err());
    result
}

#[allow(clippy::missing_errors_doc, reason = "only generated code calls these")]
impl<'a> Flow<'a> {
    #[must_use]
    pub fn index_at(&self, number: usize) -> &'a Index {
        self.indexes.get(number)
    }

    /// The key whose turn it is, and what it has gained.
    pub fn turn(&mut self) -> Option<([u32; 1], SetBuf)> {
        if self.this_pass.is_empty() {
            self.this_pass.extend(self.next_pass.drain(..));
            self.flip = !self.flip;
            self.costs.rounds += u64::from(!self.this_pass.is_empty());
        }
        self.position = self.this_pass.pop()?;
        let key = [self.position ^ self.flip];
        Some((
            key,
            std::mem::take(&mut self.gained[self.groups.keys.find(&key) as usize]),
        ))
    }

    /// Where there are several rules, each calls this before its turn.
    #[inline]
    pub fn enter(&mut self, rule: usize) {
        self.costs.enter(rule, &self.meter, || self.rows);
    }

    #[inline]
    pub fn insert(&mut self, key: [u32; 1], id: u32) {
        self.extend(key, Set::List(&[id]));
    }

    #[inline]
    pub fn extend(&mut self, key: [u32; 1], set: Set<'_>) {
        self.extend_filtered(key, &[set], &[]);
    }

    pub fn extend_filtered(&mut self, key: [u32; 1], within: &[Set<'_>], without: &[Set<'_>]) {
        self.blocks.clear();
        filter(within, without, &mut self.blocks);
        self.groups.get(&key).remove_from(&mut self.blocks, 0);
        if self.blocks.is_empty() {
            return;
        }
        if self.run.is_observed() {
            self.rows += Set::Blocks(&self.blocks).len() as u64;
        }
        let slot = self.groups.slot(&key) as usize;
        self.groups.sets[slot].add_blocks(&self.blocks);
        self.gained
            .resize_with(self.groups.sets.len(), SetBuf::default);
        if self.gained[slot].as_set().is_empty() {
            match key[0] ^ self.flip {
                rank if rank < self.position => self.this_pass.push(rank),
                rank => self.next_pass.push(!rank),
            }
        }
        self.gained[slot].add_blocks(&self.blocks);
    }
}

impl Metered for Flow<'_> {
    #[inline]
    fn meter(&mut self) -> &mut Meter {
        &mut self.meter
    }

    #[inline]
    fn run(&self) -> &Run {
        self.run
    }

    #[cold]
    fn look_around(&mut self) -> Result<(), Halt> {
        self.meter.refill();
        if self.meter.steps() >= self.weigh_at {
            self.weigh_at = self.meter.steps() + self.gained.len() as u64 / 4;
            self.lease
                .set(|| self.groups.bytes() + bytes_of_sets(&self.gained));
        }
        self.costs.look_around(self.rows, self.run)
    }
}
