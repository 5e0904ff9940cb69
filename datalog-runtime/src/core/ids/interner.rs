//! Numbers distinct values.

use std::hash::{BuildHasher, Hash};

use foldhash::fast::RandomState;
use hashbrown::HashTable;

/// The caller hashes, always with the same hasher.
pub struct Interner<T> {
    pub values: Vec<T>,
    numbers: HashTable<u32>,
}

impl<T> Default for Interner<T> {
    fn default() -> Self {
        Interner {
            values: Vec::new(),
            numbers: HashTable::new(),
        }
    }
}

impl<T: Clone + Eq + Hash> Interner<T> {
    #[inline]
    pub fn find(&self, hash: u64, value: &T) -> Option<u32> {
        self.numbers
            .find(hash, |&number| self.values[number as usize] == *value)
            .copied()
    }

    /// `None` where the value is new and `capacity` values are there already.
    #[inline]
    pub fn intern(
        &mut self,
        hash: u64,
        value: &T,
        hasher: &RandomState,
        capacity: u32,
    ) -> Option<u32> {
        self.find(hash, value)
            .or_else(|| self.add(hash, value, hasher, capacity))
    }

    fn add(&mut self, hash: u64, value: &T, hasher: &RandomState, capacity: u32) -> Option<u32> {
        let number = u32::try_from(self.values.len())
            .ok()
            .filter(|&number| number < capacity)?;
        self.values.push(value.clone());
        self.numbers.insert_unique(hash, number, |&number| {
            hasher.hash_one(&self.values[number as usize])
        });
        Some(number)
    }
}
