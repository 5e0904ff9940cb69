//! The values of a lattice while its stratum runs. They get ids only once they are final.

use std::cmp::Ordering;
use std::sync::{Mutex, PoisonError, RwLock, RwLockReadGuard};

use super::Task;
use super::agenda::Agenda;
use crate::Lattice;
use crate::core::control::Lease;
use crate::core::halt::Halt;
use crate::core::ids::Dictionary;
use crate::core::storage::{ColumnIds, Keys, Rows, Table, bytes_of, renumber};
use crate::core::threads::lock;
use crate::core::thresholds::threshold;

/// A thread merges its own offers with each other once it has this many.
const CROWD: usize = 1 << 18;

/// A pass over a long pending delta of minima reads about one in so many.
const READ_FIRST: usize = 4;

/// Offers are compared with the table this many at a time, so that their cache misses overlap.
const BATCH: usize = 128;

/// Given the values by slot, sets to `false` each flag whose offer, for its slot, is sure to change nothing.
type Subtract<V> = fn(values: &[Option<V>], slots: &[u32], offers: &[V], flags: &mut [bool]);

#[inline]
fn subtract<V>(
    values: &[Option<V>],
    slots: &[u32],
    offers: &[V],
    flags: &mut [bool],
    is_better: impl Fn(&V, &V) -> bool,
) {
    // A first loop with no branch on what it reads lets the cache misses overlap.
    let known = slots.iter().filter_map(|&slot| values.get(slot as usize));
    std::hint::black_box(known.filter(|value| value.is_some()).count());
    for ((&slot, offer), flag) in slots.iter().zip(offers).zip(flags) {
        *flag = values
            .get(slot as usize)
            .and_then(Option::as_ref)
            .is_none_or(|own| is_better(offer, own));
    }
}

pub struct LatticeValues<'d, V> {
    dictionary: &'d Dictionary<V>,
    merge: fn(&mut V, V) -> bool,
    subtract: Subtract<V>,
    /// Of a minimum or a maximum.
    order: Option<fn(&V, &V) -> Ordering>,
    is_minimum: bool,
    agenda: Mutex<Agenda<V>>,
    /// By slot of the table. Joins read, and `commit` writes between them.
    values: RwLock<Vec<Option<V>>>,
    offered: Mutex<Vec<Batch<V>>>,
}

/// What the engine needs of a [`LatticeValues`] of any type.
pub trait Values {
    /// Merges all that was offered, and counts the values that rose.
    fn commit(&self, table: &mut Table) -> u64;
    /// A [`Defer`](crate::core::storage::Defer), which says whether it moved any.
    fn defer(&self, now: &mut Vec<u32>, later: &mut Vec<u32>) -> bool;
    /// [`Agenda::schedule`].
    fn schedule(&self, changed: &mut Vec<u32>, keys: usize) -> bool;
    fn renumber(&self, new_slots: &[u32], len: usize);
    fn finish(&self, keys: &Keys) -> Result<Rows<'static>, Halt>;
    fn bytes(&self) -> usize;
}

struct Batch<V> {
    /// End to end.
    keys: Vec<u32>,
    values: Vec<V>,
}

impl<V> Default for Batch<V> {
    fn default() -> Self {
        Batch {
            keys: Vec::new(),
            values: Vec::new(),
        }
    }
}

impl<V> Batch<V> {
    fn for_each(self, width: usize, mut each: impl FnMut(&[u32], V)) {
        for (place, value) in self.values.into_iter().enumerate() {
            each(&self.keys[place * width..][..width], value);
        }
    }
}

pub fn least<V: Ord>(dictionary: &Dictionary<V>) -> LatticeValues<'_, V> {
    LatticeValues {
        order: Some(V::cmp),
        is_minimum: true,
        ..LatticeValues::new(
            dictionary,
            |own, new| (new < *own).then(|| *own = new).is_some(),
            |values, slots, offers, flags| subtract(values, slots, offers, flags, V::lt),
        )
    }
}

pub fn greatest<V: Ord>(dictionary: &Dictionary<V>) -> LatticeValues<'_, V> {
    LatticeValues {
        order: Some(V::cmp),
        ..LatticeValues::new(
            dictionary,
            |own, new| (new > *own).then(|| *own = new).is_some(),
            |values, slots, offers, flags| subtract(values, slots, offers, flags, V::gt),
        )
    }
}

