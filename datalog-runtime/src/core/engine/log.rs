//! The groups that a thread has derived, end to end.

use crate::core::halt::Halt;
use crate::core::storage::{
    ABSENT, BATCH, Block, CACHED_GROUPS, Check, Groups, Keys, Shard, bytes_of, prefetch,
};

/// Reading a long log takes a while, so it looks at the run's limits after this many groups.
const CHECK_INTERVAL: usize = 1 << 12;

/// It may hold a row more than once.
#[derive(Default)]
pub struct Log {
    entries: Vec<Entry>,
    /// The keys of the entries that have no slot. It and `blocks` may end with an unfinished entry's.
    pub(super) keys: Vec<u32>,
    pub(super) key_width: usize,
    pub(super) blocks: Vec<Block>,
    /// The part that is known to be new. No later entry has a slot.
    subtracted: Extent,
}

#[derive(Clone, Copy)]
struct Entry {
    slot: u32,
    len: u32,
}

#[derive(Clone, Copy, Default)]
struct Extent {
    entries: usize,
    /// Those of the entries that have no slot.
    keyed: usize,
    blocks: usize,
}

impl Log {
    /// The number of groups.
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn bytes(&self) -> usize {
        bytes_of(&self.entries) + bytes_of(&self.keys) + bytes_of(&self.blocks)
    }

    /// The number of groups that have no slot.
    pub fn keyed_len(&self) -> usize {
        self.subtracted.keyed + self.unsubtracted().0
    }

    #[inline]
    pub fn weight(&self) -> usize {
        self.blocks.len()
    }

    /// The groups and the blocks that wait for [`subtract`](Log::subtract).
    #[inline]
    pub fn unsubtracted(&self) -> (usize, usize) {
        (
            self.entries.len() - self.subtracted.entries,
            self.blocks.len() - self.subtracted.blocks,
        )
    }

    /// Makes an entry of the last key and the blocks from `start`, if there are any.
    #[inline]
    pub fn end_entry(&mut self, start: usize) {
        match (self.blocks.len() - start) as u32 {
            0 => self.keys.truncate(self.keys.len() - self.key_width),
            len => self.entries.push(Entry { slot: ABSENT, len }),
        }
    }

    /// Subtracts what is known from the latest entries, and drops those that have nothing new.
    pub fn subtract(&mut self, known: &Groups) {
        let (width, mut kept) = (self.key_width, self.subtracted);
        let (mut key, mut block) = (kept.keyed * width, kept.blocks);
        let batch = &mut self.entries[kept.entries..];
        let slots = batch.iter_mut().map(|entry| &mut entry.slot);
        known.keys.find_all(&self.keys[key..], slots);
        if known.sets.len() > CACHED_GROUPS {
            prefetch((batch.iter()).filter_map(|entry| known.sets.get(entry.slot as usize)));
        }
        for place in kept.entries..self.entries.len() {
            let Entry { mut slot, len } = self.entries[place];
            let new = known
                .at(slot)
                .subtract(&mut self.blocks[block..][..len as usize]);
            if new > 0 {
                if slot as usize >= known.sets.len() {
                    slot = ABSENT;
                    move_down(&mut self.keys, key, width, kept.keyed * width);
                    kept.keyed += 1;
                }
                move_down(&mut self.blocks, block, new, kept.blocks);
                self.entries[kept.entries] = Entry {
                    slot,
                    len: new as u32,
                };
                kept.entries += 1;
                kept.blocks += new;
            }
            key += width;
            block += len as usize;
        }
        self.truncate(kept);
    }

    #[inline]
    fn truncate(&mut self, kept: Extent) {
        self.subtracted = kept;
        self.entries.truncate(kept.entries);
        self.keys.truncate(kept.keyed * self.key_width);
        self.blocks.truncate(kept.blocks);
    }

    #[inline]
    pub fn clear(&mut self) {
        self.truncate(Extent::default());
    }

    /// Passes on each group: its slot or [`ABSENT`], its key if it has no slot, and its ids.
    #[inline]
    pub fn for_each(
        &self,
        check: &Check<'_>,
        mut each: impl FnMut(u32, &[u32], &[Block]),
    ) -> Result<(), Halt> {
        let (mut keys, mut blocks) = (&self.keys[..], &self.blocks[..]);
        for (done, &Entry { slot, len }) in (1_usize..).zip(&self.entries) {
            if done.is_multiple_of(CHECK_INTERVAL) {
                check()?;
            }
            let (key, own);
            (key, keys) = keys.split_at(if slot == ABSENT { self.key_width } else { 0 });
            (own, blocks) = blocks.split_at(len as usize);
            each(slot, key, own);
        }
        Ok(())
    }

    /// Adds the groups that have a slot in `shard`. With `counts`, it gives the number of new rows.
    pub fn add_to(
        &self,
        shard: &mut Shard<'_>,
        counts: bool,
        check: &Check<'_>,
    ) -> Result<u64, Halt> {
        let (mut blocks, mut rows) = (&self.blocks[..], 0);
        let mut batch: [(u32, &[Block]); BATCH] = [(0, &[]); BATCH];
        for (done, entries) in (1_usize..).zip(self.entries.chunks(BATCH)) {
            if done.is_multiple_of(CHECK_INTERVAL / BATCH) {
                check()?;
            }
            let mut own = 0;
            for &Entry { slot, len } in entries {
                batch[own].0 = slot;
                (batch[own].1, blocks) = blocks.split_at(len as usize);
                own += usize::from(shard.has(slot));
            }
            rows += shard.add_batch(&batch[..own], counts);
        }
        Ok(rows)
    }

    /// An even sample of the slots that it has.
    pub fn some_slots(&self) -> impl Iterator<Item = u32> {
        let sample = self.entries.iter().step_by(self.len() / 128 + 1);
        sample
            .map(|entry| entry.slot)
            .filter(|&slot| slot != ABSENT)
    }
}

/// Fetches the buckets for a log's new keys a batch ahead of their insertion.
pub struct Lookahead<'l> {
    keys: &'l [u32],
    done: usize,
}

impl Lookahead<'_> {
    pub fn new(log: &Log) -> Lookahead<'_> {
        Lookahead {
            keys: &log.keys,
            done: 0,
        }
    }

    /// Comes before each key.
    #[inline]
    pub fn step(&mut self, known: &Keys) {
        if self.done.is_multiple_of(BATCH) {
            let len = self.keys.len().min(BATCH * known.width());
            known.prefetch(self.keys.split_off(..len).unwrap_or_default());
        }
        self.done += 1;
    }
}

#[inline]
fn move_down<T: Copy>(items: &mut [T], from: usize, len: usize, to: usize) {
    if from != to {
        match len {
            1 => items[to] = items[from],
            _ => items.copy_within(from..from + len, to),
        }
    }
}
