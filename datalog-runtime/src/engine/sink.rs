//! Where one thread of a join puts the rows it derives, until they are added to their table.

use std::hint::black_box;

use crate::control::Halt;
use crate::storage::{ABSENT, Bitmap, Block, Check, Groups, Set, filter};
use crate::thresholds::threshold;

/// Emptying a long log takes a while, so it looks at the run's limits after this many groups.
const CHECK_INTERVAL: usize = 1 << 12;

/// What is known is subtracted from this many groups at a time, so that their cache misses overlap.
const BATCH: usize = 64;
const BATCH_BLOCKS: usize = 1024;
/// A table with fewer groups is in cache anyway.
const CACHED_GROUPS: usize = 4096;

/// A log of groups that were new when the join began. The log may hold a row more than once.
///
/// The first set for a key goes straight to the log. More sets for the same key pile up in a
/// bitmap, so what is known is subtracted from them all in one pass.
#[derive(Default)]
#[repr(align(128))] // The sinks of two threads must not share a cache line.
pub struct Sink {
    /// Whether the last entry may still grow. It has no length until it is closed.
    is_open: bool,
    /// Where its blocks start.
    start: usize,
    pub bitmap: Bitmap,
    filtered: Vec<Block>,
    entries: Vec<Entry>,
    /// The keys of the entries, end to end, but for those that have a slot.
    keys: Vec<u32>,
    key_width: usize,
    blocks: Vec<Block>,
    /// How much of `entries`, `keys` and `blocks` is known to be new. No later entry has a slot.
    sifted: (usize, usize, usize),
    /// Takes the log, without its repeats, where that grows too long.
    spill: Option<Groups>,
    spilled_rows: u64,
    pub has_accumulated: bool,
}

#[derive(Clone, Copy)]
struct Entry {
    slot: u32,
    len: u32,
}

/// A group to add: its slot or [`ABSENT`], its key if it has no slot, and its ids.
pub type Addition<'a> = (u32, &'a [u32], Set<'a>);

impl Sink {
    /// The length of the log.
    #[inline]
    pub fn weight(&self) -> usize {
        self.blocks.len()
    }

    /// The logged groups whose keys the table lacks, with repeats.
    pub fn new_keys(&self) -> usize {
        self.keys.len() / self.key_width.max(1)
    }

    #[inline]
    fn has_open<const KEY: usize>(&self, key: [u32; KEY]) -> bool {
        self.is_open
            && self
                .keys
                .last_chunk::<KEY>()
                .is_some_and(|own| (0..KEY).all(|place| own[place] == key[place]))
    }

    #[inline]
    fn open<const KEY: usize>(&mut self, known: &Groups, key: [u32; KEY]) {
        self.end_group();
        if self.entries.len() >= self.sifted.0 + threshold(BATCH)
            || self.blocks.len() >= self.sifted.2 + BATCH_BLOCKS
        {
            self.sift(known);
        }
        self.keys.extend_from_slice(&key);
        (self.key_width, self.is_open, self.start) = (KEY, true, self.blocks.len());
    }

    #[inline]
    fn end_group(&mut self) {
        if std::mem::take(&mut self.is_open) {
            if !self.bitmap.is_empty() {
                self.drain_bitmap();
            }
            match (self.blocks.len() - self.start) as u32 {
                0 => self.keys.truncate(self.keys.len() - self.key_width),
                len => self.entries.push(Entry { slot: ABSENT, len }),
            }
        }
    }

    fn drain_bitmap(&mut self) {
        self.has_accumulated = true;
        self.bitmap.add(Set::Blocks(&self.blocks[self.start..]));
        self.blocks.truncate(self.start);
        self.bitmap.drain_to(&mut self.blocks);
    }

    pub fn close(&mut self, known: &Groups) {
        self.end_group();
        if self.entries.len() > self.sifted.0 {
            self.sift(known);
        }
    }

    /// Subtracts what is known from the latest entries, and drops those that have nothing new.
    fn sift(&mut self, known: &Groups) {
        let (first, width) = (self.sifted.0, self.key_width);
        let (_, mut key, mut block) = self.sifted;
        let batch = &mut self.entries[first..];
        known.keys.find_all(
            &self.keys[key..],
            batch.iter_mut().map(|entry| &mut entry.slot),
        );
        if known.sets.len() > CACHED_GROUPS {
            let sets = || {
                batch
                    .iter()
                    .filter_map(|entry| known.sets.get(entry.slot as usize))
            };
            black_box(sets().filter(|set| set.is_inline()).count());
            black_box(sets().fold(0, |seen, set| seen ^ set.as_set().peek()));
        }
        let (mut kept, mut kept_keys, mut kept_blocks) = self.sifted;
        for place in first..self.entries.len() {
            let Entry { mut slot, len } = self.entries[place];
            let new = known
                .at(slot)
                .sift(&mut self.blocks[block..][..len as usize]);
            if new > 0 {
                if slot as usize >= known.sets.len() {
                    slot = ABSENT;
                    move_down(&mut self.keys, key, width, &mut kept_keys);
                }
                move_down(&mut self.blocks, block, new, &mut kept_blocks);
                self.entries[kept] = Entry {
                    slot,
                    len: new as u32,
                };
                kept += 1;
            }
            key += width;
            block += len as usize;
        }
        self.sifted = (kept, kept_keys, kept_blocks);
        self.entries.truncate(kept);
        self.keys.truncate(kept_keys);
        self.blocks.truncate(kept_blocks);
    }

