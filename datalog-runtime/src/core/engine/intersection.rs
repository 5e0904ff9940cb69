//! The step of generic join: the ids that lie in several sets.

use crate::core::control::Metered;
use crate::core::storage::{Block, Set};

pub struct Intersection<'a, const WITHIN: usize, const WITHOUT: usize> {
    /// The first is the smallest, and is used up. Only probing the others keeps a join worst-case optimal.
    within: [Set<'a>; WITHIN],
    /// How many of `within` it probes.
    probed: usize,
    /// That of the second set.
    signature: u64,
    without: [Set<'a>; WITHOUT],
    /// The members of the current block that have not come yet.
    base: u32,
    bits: u64,
}

/// The ids in all of `within`, of which there is at least one, and in none of `without`.
///
/// Those after the first `required` of `within` only narrow the search, and may be passed over.
#[inline(always)]
#[allow(clippy::inline_always, reason = "its state then stays in registers")]
pub fn intersection<'a, const WITHIN: usize, const WITHOUT: usize>(
    work: &mut impl Metered,
    mut within: [Set<'a>; WITHIN],
    required: usize,
    without: [Set<'a>; WITHOUT],
) -> Intersection<'a, WITHIN, WITHOUT> {
    let is_narrow = required < WITHIN && within[..required].iter().any(|set| set.is_single());
    let probed = if is_narrow { required } else { WITHIN };
    for other in 1..probed {
        if within[other].weight() < within[0].weight() {
            within.swap(0, other);
        }
    }
    work.meter().charge(within[0].weight());
    Intersection {
        signature: if probed > 1 && within[0].weight() > 2 {
            within[1].signature()
        } else {
            u64::MAX
        },
        within,
        probed,
        without,
        base: 0,
        bits: 0,
    }
}

impl<const WITHIN: usize, const WITHOUT: usize> Iterator for Intersection<'_, WITHIN, WITHOUT> {
    type Item = u32;

    #[inline(always)]
    #[allow(clippy::inline_always, reason = "its state then stays in registers")]
    fn next(&mut self) -> Option<u32> {
        let (smallest, others) = self.within[..self.probed].split_first_mut()?;
        while self.bits == 0 {
            let Block { word, mut bits } = match smallest {
                Set::List(ids) => {
                    let place = ids
                        .iter()
                        .position(|id| self.signature >> (id & 63) & 1 == 1)?;
                    let id = ids[place];
                    *ids = &ids[place + 1..];
                    let has = |set: &Set<'_>| set.contains(id);
                    if others.iter().all(has) && !self.without.iter().any(has) {
                        return Some(id);
                    }
                    continue;
                }
                Set::Blocks(blocks) => *blocks.split_off_first()?,
                Set::Bits { first, words } => {
                    let bits = *words.split_off_first()?;
                    *first += 1;
                    Block {
                        word: *first - 1,
                        bits,
                    }
                }
            };
            for set in &*others {
                bits &= if bits == 0 { 0 } else { set.word(word) };
            }
            for set in &self.without {
                bits &= if bits == 0 { 0 } else { !set.word(word) };
            }
            (self.base, self.bits) = (word << 6, bits);
        }
        let id = self.base | self.bits.trailing_zeros();
        self.bits &= self.bits - 1;
        Some(id)
    }
}
