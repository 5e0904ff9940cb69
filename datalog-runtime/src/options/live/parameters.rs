//! Digests of parameters, by which the processes of a cluster see that theirs differ.
//!
//! Equal values must agree in every process. Each inherent method wins where its bound holds, and the trait's gives 0.

use std::hash::{DefaultHasher, Hash, Hasher};

use serde::Serialize;

use super::rows::stable_hash;

pub struct Digest<'p, T>(pub &'p T);

impl<T: Hash> Digest<'_, T> {
    #[must_use]
    pub fn by_hash(&self) -> u64 {
        let mut hasher = WithoutAddresses::default();
        self.0.hash(&mut hasher);
        hasher.finish()
    }
}

impl<T: Serialize> Digest<'_, T> {
    /// Of its bytes in any order, since a `HashMap` has another order in each process.
    #[must_use]
    pub fn by_serde(&self) -> u64 {
        let mut counts = [0_u64; 256];
        for byte in bincode::serialize(self.0).unwrap_or_default() {
            counts[usize::from(byte)] += 1;
        }
        stable_hash(&counts)
    }
}

pub trait Opaque {
    fn by_hash(&self) -> u64 {
        0
    }

    fn by_serde(&self) -> u64 {
        0
    }
}

impl<T> Opaque for Digest<'_, T> {}

/// A function pointer hashes as its address, which differs between processes.
#[derive(Default)]
struct WithoutAddresses(DefaultHasher);

impl Hasher for WithoutAddresses {
    fn finish(&self) -> u64 {
        self.0.finish()
    }

    fn write(&mut self, bytes: &[u8]) {
        self.0.write(bytes);
    }

    fn write_usize(&mut self, number: usize) {
        const LEAST_ADDRESS: usize = 1 << 22;
        self.0.write_usize(number.min(LEAST_ADDRESS));
    }
}