pub fn joined<V: Lattice>(dictionary: &Dictionary<V>) -> LatticeValues<'_, V> {
    LatticeValues::new(dictionary, V::join, |_, _, _, _| ())
}

impl<'d, V> LatticeValues<'d, V> {
    fn new(
        dictionary: &'d Dictionary<V>,
        merge: fn(&mut V, V) -> bool,
        subtract: Subtract<V>,
    ) -> Self {
        LatticeValues {
            dictionary,
            merge,
            subtract,
            order: None,
            is_minimum: false,
            agenda: Mutex::default(),
            values: RwLock::default(),
            offered: Mutex::default(),
        }
    }

    /// One thread's access for the length of one join.
    pub fn view<'v>(&'v self, table: &'v Table) -> View<'v, V> {
        let values = self.values.read().unwrap_or_else(PoisonError::into_inner);
        View {
            merged: self,
            keys: table.keys(),
            values,
            latest: Batch::default(),
            batch: Batch::default(),
            crowd: threshold(CROWD),
            lease: self.dictionary.lease(),
        }
    }
}

/// Reads what merging into `keys` will need, in one short loop whose cache misses overlap.
fn fetch<V>(values: &[Option<V>], table: &Table, keys: &[u32]) {
    if values.len() > 1 << 14 {
        let mut slots = [0; BATCH];
        table.keys().find_all(keys, slots.iter_mut());
        let peek = |&slot: &u32| {
            usize::from(values.get(slot as usize).is_some_and(Option::is_some))
                + usize::from(table.is_changed(slot))
        };
        std::hint::black_box(slots.iter().map(peek).sum::<usize>());
    }
}

impl<V> Values for LatticeValues<'_, V> {
    fn commit(&self, table: &mut Table) -> u64 {
        let mut values = self.values.write().unwrap_or_else(PoisonError::into_inner);
        let mut risen = 0;
        for batch in lock(&self.offered).drain(..) {
            let width = table.keys().width();
            for (place, value) in batch.values.into_iter().enumerate() {
                let keys = &batch.keys[place * width..];
                if place.is_multiple_of(BATCH) {
                    fetch(&values, table, &keys[..keys.len().min(BATCH * width)]);
                }
                let key = &keys[..width];
                let slot = table.key_slot(key);
                if slot as usize >= values.len() {
                    values.resize_with(table.keys().len(), || None);
                }
                match &mut values[slot as usize] {
                    Some(own) => {
                        if !(self.merge)(own, value) {
                            continue;
                        }
                    }
                    vacant => *vacant = Some(value),
                }
                table.touch_key(slot);
                risen += 1;
            }
        }
        risen
    }

    /// Rules mostly derive a minimum from smaller ones, as a distance from a shorter one. So the
    /// least values are nearly final, and the others would probably have to be read again.
    fn defer(&self, now: &mut Vec<u32>, later: &mut Vec<u32>) -> bool {
        let Some(order) = self.order.filter(|_| self.is_minimum) else {
            return false;
        };
        let values = self.values.read().unwrap_or_else(PoisonError::into_inner);
        let value = |slot: u32| values[slot as usize].as_ref();
        let sample = now
            .iter()
            .step_by(now.len() / 64 + 1)
            .filter_map(|&slot| value(slot));
        let mut sample: Vec<&V> = sample.collect();
        let rank = sample.len() / READ_FIRST;
        let bound = *sample.select_nth_unstable_by(rank, |a, b| order(a, b)).1;
        let is_large = |slot: &mut u32| value(*slot).is_some_and(|own| order(own, bound).is_gt());
        later.extend(now.extract_if(.., is_large));
        !later.is_empty()
    }

    fn schedule(&self, changed: &mut Vec<u32>, keys: usize) -> bool {
        lock(&self.agenda).schedule(changed, keys, &|slot| {
            let values = self.values.read().unwrap_or_else(PoisonError::into_inner);
            let order = self.order?;
            Some((self.dictionary.copy(values[slot as usize].as_ref()?), order))
        })
    }

    fn bytes(&self) -> usize {
        bytes_of(&self.values.read().unwrap_or_else(PoisonError::into_inner))
    }

    fn renumber(&self, new_slots: &[u32], len: usize) {
        lock(&self.agenda).renumber(new_slots, len);
        renumber(
            &mut self.values.write().unwrap_or_else(PoisonError::into_inner),
            new_slots,
            len,
        );
    }

    fn finish(&self, keys: &Keys) -> Result<Rows<'static>, Halt> {
        let values = self.values.read().unwrap_or_else(PoisonError::into_inner);
        let slots = || {
            (0..)
                .zip(&*values)
                .filter(|(_, value)| value.is_some())
                .map(|(slot, _)| slot)
        };
        let key_column =
            |column| ColumnIds::Encoded(slots().map(|slot| keys.id(slot, column)).collect());
        let mut columns: Vec<ColumnIds<'_>> = (0..keys.width()).map(key_column).collect();
        let ids: Vec<u32> = values
            .iter()
            .flatten()
            .map(|value| self.dictionary.intern(value))
            .collect::<Result<_, _>>()?;
        let len = ids.len();
        columns.push(ColumnIds::Encoded(ids));
        Ok(Rows::Columns { len, columns })
    }
}