    #[inline]
    pub fn insert<const KEY: usize>(&mut self, known: &Groups, key: [u32; KEY], id: u32) {
        if self.has_open(key) {
            self.bitmap.add_block(Block::of(id));
        } else {
            self.insert_first(known, key, id);
        }
    }

    #[inline(never)]
    fn insert_first<const KEY: usize>(&mut self, known: &Groups, key: [u32; KEY], id: u32) {
        self.open(known, key);
        self.blocks.push(Block::of(id));
    }

    #[inline]
    pub fn extend<const KEY: usize>(&mut self, known: &Groups, key: [u32; KEY], set: Set<'_>) {
        if self.has_open(key) {
            self.bitmap.add(set);
        } else {
            self.extend_first(known, key, set);
        }
    }

    #[inline(never)]
    fn extend_first<const KEY: usize>(&mut self, known: &Groups, key: [u32; KEY], set: Set<'_>) {
        self.open(known, key);
        set.append_to(&mut self.blocks);
    }

    /// Adds the ids that are in all of `within`, of which there is at least one, and in none of `without`.
    #[inline(never)]
    pub fn extend_filtered<const KEY: usize>(
        &mut self,
        known: &Groups,
        key: [u32; KEY],
        within: &[Set<'_>],
        without: &[Set<'_>],
    ) {
        self.filtered.clear();
        filter(within, without, &mut self.filtered);
        if self.filtered.is_empty() {
            return;
        }
        if self.has_open(key) {
            self.filtered
                .iter()
                .for_each(|&block| self.bitmap.add_block(block));
        } else {
            self.open(known, key);
            Set::Blocks(&self.filtered).append_to(&mut self.blocks);
        }
    }

    /// At least the number of rows that it holds.
    pub fn most_rows(&self) -> u64 {
        self.spilled_rows + 64 * (self.blocks.len() + self.bitmap.most_words()) as u64
    }

    /// Empties the log into a table of its own, and counts the distinct rows that this has.
    pub fn spill(&mut self, known: &Groups, check: &Check<'_>) -> Result<u64, Halt> {
        self.close(known);
        let mut spill = self
            .spill
            .take()
            .unwrap_or_else(|| Groups::new(known.keys.width()));
        let (mut key, mut fresh, mut rows) = (Vec::new(), Vec::new(), self.spilled_rows);
        let result = self.for_each_logged(check, |(slot, own_key, set)| {
            if slot != ABSENT {
                known.keys.read(slot, &mut key);
            }
            let own = spill.entry(if slot == ABSENT { own_key } else { &key });
            rows += own.as_set().lacks(set, &mut fresh) as u64;
            own.add_blocks(&fresh);
        });
        self.clear();
        (self.spill, self.spilled_rows) = (Some(spill), rows);
        result.map(|()| rows)
    }

    #[inline]
    fn for_each_logged<'s>(
        &'s self,
        check: &Check<'_>,
        mut each: impl FnMut(Addition<'s>),
    ) -> Result<(), Halt> {
        let (mut keys, mut blocks) = (&self.keys[..], &self.blocks[..]);
        for (done, &Entry { slot, len }) in (1_usize..).zip(&self.entries) {
            if done.is_multiple_of(CHECK_INTERVAL) {
                check()?;
            }
            let (key, own);
            (key, keys) = keys.split_at(if slot == ABSENT { self.key_width } else { 0 });
            (own, blocks) = blocks.split_at(len as usize);
            each((slot, key, Set::Blocks(own)));
        }
        Ok(())
    }

    /// Passes on all that it holds. It must be closed.
    #[inline]
    pub fn for_each<'s>(
        &'s self,
        check: &Check<'_>,
        mut each: impl FnMut(Addition<'s>),
    ) -> Result<(), Halt> {
        self.for_each_logged(check, &mut each)?;
        if let Some(spill) = &self.spill {
            for slot in 0..spill.sets.len() as u32 {
                if (slot as usize).is_multiple_of(CHECK_INTERVAL) {
                    check()?;
                }
                each((ABSENT, spill.keys.slice(slot), spill.at(slot)));
            }
        }
        Ok(())
    }

    #[inline]
    pub fn clear(&mut self) {
        self.keys.clear();
        self.entries.clear();
        self.blocks.clear();
        (self.sifted, self.spill, self.spilled_rows) = ((0, 0, 0), None, 0);
    }
}

/// Moves `len` items from `from` to `to`, and advances `to` past them.
#[inline]
fn move_down<T: Copy>(items: &mut [T], from: usize, len: usize, to: &mut usize) {
    if from != *to {
        match len {
            1 => items[*to] = items[from],
            _ => items.copy_within(from..from + len, *to),
        }
    }
    *to += len;
}
