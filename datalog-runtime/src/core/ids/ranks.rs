//! Dense ids for sparse integers: each is numbered by its rank among those of the inputs.
//!
//! Sets of such ids fill their words, and arrays by id have no holes.

use crate::core::storage::{ABSENT, Set};

pub struct Ranks {
    /// For each 64 numbers: which of them have a rank, and the rank of the first.
    words: Vec<(u64, u32)>,
    /// By rank.
    numbers: Vec<u32>,
}

impl Ranks {
    /// From a bit for each number.
    pub fn new(words: &[u64]) -> Ranks {
        let mut count = 0;
        let counted = |&bits: &u64| {
            count += bits.count_ones();
            (bits, count - bits.count_ones())
        };
        Ranks {
            words: words.iter().map(counted).collect(),
            numbers: Set::Bits { first: 0, words }.into_iter().collect(),
        }
    }

    /// [`ABSENT`] where it has none.
    #[inline]
    pub fn rank(&self, number: u32) -> u32 {
        match self.words.get(number as usize >> 6) {
            Some(&(bits, first)) if bits >> (number & 63) & 1 == 1 => {
                first + (bits & ((1 << (number & 63)) - 1)).count_ones()
            }
            _ => ABSENT,
        }
    }

    #[inline]
    pub fn number(&self, rank: u32) -> u32 {
        self.numbers[rank as usize]
    }
}
