//! Numbers distinct values.

use std::hash::{BuildHasher, Hash};

use foldhash::fast::RandomState;
use hashbrown::HashTable;

use crate::core::control::Lease;
use crate::core::storage::bytes_of;

/// The caller hashes, always with the same hasher.
pub struct Interner<T> {
    pub values: Vec<T>,
    numbers: HashTable<u32>,
    pub lease: Lease,
}

impl<T> Interner<T> {
    pub fn new(lease: Lease) -> Self {
        Interner {
            values: Vec::new(),
            numbers: HashTable::new(),
            lease,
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
        self.lease
            .set(|| bytes_of(&self.values) + self.numbers.allocation_size());
        Some(number)
    }
}
