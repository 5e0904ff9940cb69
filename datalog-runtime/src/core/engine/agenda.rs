//! The order in which the changed keys of a lattice are read, once each has changed too often.
//!
//! No one order suits all. Least first suits distances and labels, oldest first suits an acyclic graph
//! that is found from its roots, and plain rounds bound the worst case. So they take turns, each for a
//! number of reads that doubles with every cycle, and the total is a small multiple of the best one's.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use crate::core::storage::renumber;
use crate::core::thresholds::threshold;

/// The reads for each key that a turn lasts, in the first cycle. Rounds are cheaper for each key, and get more.
const READS: usize = 4;
const READS_IN_ROUNDS: usize = 16;
/// So that a small run never leaves its rounds.
const FREE_READS: usize = 1024;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Turn {
    Rounds,
    Least,
    Oldest,
    Greatest,
}

const CYCLE: [Turn; 4] = [Turn::Rounds, Turn::Least, Turn::Oldest, Turn::Greatest];

type Order<V> = fn(&V, &V) -> Ordering;

pub struct Agenda<V> {
    turns: usize,
    /// In this turn.
    reads: usize,
    /// It may hold a slot several times, and after that has been read.
    heap: BinaryHeap<Entry<V>>,
    /// By slot: whether it waits, and when it was first seen, counted from 1.
    slots: Vec<(bool, u32)>,
    seen: u32,
}

struct Entry<V> {
    value: Option<(V, Order<V>)>,
    is_least_first: bool,
    age: u32,
    slot: u32,
}

impl<V> Entry<V> {
    fn by_value(&self, other: &Self) -> Option<Ordering> {
        let ((own, order), (value, _)) = self.value.as_ref().zip(other.value.as_ref())?;
        Some(if self.is_least_first {
            order(value, own)
        } else {
            order(own, value)
        })
    }
}

impl<V> Ord for Entry<V> {
    fn cmp(&self, other: &Self) -> Ordering {
        (self.by_value(other).unwrap_or(Ordering::Equal)).then(other.age.cmp(&self.age))
    }
}

impl<V> PartialOrd for Entry<V> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<V> PartialEq for Entry<V> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl<V> Eq for Entry<V> {}

impl<V> Default for Agenda<V> {
    fn default() -> Self {
        Agenda {
            turns: 0,
            reads: 0,
            heap: BinaryHeap::new(),
            slots: Vec::new(),
            seen: 0,
        }
    }
}

impl<V> Agenda<V> {
    fn turn(&self) -> Turn {
        CYCLE[self.turns % CYCLE.len()]
    }

    /// Takes in the slots that have `changed`, of `keys` in all, and replaces them by those to read now.
    /// Says whether it holds any back. `value` gives a copy of a slot's value with its order, if it has one.
    pub fn schedule(
        &mut self,
        changed: &mut Vec<u32>,
        keys: usize,
        value: &dyn Fn(u32) -> Option<(V, Order<V>)>,
    ) -> bool {
        let reads_each = if self.turn() == Turn::Rounds {
            READS_IN_ROUNDS
        } else {
            READS
        };
        if self.reads
            > (threshold(reads_each) * keys + threshold(FREE_READS)) << (self.turns / CYCLE.len())
        {
            (self.turns, self.reads) = (self.turns + 1, 0);
            self.release(changed, keys);
        }
        if self.turn() != Turn::Rounds {
            self.slots.resize(keys, (false, 0));
            for slot in changed.drain(..) {
                self.push(slot, value);
            }
            self.pop_ties(changed);
        }
        self.reads += changed.len();
        !self.heap.is_empty()
    }

    fn push(&mut self, slot: u32, value: &dyn Fn(u32) -> Option<(V, Order<V>)>) {
        let (turn, (waits, age)) = (self.turn(), &mut self.slots[slot as usize]);
        if *age == 0 {
            self.seen += 1;
            *age = self.seen;
        }
        *waits = true;
        self.heap.push(Entry {
            value: (turn != Turn::Oldest).then(|| value(slot)).flatten(),
            is_least_first: turn == Turn::Least,
            age: *age,
            slot,
        });
    }

    fn pop_ties(&mut self, now: &mut Vec<u32>) {
        while let Some(entry) = self.heap.pop() {
            if std::mem::take(&mut self.slots[entry.slot as usize].0) {
                now.push(entry.slot);
            }
            if !now.is_empty()
                && self.heap.peek().and_then(|next| next.by_value(&entry)) != Some(Ordering::Equal)
            {
                return;
            }
        }
    }

    /// Adds all that waits to `changed`. Keys that it has not seen yet are as old as their slots say.
    fn release(&mut self, changed: &mut Vec<u32>, keys: usize) {
        self.slots.resize(keys, (false, 0));
        changed.extend(
            self.heap
                .drain()
                .map(|entry| entry.slot)
                .filter(|&it| self.slots[it as usize].0),
        );
        changed.sort_unstable();
        changed.dedup();
        for (waits, age) in &mut self.slots {
            self.seen += u32::from(*age == 0);
            (*waits, *age) = (false, if *age == 0 { self.seen } else { *age });
        }
    }

    /// Follows the table to its new slots, of which there are `len`.
    pub fn renumber(&mut self, new_slots: &[u32], len: usize) {
        if !self.slots.is_empty() {
            renumber(&mut self.slots, new_slots, len);
            let moved = |entry: Entry<V>| Entry {
                slot: new_slots[entry.slot as usize],
                ..entry
            };
            self.heap = self.heap.drain().map(moved).collect();
        }
    }
}
