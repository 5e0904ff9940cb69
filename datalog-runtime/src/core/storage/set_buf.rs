//! An owned set of ids that changes form as it grows.

use super::set::skip_while;
use super::{Block, Set, bytes_of};

const INLINE: usize = 2;

#[derive(Clone)]
pub enum SetBuf {
    /// Most groups are tiny, and these cost no allocation.
    Inline {
        len: u8,
        blocks: [Block; INLINE],
    },
    /// Only for a scattered set that was complete when it was made.
    List(Box<[u32]>),
    Blocks(Vec<Block>),
    Bits {
        first: u32,
        words: Vec<u64>,
    },
}

impl Default for SetBuf {
    fn default() -> SetBuf {
        SetBuf::Inline {
            len: 0,
            blocks: [Block::default(); INLINE],
        }
    }
}

/// Whether a bitmap of `span` words is worth it for `blocks` non-empty ones.
fn is_dense(span: usize, blocks: usize) -> bool {
    span <= 2 * blocks + 2
}

/// Inserting into a long list moves much of it, so a growing set turns into a bitmap sooner.
fn suits_growing_bitmap(blocks: &[Block]) -> bool {
    is_dense(span(blocks), blocks.len())
        || blocks.len() >= 16 && span(blocks) <= (12 * blocks.len()).min(2048)
        || blocks.len() >= 1024 && span(blocks) <= 32 * blocks.len()
}

fn span(blocks: &[Block]) -> usize {
    (blocks[blocks.len() - 1].word - blocks[0].word) as usize + 1
}

impl SetBuf {
    pub fn from_blocks(blocks: &[Block]) -> SetBuf {
        if blocks.len() <= INLINE {
            let at = |at: usize| blocks.get(at).copied().unwrap_or_default();
            SetBuf::Inline {
                len: blocks.len() as u8,
                blocks: std::array::from_fn(at),
            }
        } else if is_dense(span(blocks), blocks.len()) {
            SetBuf::bitmap(blocks)
        } else {
            SetBuf::Blocks(blocks.to_vec())
        }
    }

    fn bitmap(blocks: &[Block]) -> SetBuf {
        let first = blocks[0].word;
        let mut words = vec![0; span(blocks)];
        for block in blocks {
            words[(block.word - first) as usize] = block.bits;
        }
        SetBuf::Bits { first, words }
    }

    /// The smallest form of a set of `len` ids that will not grow.
    pub fn complete(blocks: &[Block], len: usize) -> SetBuf {
        if blocks.len() > INLINE && len < 2 * blocks.len() && len < 2 * span(blocks) {
            let mut ids = Vec::with_capacity(len);
            ids.extend(Set::Blocks(blocks));
            SetBuf::List(ids.into())
        } else {
            SetBuf::from_blocks(blocks)
        }
    }

    #[inline]
    pub fn as_set(&self) -> Set<'_> {
        match self {
            SetBuf::Inline { len, blocks } => Set::Blocks(&blocks[..INLINE.min(*len as usize)]),
            SetBuf::List(ids) => Set::List(ids),
            SetBuf::Blocks(blocks) => Set::Blocks(blocks),
            SetBuf::Bits { first, words } => Set::Bits {
                first: *first,
                words,
            },
        }
    }

    /// Beyond its own size.
    pub fn bytes(&self) -> usize {
        match self {
            SetBuf::Inline { .. } => 0,
            SetBuf::List(ids) => size_of_val(&**ids),
            SetBuf::Blocks(blocks) => bytes_of(blocks),
            SetBuf::Bits { words, .. } => bytes_of(words),
        }
    }

    /// Reads the set's header without a branch, so that the processor fetches it early.
    #[inline]
    pub fn is_inline(&self) -> bool {
        matches!(self, SetBuf::Inline { .. })
    }

    pub fn insert(&mut self, id: u32) {
        self.add_blocks(&[Block::of(id)]);
    }

    pub fn add(&mut self, set: Set<'_>) {
        if let Set::Blocks(blocks) = set {
            return self.add_blocks(blocks);
        }
        let mut blocks = Vec::with_capacity(set.weight());
        set.append_to(&mut blocks);
        self.add_blocks(&blocks);
    }

    #[inline]
    pub fn add_blocks(&mut self, new: &[Block]) {
        match (&mut *self, new) {
            (
                SetBuf::Inline {
                    len: len @ 0,
                    blocks,
                },
                &[only],
            ) => (*len, blocks[0]) = (1, only),
            _ => self.merge_blocks(new),
        }
    }

    fn merge_blocks(&mut self, new: &[Block]) {
        let (Some(low), Some(high)) = (new.first(), new.last()) else {
            return;
        };
        match self {
            SetBuf::Inline { len: 0, .. } => *self = SetBuf::from_blocks(new),
            SetBuf::Inline { len, blocks }
                if new.len() == 1
                    && (*len == 1 || blocks.iter().any(|own| own.word == low.word)) =>
            {
                if let Some(own) = blocks[..*len as usize]
                    .iter_mut()
                    .find(|own| own.word == low.word)
                {
                    own.bits |= low.bits;
                } else {
                    *blocks = if low.word < blocks[0].word {
                        [*low, blocks[0]]
                    } else {
                        [blocks[0], *low]
                    };
                    *len = 2;
                }
            }
            SetBuf::Bits { first, words }
                if low.word >= *first && ((high.word - *first) as usize) < words.len() =>
            {
                for block in new {
                    words[(block.word - *first) as usize] |= block.bits;
                }
            }
            SetBuf::Blocks(blocks) => {
                merge(blocks, new);
                if suits_growing_bitmap(blocks) {
                    *self = SetBuf::bitmap(blocks);
                }
            }
            _ => self.rebuild_with(new),
        }
    }

    fn rebuild_with(&mut self, new: &[Block]) {
        if let SetBuf::Inline { len, blocks } = self {
            let mut merged = *blocks;
            if add_in_place(&mut merged[..*len as usize], new) == 0 {
                *blocks = merged;
                return;
            }
        }
        let own = self.as_set();
        let mut blocks = Vec::with_capacity(own.weight() + new.len());
        own.append_to(&mut blocks);
        merge(&mut blocks, new);
        *self = match blocks.len() {
            ..=INLINE => SetBuf::from_blocks(&blocks),
            _ if suits_growing_bitmap(&blocks) => SetBuf::bitmap(&blocks),
            _ => SetBuf::Blocks(blocks),
        };
        // A long bitmap that grows a word at a time must not be copied each time.
        if let SetBuf::Bits { first, words } = self
            && words.len() >= 32
        {
            let room = words.len() / 8;
            let before = room.min(*first as usize);
            words.splice(..0, std::iter::repeat_n(0, before));
            words.resize(words.len() + room, 0);
            *first -= before as u32;
        }
    }
}

