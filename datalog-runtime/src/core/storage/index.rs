//! A finished relation, arranged for one way of reading it.

use super::{Groups, Keys, Packed, Set, bytes_of};

/// Which columns of a relation form the key, and which the values. Any others are projected away.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Layout {
    /// The key's columns, then the values'.
    pub columns: &'static [u8],
    pub key_width: usize,
}

impl Layout {
    /// Makes the last of `columns` the only value.
    pub const fn sets(columns: &'static [u8]) -> Layout {
        Layout {
            columns,
            key_width: columns.len() - 1,
        }
    }

    pub fn value_width(self) -> usize {
        self.columns.len() - self.key_width
    }
}

/// Holds no row twice. Some slots may be empty.
pub enum Index {
    Grouped(Groups),
    Packed(Packed),
}

impl Index {
    #[inline]
    pub fn keys(&self) -> &Keys {
        match self {
            Index::Grouped(groups) => &groups.keys,
            Index::Packed(packed) => &packed.keys,
        }
    }

    /// For a layout of one value.
    #[inline]
    pub fn at(&self, slot: u32) -> Set<'_> {
        match self {
            Index::Grouped(groups) => groups.at(slot),
            Index::Packed(packed) => Set::List(packed.at(slot)),
        }
    }

    /// For a layout of one value.
    #[inline]
    pub fn get<const KEY: usize>(&self, key: [u32; KEY]) -> Set<'_> {
        self.at(self.keys().find(&key))
    }

    /// For a layout of several values, which is always packed.
    #[inline(always)]
    #[allow(clippy::inline_always, reason = "a call costs more than the lookup")]
    pub fn rows<const KEY: usize, const WIDTH: usize>(&self, key: [u32; KEY]) -> &[[u32; WIDTH]] {
        match self {
            Index::Packed(packed) => packed.at(packed.keys.find(&key)).as_chunks().0,
            Index::Grouped(_) => unreachable!("groups hold one value"),
        }
    }

    /// The pair that a numbering has given `id` to.
    #[inline]
    pub fn numbered(&self, id: u32) -> [u32; 2] {
        self.keys().key(id)
    }

    pub fn bytes(&self) -> usize {
        match self {
            Index::Grouped(groups) => groups.bytes(),
            Index::Packed(packed) => {
                packed.keys.bytes() + packed.starts.bytes() + bytes_of(&packed.values)
            }
        }
    }

    pub fn is_compact(&self) -> bool {
        matches!(self, Index::Packed(packed) if packed.starts.is_compact())
    }

    /// For a layout of one value.
    pub fn row_count(&self) -> usize {
        (0..self.keys().len() as u32)
            .map(|slot| self.at(slot).len())
            .sum()
    }
}
