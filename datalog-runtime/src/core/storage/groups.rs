//! A set of ids for each key.

use super::{Keys, Set, SetBuf, bytes_of_sets};

pub struct Groups {
    pub keys: Keys,
    /// By slot.
    pub sets: Vec<SetBuf>,
}

impl Groups {
    pub fn new(key_width: usize) -> Groups {
        Groups {
            keys: Keys::new(key_width),
            sets: Vec::new(),
        }
    }

    #[inline]
    pub fn at(&self, slot: u32) -> Set<'_> {
        self.sets
            .get(slot as usize)
            .map_or(Set::EMPTY, SetBuf::as_set)
    }

    #[inline]
    pub fn get(&self, key: &[u32]) -> Set<'_> {
        self.at(self.keys.find(key))
    }

    pub fn bytes(&self) -> usize {
        self.keys.bytes() + bytes_of_sets(&self.sets)
    }

    /// The slot of `key`, with an empty set where it is new.
    #[inline]
    pub fn slot(&mut self, key: &[u32]) -> u32 {
        let slot = self.keys.insert(key);
        if slot as usize >= self.sets.len() {
            self.sets.resize_with(self.keys.len(), SetBuf::default);
        }
        slot
    }

    #[inline]
    pub fn entry(&mut self, key: &[u32]) -> &mut SetBuf {
        let slot = self.slot(key);
        &mut self.sets[slot as usize]
    }
}
