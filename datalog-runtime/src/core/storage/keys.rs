//! Numbers the distinct keys of a table.

use super::{ABSENT, BATCH, bytes_of};
use crate::core::halt::Halt;

/// This crate's own tests reach a smaller one.
const MOST_KEYS: usize = if cfg!(test) { 1 << 21 } else { ABSENT as usize };

/// A map from keys of one width to slots, which count up from 0 in order of insertion.
///
/// Dense keys of one column may be their own slots instead. Inserting one then adds all below it.
pub struct Keys {
    width: usize,
    len: usize,
    ids: Vec<u32>,
    lookup: Lookup,
}

enum Lookup {
    /// Every id below `len` is a key and its own slot, as is the empty key. `ids` is unused.
    Identity,
    /// The slot of each id, for keys of one column that are dense enough.
    Array(Vec<u32>),
    /// Open addressing, a power of two long and at most half full.
    Hashed(Vec<Bucket>),
}

#[derive(Clone, Copy)]
#[repr(C, packed(4))]
struct Bucket {
    fingerprint: u64,
    slot: u32,
}

const VACANT: Bucket = Bucket {
    fingerprint: 0,
    slot: ABSENT,
};

/// The key itself up to two columns, so that most probes never read `ids`.
#[inline]
fn fingerprint(key: &[u32]) -> u64 {
    match *key {
        [a] => u64::from(a),
        [a, b] => u64::from(a) << 32 | u64::from(b),
        _ => key.iter().fold(0, |hash, &id| mix(hash ^ u64::from(id))),
    }
}

#[inline]
fn mix(bits: u64) -> u64 {
    let product = u128::from(bits ^ 0x243F_6A88_85A3_08D3) * 0x9E37_79B9_7F4A_7C15;
    (product >> 64) as u64 ^ product as u64
}

/// Whether an array up to `id` is in proportion to `len` keys.
fn suits_array(id: u32, len: usize) -> bool {
    (id as usize) < 32 * len + 2048
}

impl Keys {
    pub fn new(width: usize) -> Keys {
        let lookup = match width {
            0 => Lookup::Identity,
            1 => Lookup::Array(Vec::new()),
            _ => Lookup::Hashed(Vec::new()),
        };
        Keys {
            width,
            len: 0,
            ids: Vec::new(),
            lookup,
        }
    }

    /// The ids below `len`, each its own slot.
    pub fn identity(len: usize) -> Keys {
        Keys {
            width: 1,
            len,
            ids: Vec::new(),
            lookup: Lookup::Identity,
        }
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.len
    }

    #[inline]
    pub fn width(&self) -> usize {
        self.width
    }

    #[inline]
    pub fn id(&self, slot: u32, column: usize) -> u32 {
        match self.lookup {
            Lookup::Identity => slot,
            _ => self.ids[slot as usize * self.width + column],
        }
    }

    #[inline]
    pub fn key<const WIDTH: usize>(&self, slot: u32) -> [u32; WIDTH] {
        std::array::from_fn(|column| self.id(slot, column))
    }

    /// The key of `slot`, where that was inserted.
    pub fn slice(&self, slot: u32) -> &[u32] {
        &self.ids[slot as usize * self.width..][..self.width]
    }

    /// Replaces the contents of `key` by the key of `slot`.
    #[inline]
    pub fn read(&self, slot: u32, key: &mut Vec<u32>) {
        key.clear();
        key.extend((0..self.width).map(|column| self.id(slot, column)));
    }

    /// The slot of `key`. Where there is none, a number that is not below `len`.
    #[inline]
    pub fn find(&self, key: &[u32]) -> u32 {
        match (&self.lookup, key) {
            (_, []) => 0,
            (Lookup::Identity, &[id]) => id,
            (Lookup::Array(slots), &[id]) => slots.get(id as usize).copied().unwrap_or(ABSENT),
            (Lookup::Hashed(buckets), _) if !buckets.is_empty() => {
                buckets[probe(buckets, &self.ids, key)].slot
            }
            _ => ABSENT,
        }
    }

    /// Reads where each of `keys`, which lie end to end, belongs, in a short loop whose cache misses overlap.
    #[inline]
    pub fn prefetch(&self, keys: &[u32]) {
        if let Lookup::Hashed(buckets) = &self.lookup
            && buckets.len() > 1 << 14
        {
            let first_slot =
                |key: &[u32]| buckets[mix(fingerprint(key)) as usize & (buckets.len() - 1)].slot;
            std::hint::black_box(
                keys.chunks_exact(self.width)
                    .fold(0, |seen, key| seen ^ first_slot(key)),
            );
        }
    }

