//! Where one thread of a join puts the rows it derives, until they are added to their table.

use super::cost::LOGGED_GROUP;
use super::log::Log;
use crate::core::control::{Lease, Run};
use crate::core::halt::Halt;
use crate::core::storage::{ABSENT, BATCH, Bitmap, Block, Check, Groups, Set, filter};
use crate::core::thresholds::threshold;

/// What is known is subtracted from a batch of groups at a time, or from this many blocks.
const BATCH_BLOCKS: usize = 1024;
/// A set of this weight is worth a cache miss of its own.
const LARGE_SET: usize = 8;
/// The groups of a spill between two looks at the run's limits.
const CHECK_INTERVAL: u32 = 1 << 12;

/// Logs the groups that were new when the join began.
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
    pub log: Log,
    /// Takes the log, without its repeats, where that grows too long.
    spill: Option<Groups>,
    spilled_rows: u64,
    /// For the log and for the spill.
    leases: Option<[Lease; 2]>,
    pub has_accumulated: bool,
    /// What its log has cost since a task last asked.
    pub steps: usize,
}

impl Sink {
    /// The groups whose keys the table may lack, with repeats.
    pub fn keyed_len(&self) -> usize {
        self.log.keyed_len() + self.spill.as_ref().map_or(0, |spill| spill.sets.len())
    }

    #[inline]
    fn has_open<const KEY: usize>(&self, key: [u32; KEY]) -> bool {
        self.is_open
            && self
                .log
                .keys
                .last_chunk::<KEY>()
                .is_some_and(|own| (0..KEY).all(|place| own[place] == key[place]))
    }

    #[inline]
    fn open<const KEY: usize>(&mut self, known: &Groups, key: [u32; KEY]) {
        self.end_group();
        let (groups, blocks) = self.log.unsubtracted();
        if groups >= threshold(BATCH) || blocks >= BATCH_BLOCKS {
            self.subtract(known);
        }
        self.log.keys.extend_from_slice(&key);
        (self.log.key_width, self.is_open, self.start) = (KEY, true, self.log.weight());
    }

    #[inline]
    fn end_group(&mut self) {
        if std::mem::take(&mut self.is_open) {
            if !self.bitmap.is_empty() {
                self.drain_bitmap();
            }
            self.log.end_entry(self.start);
        }
    }

    fn subtract(&mut self, known: &Groups) {
        let (groups, blocks) = self.log.unsubtracted();
        self.steps += LOGGED_GROUP * groups + blocks;
        self.log.subtract(known);
    }

    fn drain_bitmap(&mut self) {
        self.has_accumulated = true;
        self.bitmap.add(Set::Blocks(&self.log.blocks[self.start..]));
        self.log.blocks.truncate(self.start);
        self.bitmap.drain_to(&mut self.log.blocks);
    }

    pub fn close(&mut self, known: &Groups) {
        self.end_group();
        if self.log.unsubtracted().0 > 0 {
            self.subtract(known);
        }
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
        self.log.blocks.push(Block::of(id));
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
        // Late in a fixpoint most sets bring nothing new, and to see that is far cheaper than to log them.
        if set.weight() < threshold(LARGE_SET) || !known.get(&key).plainly_covers(set) {
            set.append_to(&mut self.log.blocks);
        }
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
            Set::Blocks(&self.filtered).append_to(&mut self.log.blocks);
        }
    }

    /// The spill is measured only where it `has_spilled`.
    pub fn weigh(&mut self, run: &Run, has_spilled: bool) {
        let [log, spill] = self
            .leases
            .get_or_insert_with(|| [run.lease(), run.lease()]);
        log.set(|| self.log.bytes());
        if has_spilled {
            spill.set(|| self.spill.as_ref().map_or(0, Groups::bytes));
        }
    }

    /// At least the number of rows that it holds.
    pub fn most_rows(&self) -> u64 {
        self.spilled_rows + 64 * (self.log.blocks.len() + self.bitmap.most_words()) as u64
    }

    /// Empties the log into a table of its own, and counts the distinct rows that this has.
    pub fn spill(&mut self, known: &Groups, check: &Check<'_>) -> Result<u64, Halt> {
        self.close(known);
        let mut spill = self
            .spill
            .take()
            .unwrap_or_else(|| Groups::new(known.keys.width()));
        let (mut key, mut fresh, mut rows) = (Vec::new(), Vec::new(), self.spilled_rows);
        let result = self.log.for_each(check, |slot, own_key, blocks| {
            if slot != ABSENT {
                known.keys.read(slot, &mut key);
            }
            let own = spill.entry(if slot == ABSENT { own_key } else { &key });
            rows += own.as_set().lacks(Set::Blocks(blocks), &mut fresh) as u64;
            own.add_blocks(&fresh);
        });
        self.clear();
        let result = result.and(spill.keys.check_room());
        (self.spill, self.spilled_rows) = (Some(spill), rows);
        result.map(|()| rows)
    }

    /// [`Log::for_each`] over all that it holds. It must be closed.
    #[inline]
    pub fn for_each(
        &self,
        check: &Check<'_>,
        mut each: impl FnMut(u32, &[u32], &[Block]),
    ) -> Result<(), Halt> {
        self.log.for_each(check, &mut each)?;
        if let Some(spill) = &self.spill {
            let mut blocks = Vec::new();
            for slot in 0..spill.sets.len() as u32 {
                if slot.is_multiple_of(CHECK_INTERVAL) {
                    check()?;
                }
                blocks.clear();
                spill.at(slot).append_to(&mut blocks);
                each(ABSENT, spill.keys.slice(slot), &blocks);
            }
        }
        Ok(())
    }

    #[inline]
    pub fn clear(&mut self) {
        self.log.clear();
        (self.spill, self.spilled_rows, self.leases) = (None, 0, None);
    }
}