pub struct View<'v, V> {
    merged: &'v LatticeValues<'v, V>,
    keys: &'v Keys,
    values: RwLockReadGuard<'v, Vec<Option<V>>>,
    /// Not yet compared with the table.
    latest: Batch<V>,
    batch: Batch<V>,
    crowd: usize,
    lease: Lease,
}

impl<V> View<'_, V> {
    #[inline]
    pub fn value<const KEY: usize>(&self, key: [u32; KEY]) -> Option<&V> {
        self.values.get(self.keys.find(&key) as usize)?.as_ref()
    }

    #[inline]
    pub fn offer<const KEY: usize>(
        &mut self,
        task: &mut Task<'_>,
        key: [u32; KEY],
        value: V,
    ) -> Result<(), Halt> {
        self.latest.keys.extend_from_slice(&key);
        self.latest.values.push(value);
        if self.latest.values.len() < threshold(BATCH) {
            return Ok(());
        }
        task.offers += self.subtract();
        self.lease
            .set(|| bytes_of(&self.batch.keys) + bytes_of(&self.batch.values));
        if self.batch.values.len() < self.crowd {
            Ok(())
        } else {
            self.thin_out(task)
        }
    }

    /// Keeps those of the latest offers that may change something, and counts them.
    fn subtract(&mut self) -> usize {
        let (mut slots, mut flags) = ([0; BATCH], [true; BATCH]);
        let (width, before) = (self.keys.width(), self.batch.values.len());
        self.keys.find_all(&self.latest.keys, slots.iter_mut());
        (self.merged.subtract)(&self.values, &slots, &self.latest.values, &mut flags);
        for (place, value) in self.latest.values.drain(..).enumerate() {
            if flags[place] {
                self.batch
                    .keys
                    .extend(self.latest.keys[place * width..][..width].iter().copied());
                self.batch.values.push(value);
            }
        }
        self.latest.keys.clear();
        self.batch.values.len() - before
    }

    #[cold]
    fn thin_out(&mut self, task: &Task<'_>) -> Result<(), Halt> {
        let mut seen = Keys::new(self.keys.width());
        let mut new_keys = 0;
        std::mem::take(&mut self.batch).for_each(self.keys.width(), |key, value| {
            if let Some(own) = self.batch.values.get_mut(seen.insert(key) as usize) {
                (self.merged.merge)(own, value);
            } else {
                new_keys += u64::from(
                    self.values
                        .get(self.keys.find(key) as usize)
                        .is_none_or(Option::is_none),
                );
                self.batch.keys.extend(key);
                self.batch.values.push(value);
            }
        });
        self.crowd = threshold(CROWD).max(2 * self.batch.values.len());
        seen.check_room()?;
        task.expect_rows(new_keys)
    }
}

impl<V> Drop for View<'_, V> {
    fn drop(&mut self) {
        for batch in [&mut self.batch, &mut self.latest] {
            if !batch.values.is_empty() {
                lock(&self.merged.offered).push(std::mem::take(batch));
            }
        }
    }
}
