//! A borrowed set of ids, in whichever of three forms suits its density.

/// The members among the 64 ids from `64 * word`. Never empty.
#[derive(Clone, Copy, Default)]
#[repr(C, packed(4))]
pub struct Block {
    pub word: u32,
    pub bits: u64,
}

impl Block {
    #[inline]
    pub fn of(id: u32) -> Block {
        Block {
            word: id >> 6,
            bits: 1 << (id & 63),
        }
    }
}

/// Every form is in ascending order.
#[derive(Clone, Copy)]
pub enum Set<'a> {
    List(&'a [u32]),
    Blocks(&'a [Block]),
    /// Consecutive words from the word `first`. Some may be zero, but not all.
    Bits {
        first: u32,
        words: &'a [u64],
    },
}

impl<'a> Set<'a> {
    pub const EMPTY: Set<'static> = Set::List(&[]);

    /// What a pass over it costs.
    #[inline]
    pub fn weight(self) -> usize {
        match self {
            Set::List(ids) => ids.len(),
            Set::Blocks(blocks) => blocks.len(),
            Set::Bits { words, .. } => words.len(),
        }
    }

    #[inline]
    pub fn is_empty(self) -> bool {
        self.weight() == 0
    }

    pub fn len(self) -> usize {
        match self {
            Set::List(ids) => ids.len(),
            Set::Blocks(blocks) => blocks
                .iter()
                .map(|block| block.bits.count_ones() as usize)
                .sum(),
            Set::Bits { words, .. } => words.iter().map(|word| word.count_ones() as usize).sum(),
        }
    }

    #[inline]
    pub fn contains(self, id: u32) -> bool {
        match self {
            Set::List([]) => false,
            Set::Bits { first, words } => word_at(first, words, id >> 6) >> (id & 63) & 1 == 1,
            _ => self.search(id),
        }
    }

    pub fn first(self) -> Option<u32> {
        self.into_iter().next()
    }

    pub fn has_other_than(self, id: u32) -> bool {
        self.into_iter().any(|own| own != id)
    }

    fn search(self, id: u32) -> bool {
        match self {
            Set::List(ids) => ids.binary_search(&id).is_ok(),
            _ => self.word(id >> 6) >> (id & 63) & 1 == 1,
        }
    }

    /// Its members among the 64 ids from `64 * word`.
    #[inline]
    pub fn word(self, word: u32) -> u64 {
        match self {
            Set::List(ids) => list_word(skip_while(ids, |id| id >> 6 < word), word),
            Set::Blocks(blocks) => first_word(skip_while(blocks, |block| block.word < word), word),
            Set::Bits { first, words } => word_at(first, words, word),
        }
    }

    /// A filter for a short list: it has no id whose low six bits name a clear bit. That of any other set is full.
    #[inline]
    pub fn signature(self) -> u64 {
        match self {
            Set::List(ids) if ids.len() <= 32 => {
                ids.iter().fold(0, |bits, id| bits | 1 << (id & 63))
            }
            _ => u64::MAX,
        }
    }

    /// Whether it plainly has one member.
    #[inline]
    pub fn is_single(self) -> bool {
        self.only_block()
            .is_some_and(|block| block.bits.is_power_of_two())
    }

    /// All of it, where that is plainly one block.
    #[inline]
    pub fn only_block(self) -> Option<Block> {
        match self {
            Set::List(&[id]) => Some(Block::of(id)),
            Set::Blocks(&[block]) => Some(block),
            _ => None,
        }
    }

    /// Reads a little of it, so that the processor fetches it while other work goes on.
    #[inline]
    pub fn peek(self) -> u32 {
        match self {
            Set::List(ids) => ids.first().copied().unwrap_or(0),
            Set::Blocks(blocks) => {
                blocks.first().map_or(0, |block| block.word)
                    ^ blocks.last().map_or(0, |block| block.word)
            }
            Set::Bits { words, .. } => words.first().map_or(0, |&word| word as u32),
        }
    }

    /// Whether it is a bitmap that holds all of `other`. It gives up soon after the first id that it lacks.
    pub fn plainly_covers(self, other: Set<'_>) -> bool {
        let Set::Bits { first, words } = self else {
            return false;
        };
        let has = |Block { word, bits }| bits & !word_at(first, words, word) == 0;
        match other {
            Set::List(ids) => ids.iter().all(|&id| has(Block::of(id))),
            Set::Blocks(blocks) => blocks.iter().copied().all(has),
            Set::Bits {
                first: start,
                words: wanted,
            } => {
                let before = (first.saturating_sub(start) as usize).min(wanted.len());
                let own = words
                    .get(start.saturating_sub(first) as usize..)
                    .unwrap_or(&[]);
                let (before, rest) = wanted.split_at(before);
                let (shared, after) = rest.split_at(rest.len().min(own.len()));
                let covers = |(wanted, own): (&[u64], &[u64])| {
                    wanted
                        .iter()
                        .zip(own)
                        .fold(0, |lacking, (wanted, own)| lacking | wanted & !own)
                        == 0
                };
                shared.chunks(32).zip(own.chunks(32)).all(covers)
                    && before.iter().chain(after).all(|&word| word == 0)
            }
        }
    }

    /// Tells apart the sets that are alive at one time, together with the weight.
    pub fn address(self) -> usize {
        match self {
            Set::List(ids) => ids.as_ptr().addr(),
            Set::Blocks(blocks) => blocks.as_ptr().addr(),
            Set::Bits { words, .. } => words.as_ptr().addr(),
        }
    }

    /// Replaces `lacking` by the members of `other` that it does not have, and counts them.
    pub fn lacks(self, other: Set<'_>, lacking: &mut Vec<Block>) -> usize {
        lacking.clear();
        other.append_to(lacking);
        self.remove_from(lacking, 0);
        Set::Blocks(lacking).len()
    }

    /// Cuts it into parts of at most `weight`, none of them empty.
    pub fn split(self, weight: usize, mut each: impl FnMut(Set<'a>)) {
        match self {
            Set::List(ids) => ids.chunks(weight).map(Set::List).for_each(each),
            Set::Blocks(blocks) => blocks.chunks(weight).map(Set::Blocks).for_each(each),
            Set::Bits { first, words } => {
                for (place, words) in words.chunks(weight).enumerate() {
                    let first = first + (place * weight) as u32;
                    if words.iter().any(|&word| word != 0) {
                        each(Set::Bits { first, words });
                    }
                }
            }
        }
    }

    #[inline]
    pub fn for_each_block(self, mut each: impl FnMut(Block)) {
        match self {
            Set::List(ids) => {
                for run in ids.chunk_by(|a, b| a >> 6 == b >> 6) {
                    each(Block {
                        word: run[0] >> 6,
                        bits: run.iter().fold(0, |bits, id| bits | 1 << (id & 63)),
                    });
                }
            }
            Set::Blocks(blocks) => blocks.iter().copied().for_each(each),
            Set::Bits { first, words } => {
                for (word, &bits) in (first..).zip(words) {
                    if bits != 0 {
                        each(Block { word, bits });
                    }
                }
            }
        }
    }

    pub fn append_to(self, blocks: &mut Vec<Block>) {
        match self {
            Set::Blocks(&[only]) => blocks.push(only),
            Set::Blocks(own) => blocks.extend_from_slice(own),
            _ => self.for_each_block(|block| blocks.push(block)),
        }
    }

    /// Leaves in `blocks[start..]` only the members that are in `self`.
    pub fn keep_in(self, blocks: &mut Vec<Block>, start: usize) {
        let kept = self.mask(&mut blocks[start..], 0);
        blocks.truncate(start + kept);
    }

    /// Leaves in `blocks[start..]` only the members that are not in `self`.
    pub fn remove_from(self, blocks: &mut Vec<Block>, start: usize) {
        let kept = self.subtract(&mut blocks[start..]);
        blocks.truncate(start + kept);
    }

    /// Moves the members of `blocks` that are not in `self` to its front, and counts their blocks.
    #[inline]
    pub fn subtract(self, blocks: &mut [Block]) -> usize {
        match blocks {
            _ if self.is_empty() => blocks.len(),
            [only] => {
                only.bits &= !self.word(only.word);
                usize::from(only.bits != 0)
            }
            _ => self.mask(blocks, u64::MAX),
        }
    }

    fn mask(self, tail: &mut [Block], flip: u64) -> usize {
        match self {
            Set::Bits { first, words } => mask_each(tail, flip, |word| word_at(first, words, word)),
            Set::Blocks(own) if own.len() <= 4 * tail.len() => mask_in_step(tail, flip, own),
            Set::Blocks(mut rest) => mask_each(tail, flip, |word| {
                rest = skip_while(rest, |block| block.word < word);
                first_word(rest, word)
            }),
            Set::List(mut rest) => mask_each(tail, flip, |word| {
                rest = skip_while(rest, |id| id >> 6 < word);
                list_word(rest, word)
            }),
        }
    }
}

#[inline]
fn first_word(blocks: &[Block], word: u32) -> u64 {
    blocks
        .first()
        .map_or(0, |block| if block.word == word { block.bits } else { 0 })
}

#[inline]
fn list_word(ids: &[u32], word: u32) -> u64 {
    ids.iter()
        .take_while(|&id| id >> 6 == word)
        .fold(0, |bits, id| bits | 1 << (id & 63))
}

#[inline]
fn word_at(first: u32, words: &[u64], word: u32) -> u64 {
    words
        .get(word.wrapping_sub(first) as usize)
        .copied()
        .unwrap_or(0)
}

/// Moves the blocks that stay non-empty to the front, without a branch, and counts them.
#[inline]
fn mask_each(blocks: &mut [Block], flip: u64, mut bits_of: impl FnMut(u32) -> u64) -> usize {
    let mut kept = 0;
    for at in 0..blocks.len() {
        let Block { word, bits } = blocks[at];
        let bits = bits & (bits_of(word) ^ flip);
        blocks[kept] = Block { word, bits };
        kept += usize::from(bits != 0);
    }
    kept
}

/// The same against a list of a similar length. No processor could predict which of the two moves on.
fn mask_in_step(blocks: &mut [Block], flip: u64, own: &[Block]) -> usize {
    let (mut at, mut place, mut kept) = (0, 0, 0);
    while let (Some(&Block { word, bits }), Some(other)) = (blocks.get(at), own.get(place)) {
        let left = bits & (other.bits & u64::from(word == other.word).wrapping_neg() ^ flip);
        let is_done = word <= other.word;
        blocks[kept] = Block {
            word,
            bits: if is_done { left } else { bits },
        };
        kept += usize::from(is_done) & usize::from(left != 0);
        (at, place) = (
            at + usize::from(is_done),
            place + usize::from(word >= other.word),
        );
    }
    if flip == 0 {
        return kept;
    }
    blocks.copy_within(at.., kept);
    kept + blocks.len() - at
}

/// Steps over a short prefix and searches past a long one, so a small set never pays for a large one.
#[inline]
pub(super) fn skip_while<T>(sorted: &[T], is_before: impl Fn(&T) -> bool) -> &[T] {
    const NEAR: usize = 8;
    let skipped = match sorted.get(NEAR) {
        Some(item) if is_before(item) => sorted.partition_point(is_before),
        _ => sorted.iter().take_while(|item| is_before(item)).count(),
    };
    &sorted[skipped..]
}

/// Appends the ids that are in all of `within`, of which there is at least one, and in none of `without`.
pub fn filter(within: &[Set<'_>], without: &[Set<'_>], blocks: &mut Vec<Block>) {
    let start = blocks.len();
    let smallest = (0..within.len())
        .min_by_key(|&place| within[place].weight())
        .unwrap_or(0);
    let others = within[..smallest].iter().chain(&within[smallest + 1..]);
    if let Some(Block { word, bits }) = within[smallest].only_block() {
        let bits = others.fold(bits, |bits, set| bits & set.word(word));
        let bits = without.iter().fold(
            bits,
            |bits, set| if bits == 0 { 0 } else { bits & !set.word(word) },
        );
        if bits != 0 {
            blocks.push(Block { word, bits });
        }
        return;
    }
    if let Set::List(ids) = within[smallest] {
        let signature = others
            .clone()
            .next()
            .map_or(u64::MAX, |set| set.signature());
        for &id in ids.iter().filter(|&id| signature >> (id & 63) & 1 == 1) {
            match blocks[start..].last_mut() {
                Some(last) if last.word == id >> 6 => last.bits |= 1 << (id & 63),
                _ => blocks.push(Block::of(id)),
            }
        }
    } else {
        within[smallest].append_to(blocks);
    }
    others.for_each(|set| set.keep_in(blocks, start));
    for set in without {
        set.remove_from(blocks, start);
    }
}

pub struct Ids<'a> {
    rest: Set<'a>,
    base: u32,
    bits: u64,
}

impl<'a> IntoIterator for Set<'a> {
    type Item = u32;
    type IntoIter = Ids<'a>;

    #[inline]
    fn into_iter(self) -> Ids<'a> {
        Ids {
            rest: self,
            base: 0,
            bits: 0,
        }
    }
}

impl Iterator for Ids<'_> {
    type Item = u32;

    #[inline]
    fn next(&mut self) -> Option<u32> {
        while self.bits == 0 {
            match &mut self.rest {
                Set::List(ids) => return ids.split_off_first().copied(),
                Set::Blocks(blocks) => {
                    let block = blocks.split_off_first()?;
                    (self.base, self.bits) = (block.word << 6, block.bits);
                }
                Set::Bits { first, words } => {
                    self.bits = *words.split_off_first()?;
                    self.base = *first << 6;
                    *first += 1;
                }
            }
        }
        let id = self.base | self.bits.trailing_zeros();
        self.bits &= self.bits - 1;
        Some(id)
    }
}
