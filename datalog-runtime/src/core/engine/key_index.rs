//! An index on a key that is no column: the result of Rust code, a field of a pattern, or an order.
//!
//! It is built when a binding first asks, since only then may the user's code run. It holds rows of ids
//! and the hashes of their keys, so the join still checks each row that it is given. Rows that come
//! later form runs of their own, which merge as in a log-structured tree.

#![allow(clippy::missing_errors_doc, reason = "only generated code calls these")]

use std::cmp::Ordering;
use std::ops::Range;
use std::sync::{Arc, Mutex};

use foldhash::HashMap;

use super::plan::Stratum;
use crate::core::control::Lease;
use crate::core::halt::Halt;
use crate::core::storage::bytes_of;
use crate::core::threads::lock;

/// Adds the rows at these slots of a growing table. Over finished relations it adds all.
type Fill<'f> = dyn FnMut(&mut Run, Range<u32>) -> Result<(), Halt> + 'f;
/// Compares the values with two ids, where their type is ordered.
type Order<'o> = dyn Fn(u32, u32) -> Option<Ordering> + 'o;

/// By the ids of the variables that the indexed atoms share with the rest of their rule.
pub struct KeyIndex(SharedRuns, Lease);

type SharedRuns = Arc<Mutex<HashMap<Vec<u32>, Runs>>>;

/// Those that outlive one call of a query, by the address of their stratum and their number in it.
#[derive(Default)]
pub struct KeptIndexes(Mutex<HashMap<(usize, usize), SharedRuns>>);

impl KeptIndexes {
    pub(super) fn get(&self, stratum: &Stratum, number: usize, lease: Lease) -> KeyIndex {
        let place = (std::ptr::from_ref(stratum).addr(), number);
        KeyIndex(Arc::clone(lock(&self.0).entry(place).or_default()), lease)
    }
}

#[derive(Clone, Default)]
struct Runs {
    runs: Vec<Arc<Run>>,
    /// The slots that they cover.
    slots: u32,
}

/// One thread's access for the length of one join.
pub struct Seeker<'i> {
    index: &'i KeyIndex,
    group: Vec<u32>,
    latest: Runs,
}

#[derive(Default)]
pub struct Run {
    width: usize,
    /// End to end.
    ids: Vec<u32>,
    digests: Vec<u64>,
    /// A bit for each part of the key that has a digest.
    hashed: u64,
    is_ordered: bool,
    lease: Lease,
}

impl KeyIndex {
    pub(super) fn new(lease: Lease) -> KeyIndex {
        KeyIndex(Arc::default(), lease)
    }

    #[must_use]
    pub fn seeker(&self) -> Seeker<'_> {
        Seeker {
            index: self,
            group: Vec::new(),
            latest: Runs::default(),
        }
    }
}

impl Seeker<'_> {
    /// The rows of `group` in the first `slots`, sorted by the first id's value under `order`, or else by digest.
    #[inline]
    pub fn runs(
        &mut self,
        group: &[u32],
        slots: usize,
        fill: &mut Fill<'_>,
        order: Option<&Order<'_>>,
    ) -> Result<&[Arc<Run>], Halt> {
        if self.latest.slots as usize != slots || self.group != group {
            self.fetch(group, slots as u32, fill, order)?;
        }
        Ok(&self.latest.runs)
    }

    fn fetch(
        &mut self,
        group: &[u32],
        slots: u32,
        fill: &mut Fill<'_>,
        order: Option<&Order<'_>>,
    ) -> Result<(), Halt> {
        let mut known = lock(&self.index.0).get(group).cloned().unwrap_or_default();
        // Outside the lock, so that a stop ends it and no thread waits for another.
        if known.slots < slots {
            let mut run = Run {
                lease: self.index.1.another(),
                ..Run::default()
            };
            fill(&mut run, known.slots..slots)?;
            while let Some(older) = known
                .runs
                .pop_if(|older| older.digests.len() <= 2 * run.digests.len())
            {
                run.ids.extend(&older.ids);
                run.digests.extend(&older.digests);
            }
            known
                .runs
                .extend((!run.ids.is_empty()).then(|| Arc::new(run.sorted(order))));
            known.slots = slots;
            lock(&self.index.0).insert(group.to_vec(), known.clone());
        }
        group.clone_into(&mut self.group);
        self.latest = known;
        Ok(())
    }
}

