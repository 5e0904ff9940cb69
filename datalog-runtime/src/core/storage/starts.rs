//! Where the values of each slot lie in a packed index.

use std::ops::Range;

use super::bytes_of;
use crate::core::thresholds::threshold;

/// Plain positions are quicker to read, for as long as they stay in cache.
const PLAIN_SLOTS: usize = 1 << 19;

/// The slots that share one full-width position.
pub const RUN: usize = 16;

/// Where groups have a few values each, plain positions would be a large part of the index.
#[derive(Clone)]
pub enum Run {
    Short { first: u32, offsets: [u8; RUN + 1] },
    Long(Box<[u32; RUN + 1]>),
}

impl Run {
    pub const EMPTY: Run = Run::Short {
        first: 0,
        offsets: [0; RUN + 1],
    };

    /// From the start of each of its slots, and the end of the last.
    pub fn new(starts: &[u32]) -> Run {
        let starts: [u32; RUN + 1] = std::array::from_fn(|at| starts[at]);
        let first = starts[0];
        if starts[RUN] - first <= u8::MAX.into() {
            let offsets = starts.map(|start| (start - first) as u8);
            Run::Short { first, offsets }
        } else {
            Run::Long(Box::new(starts))
        }
    }

    /// Follows its values, which have moved `distance` places on.
    pub fn shift(&mut self, distance: u32) {
        match self {
            Run::Short { first, .. } => *first += distance,
            Run::Long(starts) => starts.iter_mut().for_each(|start| *start += distance),
        }
    }
}

/// One of the two forms is empty.
pub struct Starts {
    /// The start of each slot, and the end of the last.
    plain: Vec<u32>,
    runs: Vec<Run>,
}

impl Starts {
    pub fn bytes(&self) -> usize {
        bytes_of(&self.plain) + bytes_of(&self.runs)
    }

    pub fn plain(plain: Vec<u32>) -> Starts {
        Starts {
            plain,
            runs: Vec::new(),
        }
    }

    pub fn from_runs(runs: Vec<Run>) -> Starts {
        let slots = runs.len() * RUN;
        let starts = Starts {
            plain: Vec::new(),
            runs,
        };
        if slots > threshold(PLAIN_SLOTS) {
            return starts;
        }
        let ends = (0..slots).map(|slot| starts.in_runs(slot).end as u32);
        Starts::plain(std::iter::once(0).chain(ends).collect())
    }

    pub fn is_compact(&self) -> bool {
        !self.runs.is_empty()
    }

    #[inline]
    pub fn of(&self, slot: u32) -> Range<usize> {
        match self.plain.get(slot as usize..) {
            Some(&[start, end, ..]) => start as usize..end as usize,
            _ => self.in_runs(slot as usize),
        }
    }

    #[inline]
    fn in_runs(&self, slot: usize) -> Range<usize> {
        let at = slot % RUN;
        match self.runs.get(slot / RUN) {
            Some(Run::Short { first, offsets }) => {
                *first as usize + offsets[at] as usize..*first as usize + offsets[at + 1] as usize
            }
            Some(Run::Long(starts)) => starts[at] as usize..starts[at + 1] as usize,
            None => 0..0,
        }
    }
}
