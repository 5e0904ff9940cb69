//! An index as two arrays.

use super::counting::count;
use super::starts::Starts;
use super::{Check, Groups, Index, Keys, Layout, Rows, Set, SetBuf};
use crate::core::halt::Halt;

pub struct Packed {
    pub keys: Keys,
    pub(super) starts: Starts,
    /// Those of each slot are sorted by row.
    pub(super) values: Vec<u32>,
}

impl Packed {
    #[inline]
    pub fn at(&self, slot: u32) -> &[u32] {
        &self.values[self.starts.of(slot)]
    }

    /// `len` is at least the number of rows, and `len` times the width of a value fits a `u32`.
    pub fn build(
        rows: &Rows<'_>,
        len: usize,
        layout: Layout,
        check: &Check<'_>,
    ) -> Result<Index, Halt> {
        let packed = count(rows, len, layout, check)?;
        Ok(if layout.value_width() == 1 && packed.is_clustered() {
            Index::Grouped(packed.into_groups())
        } else {
            Index::Packed(packed)
        })
    }

    /// Whether sets hold at least two ids a word, judged on a sample.
    fn is_clustered(&self) -> bool {
        let sample = self.values.windows(2).step_by(self.values.len() / 512 + 1);
        let (pairs, close) = sample.fold((0, 0), |(pairs, close), pair| {
            (
                pairs + 1,
                close + usize::from(pair[0] < pair[1] && pair[0] >> 6 == pair[1] >> 6),
            )
        });
        self.values.len() >= 4 * self.keys.len() && 2 * close > pairs
    }

    fn into_groups(self) -> Groups {
        let mut blocks = Vec::new();
        let sets = (0..self.keys.len() as u32).map(|slot| {
            blocks.clear();
            Set::List(self.at(slot)).append_to(&mut blocks);
            SetBuf::from_blocks(&blocks)
        });
        Groups {
            sets: sets.collect(),
            keys: self.keys,
        }
    }
}