    /// [`find`](Keys::find) for a batch of keys that lie end to end.
    #[inline]
    pub fn find_all<'s>(&self, keys: &[u32], slots: impl Iterator<Item = &'s mut u32>) {
        self.prefetch(keys);
        match self.width {
            0 => slots.for_each(|slot| *slot = 0),
            1 => slots
                .zip(keys)
                .for_each(|(slot, &id)| *slot = self.find(&[id])),
            2 => slots
                .zip(keys.as_chunks::<2>().0)
                .for_each(|(slot, key)| *slot = self.find(key)),
            width => slots
                .zip(keys.chunks_exact(width))
                .for_each(|(slot, key)| *slot = self.find(key)),
        }
    }

    /// Fails once it may have turned a key away. Keys of one column are ids, which run out first.
    #[inline]
    pub fn check_room(&self) -> Result<(), Halt> {
        if self.len == MOST_KEYS && self.width > 1 {
            Err(Halt::OutOfIds)
        } else {
            Ok(())
        }
    }

    pub fn bytes(&self) -> usize {
        bytes_of(&self.ids)
            + match &self.lookup {
                Lookup::Identity => 0,
                Lookup::Array(slots) => bytes_of(slots),
                Lookup::Hashed(buckets) => bytes_of(buckets),
            }
    }

    /// The slot of `key`, which is at least the old `len` where it is new, and wrong where [`check_room`](Keys::check_room) then fails.
    #[inline]
    pub fn insert(&mut self, key: &[u32]) -> u32 {
        let slot = match &mut self.lookup {
            Lookup::Identity if key.is_empty() => {
                self.len = 1;
                return 0;
            }
            Lookup::Identity if (key[0] as usize) < self.len => return key[0],
            Lookup::Array(slots) if (key[0] as usize) < slots.len() => &mut slots[key[0] as usize],
            Lookup::Hashed(buckets) if 2 * self.len < buckets.len() => {
                let at = probe(buckets, &self.ids, key);
                if buckets[at].slot != ABSENT {
                    return buckets[at].slot;
                }
                if self.len == MOST_KEYS && key.len() > 1 {
                    return 0;
                }
                buckets[at] = Bucket {
                    fingerprint: fingerprint(key),
                    slot: self.len as u32,
                };
                return self.push(key);
            }
            _ => return self.grow_and_insert(key),
        };
        if *slot != ABSENT {
            return *slot;
        }
        *slot = self.len as u32;
        self.push(key)
    }

    #[inline]
    fn push(&mut self, key: &[u32]) -> u32 {
        self.ids.extend(key.iter().copied());
        self.len += 1;
        (self.len - 1) as u32
    }

    #[cold]
    fn grow_and_insert(&mut self, key: &[u32]) -> u32 {
        match (&mut self.lookup, key) {
            (Lookup::Identity, &[id]) if id as usize <= self.len + self.len / 2 => {
                self.len = id as usize + 1;
            }
            (Lookup::Identity, _) => {
                self.ids = (0..self.len as u32).collect();
                self.rehash(self.len + 1);
            }
            (Lookup::Array(slots), &[id]) if suits_array(id, self.len) => {
                slots.resize((id as usize + 1).next_power_of_two().max(32), ABSENT);
            }
            (Lookup::Hashed(_), &[id])
                if suits_array(self.ids.iter().copied().fold(id, u32::max), self.len) =>
            {
                let mut slots =
                    vec![ABSENT; self.ids.iter().copied().fold(id, u32::max) as usize + 1];
                for (slot, &id) in (0..).zip(&self.ids) {
                    slots[id as usize] = slot;
                }
                self.lookup = Lookup::Array(slots);
            }
            _ => self.rehash(self.len + 1),
        }
        self.insert(key)
    }

    /// Makes each key its own slot, where at least an eighth of those would be used, and gives the old slots' keys.
    pub fn densify(&mut self) -> Option<Vec<u32>> {
        let len = *self.ids.iter().max()? as usize + 1;
        (self.width == 1 && len <= 8 * self.len)
            .then(|| std::mem::replace(self, Keys::identity(len)).ids)
    }

    /// Makes room for `additional` keys, where that saves rehashing.
    pub fn reserve(&mut self, additional: usize) {
        if matches!(&self.lookup, Lookup::Hashed(buckets) if self.width > 1 && 2 * (self.len + additional) > buckets.len())
        {
            self.rehash(self.len + additional);
        }
    }

    fn rehash(&mut self, capacity: usize) {
        // The old table goes first, to keep the peak low.
        self.lookup = Lookup::Identity;
        let mut buckets = vec![VACANT; (2 * capacity).next_power_of_two().max(16)];
        let mask = buckets.len() - 1;
        let mut batch = [0; BATCH];
        for (first, keys) in (0..)
            .step_by(BATCH)
            .zip(self.ids.chunks(BATCH * self.width))
        {
            let mut seen = 0;
            for (own, key) in batch.iter_mut().zip(keys.chunks_exact(self.width)) {
                *own = fingerprint(key);
                seen ^= buckets[mix(*own) as usize & mask].slot;
            }
            std::hint::black_box(seen);
            for (slot, &fingerprint) in (first..).zip(&batch[..keys.len() / self.width]) {
                let mut at = mix(fingerprint) as usize & mask;
                while buckets[at].slot != ABSENT {
                    at = (at + 1) & mask;
                }
                buckets[at] = Bucket { fingerprint, slot };
            }
        }
        self.lookup = Lookup::Hashed(buckets);
    }
}

/// The bucket that holds `key`, or the vacant one where it belongs.
#[inline]
fn probe(buckets: &[Bucket], ids: &[u32], key: &[u32]) -> usize {
    let wanted = fingerprint(key);
    let mask = buckets.len() - 1;
    let mut at = mix(wanted) as usize & mask;
    loop {
        let Bucket { fingerprint, slot } = buckets[at];
        if slot == ABSENT
            || fingerprint == wanted
                && (key.len() <= 2 || ids[slot as usize * key.len()..][..key.len()].iter().eq(key))
        {
            return at;
        }
        at = (at + 1) & mask;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn too_many_keys_are_an_error() {
        crate::datalog! {
            struct Cube;
            input n(u32);
            output cell(u32, u32, u32, u32);
            cell(a, b, c, a + b + c) :- n(a), n(b), n(c);
        }
        const { assert!(130 * 130 * 130 > MOST_KEYS) };
        let error = Cube {
            n: (0..130).collect(),
        }
        .run()
        .unwrap_err();
        assert!(matches!(error, crate::Error::OutOfIds { origin } if origin.relation == "cell"));
    }
}