pub fn bytes_of_sets(sets: &Vec<SetBuf>) -> usize {
    bytes_of(sets) + sets.iter().map(SetBuf::bytes).sum::<usize>()
}

/// Adds the new blocks whose words `blocks` has, and counts the others.
fn add_in_place(blocks: &mut [Block], new: &[Block]) -> usize {
    let mut missing = 0;
    let mut at = 0;
    for block in new {
        at = blocks.len() - skip_while(&blocks[at..], |own| own.word < block.word).len();
        match blocks.get_mut(at) {
            Some(own) if own.word == block.word => own.bits |= block.bits,
            _ => missing += 1,
        }
    }
    missing
}

fn merge(blocks: &mut Vec<Block>, new: &[Block]) {
    let mut missing = add_in_place(blocks, new);
    let mut end = blocks.len();
    blocks.resize(end + missing, Block::default());
    // From the back, so that each old block moves once.
    for block in new.iter().rev() {
        if missing == 0 {
            break;
        }
        if end > 16 && blocks[end - 16].word > block.word {
            let start = blocks[..end].partition_point(|own| own.word <= block.word);
            blocks.copy_within(start..end, start + missing);
            end = start;
        }
        while end > 0 && blocks[end - 1].word > block.word {
            end -= 1;
            blocks[end + missing] = blocks[end];
        }
        if end == 0 || blocks[end - 1].word != block.word {
            missing -= 1;
            blocks[end + missing] = *block;
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    #[test]
    fn agrees_with_a_tree_set_in_every_form() {
        let mut seed = 1_u64;
        let mut below = |bound: u32| {
            seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
            (seed >> 32) as u32 % bound
        };
        let mut forms = std::collections::HashSet::new();
        for universe in [100, 1000, 5000, 100_000, u32::MAX] {
            for batch in [1, 3, 40] {
                let (mut set, mut expected) = (SetBuf::default(), BTreeSet::new());
                for _ in 0..120 {
                    let bound = if below(100) == 0 { u32::MAX } else { universe };
                    let ids: BTreeSet<u32> = (0..batch).map(|_| below(bound)).collect();
                    let list: Vec<u32> = ids.iter().copied().collect();
                    let mut fresh = Vec::new();
                    Set::List(&list).append_to(&mut fresh);
                    set.as_set().remove_from(&mut fresh, 0);
                    assert!(
                        Set::Blocks(&fresh)
                            .into_iter()
                            .eq(ids.difference(&expected).copied())
                    );
                    set.add(Set::List(&list));
                    expected.extend(ids);
                    assert!(set.as_set().into_iter().eq(expected.iter().copied()));
                    assert!(list.iter().all(|&id| set.as_set().contains(id)));
                    forms.insert(std::mem::discriminant(&set));
                }
            }
        }
        assert_eq!(forms.len(), 3);
    }
}
