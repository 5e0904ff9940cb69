//! A scratch set in which unions pile up.

use super::{Block, Set};

/// Emptying it costs in proportion to what it holds, however large the ids are.
#[derive(Default)]
pub struct Bitmap {
    words: Vec<u64>,
    /// A bit for each word that may be non-zero.
    summary: Vec<u64>,
    /// The non-zero positions of `summary`.
    regions: Vec<u32>,
}

impl Bitmap {
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.regions.is_empty()
    }

    /// At least the number of words that are not zero.
    pub fn most_words(&self) -> usize {
        64 * self.regions.len()
    }

    #[inline]
    pub fn add_block(&mut self, block: Block) {
        match self.words.get_mut(block.word as usize) {
            Some(word) if *word != 0 => *word |= block.bits,
            _ => self.add_first_block(block),
        }
    }

    fn add_first_block(&mut self, block: Block) {
        let word = block.word as usize;
        self.words_to(word)[word] = block.bits;
        self.mark(word);
    }

    /// In any order.
    #[inline]
    pub fn add_ids(&mut self, ids: &[u32]) {
        for &id in ids {
            self.add_block(Block::of(id));
        }
    }

    pub fn add(&mut self, set: Set<'_>) {
        match set {
            Set::List(ids) => self.add_ids(ids),
            Set::Blocks(blocks) => blocks.iter().for_each(|&block| self.add_block(block)),
            Set::Bits { first, words } => {
                let (first, last) = (first as usize, first as usize + words.len() - 1);
                for (own, word) in self.words_to(last)[first..].iter_mut().zip(words) {
                    *own |= word;
                }
                if first >> 6 == last >> 6 {
                    self.mark_region(
                        first >> 6,
                        u64::MAX << (first & 63) & u64::MAX >> (63 - (last & 63)),
                    );
                } else {
                    self.mark_range(first, last);
                }
            }
        }
    }

    /// The words, up to `last` at least. A caller that sets bits must [mark](Self::mark_words_of) their words.
    #[inline]
    pub fn words_to(&mut self, last: usize) -> &mut [u64] {
        if last >= self.words.len() {
            self.grow(last);
        }
        &mut self.words
    }

    #[cold]
    fn grow(&mut self, last: usize) {
        let len = (last + 1).next_power_of_two().max(8);
        // Fresh zeroed pages cost nothing until they are touched, unlike a resize.
        let mut words = vec![0; len];
        words[..self.words.len()].copy_from_slice(&self.words);
        self.words = words;
        self.summary.resize(len.div_ceil(64), 0);
    }

    /// Marks the words of `ids`, which hold all its members.
    pub fn mark_words_of(&mut self, ids: &[u32]) {
        if ids.len() > self.words.len() {
            self.mark_range(0, self.words.len() - 1);
        } else {
            for &id in ids {
                self.mark(id as usize >> 6);
            }
        }
    }

    #[inline]
    fn mark(&mut self, word: usize) {
        self.mark_region(word >> 6, 1 << (word & 63));
    }

    fn mark_range(&mut self, first: usize, last: usize) {
        for region in first >> 6..=last >> 6 {
            let low = first.saturating_sub(region << 6);
            let high = (last - (region << 6)).min(63);
            self.mark_region(region, (u64::MAX << low) & (u64::MAX >> (63 - high)));
        }
    }

    #[inline]
    fn mark_region(&mut self, region: usize, words: u64) {
        if self.summary[region] == 0 {
            self.regions.push(region as u32);
        }
        self.summary[region] |= words;
    }

    /// Moves its members to the end of `blocks`, in order.
    pub fn drain_to(&mut self, blocks: &mut Vec<Block>) {
        self.regions.sort_unstable();
        for region in self.regions.drain(..) {
            let marks = Block {
                word: region,
                bits: std::mem::take(&mut self.summary[region as usize]),
            };
            for word in Set::Blocks(&[marks]) {
                let bits = std::mem::take(&mut self.words[word as usize]);
                if bits != 0 {
                    blocks.push(Block { word, bits });
                }
            }
        }
    }
}