/// Of the parts that have a bit in `hashed`.
#[inline]
fn combine(digests: &[Option<u64>], hashed: u64) -> u64 {
    let parts = digests
        .iter()
        .zip(0..u64::BITS)
        .filter(|&(_, part)| hashed >> part & 1 == 1);
    parts.fold(0, |all, (digest, _)| {
        all.rotate_left(23) ^ digest.unwrap_or(0)
    })
}

impl Run {
    #[inline]
    pub fn push(&mut self, row: &[u32], key: &[Option<u64>]) {
        self.width = row.len();
        self.hashed = (key.iter().zip(0..u64::BITS))
            .fold(0, |bits, (it, part)| bits | u64::from(it.is_some()) << part);
        self.ids.extend_from_slice(row);
        self.digests.push(combine(key, self.hashed));
        self.weigh();
    }

    #[inline]
    fn weigh(&mut self) {
        self.lease
            .set(|| size_of::<Run>() + bytes_of(&self.ids) + bytes_of(&self.digests));
    }

    fn sorted(self, order: Option<&Order<'_>>) -> Run {
        let row = |place: usize| &self.ids[place * self.width..][..self.width];
        let order = order.filter(|order| order(self.ids[0], self.ids[0]).is_some());
        let mut places: Vec<(u64, usize)> = self.digests.iter().copied().zip(0..).collect();
        places.sort_by(|&(digest, a), &(other, b)| {
            let by_value = || {
                order
                    .and_then(|order| order(row(a)[0], row(b)[0]))
                    .unwrap_or(Ordering::Equal)
            };
            digest
                .cmp(&other)
                .then_with(by_value)
                .then_with(|| row(a).cmp(row(b)))
        });
        places.dedup_by(|a, b| row(a.1) == row(b.1));
        let mut sorted = Run {
            ids: places
                .iter()
                .flat_map(|&(_, place)| row(place))
                .copied()
                .collect(),
            digests: places.iter().map(|&(digest, _)| digest).collect(),
            is_ordered: order.is_some(),
            ..self
        };
        sorted.weigh();
        sorted
    }

    /// The rows whose key may equal one with these digests.
    #[inline]
    #[must_use]
    pub fn equal<const WIDTH: usize>(&self, key: &[Option<u64>]) -> Candidates<'_, WIDTH> {
        let wanted = combine(key, self.hashed);
        let start = self.digests.partition_point(|&digest| digest < wanted);
        let len = self.digests[start..]
            .iter()
            .take_while(|&&digest| digest == wanted)
            .count();
        Candidates {
            rows: &self.all().rows[start..start + len],
            is_exact: false,
        }
    }

    #[inline]
    #[must_use]
    pub fn all<const WIDTH: usize>(&self) -> Candidates<'_, WIDTH> {
        Candidates {
            rows: self.ids.as_chunks().0,
            is_exact: self.is_ordered,
        }
    }
}

pub struct Candidates<'r, const WIDTH: usize> {
    pub rows: &'r [[u32; WIDTH]],
    /// Whether they ascend, and lie within every bound so far.
    pub is_exact: bool,
}

impl<const WIDTH: usize> Candidates<'_, WIDTH> {
    /// Whether some row is known to pass every bound so far, so that code for the next may run.
    #[inline]
    #[must_use]
    pub fn has_witness(&self) -> bool {
        self.is_exact && !self.rows.is_empty()
    }

    /// Keeps the rows on one `side` of a bound, and with `is_closed` those at it. `place` compares a value with the bound.
    pub fn narrow(
        &mut self,
        side: Ordering,
        is_closed: bool,
        place: &dyn Fn(u32) -> Option<Ordering>,
    ) {
        self.is_exact &= self.rows.first().is_none_or(|row| place(row[0]).is_some());
        if self.is_exact {
            let passes = |row: &[u32; WIDTH]| {
                place(row[0]).is_some_and(|it| it == side || is_closed && it.is_eq())
            };
            self.rows = match side {
                Ordering::Less => &self.rows[..self.rows.partition_point(passes)],
                _ => &self.rows[self.rows.partition_point(|row| !passes(row))..],
            };
        }
    }
}
