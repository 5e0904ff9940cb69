//! Where one thread of a join puts the rows it derives, until they are added to their table.

use crate::storage::{ABSENT, Bitmap, Block, Groups, MOST_COLUMNS, Set};

/// A log of groups that were new when the join began. The log may hold a row more than once.
///
/// The first set for a key goes straight to the log. More sets for the same key pile up in a
/// bitmap, and what is known is subtracted from them all in one pass.
pub struct Sink {
    /// The open group's key, if `is_open`.
    key: [u32; MOST_COLUMNS],
    key_width: usize,
    is_open: bool,
    slot: u32,
    /// Where the open group starts in `blocks`.
    start: usize,
    bitmap: Bitmap,
    /// The keys of the entries that have no slot, end to end.
    keys: Vec<u32>,
    entries: Vec<Entry>,
    blocks: Vec<Block>,
    /// Takes the log, without its repeats, where that grows too long.
    spill: Option<Groups>,
    spilled_rows: u64,
    pub has_accumulated: bool,
}

struct Entry {
    slot: u32,
    len: u32,
}

/// A group to add: its slot or [`ABSENT`], its key if it has no slot, and its ids.
pub type Addition<'a> = (u32, &'a [u32], Set<'a>);

impl Default for Sink {
    fn default() -> Sink {
        Sink {
            key: [0; MOST_COLUMNS],
            key_width: 0,
            is_open: false,
            slot: ABSENT,
            start: 0,
            bitmap: Bitmap::default(),
            keys: Vec::new(),
            entries: Vec::new(),
            blocks: Vec::new(),
            spill: None,
            spilled_rows: 0,
            has_accumulated: false,
        }
    }
}

impl Sink {
    /// The length of the log.
    #[inline]
    pub fn weight(&self) -> usize {
        self.blocks.len()
    }

    #[inline]
    fn has_open<const KEY: usize>(&self, key: [u32; KEY]) -> bool {
        self.is_open && self.key[..KEY] == key
    }

    /// Starts the group of `key`, and gives what is known of it.
    #[inline]
    fn open<'k, const KEY: usize>(&mut self, known: &'k Groups, key: [u32; KEY]) -> Set<'k> {
        self.close(known);
        self.key[..KEY].copy_from_slice(&key);
        (self.key_width, self.is_open) = (KEY, true);
        self.slot = known.keys.find(&key);
        known.at(self.slot)
    }

    #[inline]
    pub fn close(&mut self, known: &Groups) {
        if !self.bitmap.is_empty() || self.blocks.len() > self.start {
            self.log(known);
        }
        self.is_open = false;
    }

    fn log(&mut self, known: &Groups) {
        if !self.bitmap.is_empty() {
            self.has_accumulated = true;
            self.bitmap.add(Set::Blocks(&self.blocks[self.start..]));
            self.blocks.truncate(self.start);
            self.bitmap.drain_to(&mut self.blocks);
            known
                .at(self.slot)
                .remove_from(&mut self.blocks, self.start);
        }
        let len = (self.blocks.len() - self.start) as u32;
        if len > 0 {
            let has_slot = (self.slot as usize) < known.sets.len();
            if !has_slot {
                self.keys.extend(self.key[..self.key_width].iter().copied());
            }
            self.entries.push(Entry {
                slot: if has_slot { self.slot } else { ABSENT },
                len,
            });
            self.start = self.blocks.len();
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
        if !self.open(known, key).contains(id) {
            self.blocks.push(Block::of(id));
        }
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
        let known = self.open(known, key);
        set.append_to(&mut self.blocks);
        known.remove_from(&mut self.blocks, self.start);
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
        if !self.has_open(key) {
            let known = self.open(known, key);
            filter(within, without, &mut self.blocks);
            known.remove_from(&mut self.blocks, self.start);
            return;
        }
        let end = self.blocks.len();
        filter(within, without, &mut self.blocks);
        self.bitmap.add(Set::Blocks(&self.blocks[end..]));
        self.blocks.truncate(end);
    }

    /// At least the number of rows that it holds outside the open group's bitmap.
    pub fn most_rows(&self) -> u64 {
        self.spilled_rows + 64 * self.blocks.len() as u64
    }

    /// Empties the log into a table of its own, and counts the distinct rows that this has.
    pub fn spill(&mut self, known: &Groups) -> u64 {
        self.close(known);
        let mut spill = self
            .spill
            .take()
            .unwrap_or_else(|| Groups::new(known.keys.width()));
        let (mut key, mut fresh, mut rows) = (Vec::new(), Vec::new(), self.spilled_rows);
        self.for_each_logged(|(slot, own_key, set)| {
            if slot != ABSENT {
                known.keys.read(slot, &mut key);
            }
            let own = spill.entry(if slot == ABSENT { own_key } else { &key });
            rows += own.as_set().lacks(set, &mut fresh) as u64;
            own.add_blocks(&fresh);
        });
        self.clear();
        (self.spill, self.spilled_rows) = (Some(spill), rows);
        rows
    }

    #[inline]
    fn for_each_logged<'s>(&'s self, mut each: impl FnMut(Addition<'s>)) {
        let (mut keys, mut blocks) = (&self.keys[..], &self.blocks[..]);
        for &Entry { slot, len } in &self.entries {
            let (key, own);
            (key, keys) = keys.split_at(if slot == ABSENT { self.key_width } else { 0 });
            (own, blocks) = blocks.split_at(len as usize);
            each((slot, key, Set::Blocks(own)));
        }
    }

    /// Passes on all that it holds. It must be closed.
    #[inline]
    pub fn for_each<'s>(&'s self, mut each: impl FnMut(Addition<'s>)) {
        self.for_each_logged(&mut each);
        if let Some(spill) = &self.spill {
            for slot in 0..spill.sets.len() as u32 {
                each((ABSENT, spill.keys.slice(slot), spill.at(slot)));
            }
        }
    }

    #[inline]
    pub fn clear(&mut self) {
        self.keys.clear();
        self.entries.clear();
        self.blocks.clear();
        (self.start, self.spill, self.spilled_rows) = (0, None, 0);
    }
}

/// Starting from the smallest set keeps an intersection worst-case optimal.
fn filter(within: &[Set<'_>], without: &[Set<'_>], blocks: &mut Vec<Block>) {
    let start = blocks.len();
    let smallest = (0..within.len())
        .min_by_key(|&place| within[place].weight())
        .unwrap_or(0);
    within[smallest].append_to(blocks);
    for (place, set) in within.iter().enumerate() {
        if place != smallest {
            set.keep_in(blocks, start);
        }
    }
    for set in without {
        set.remove_from(blocks, start);
    }
}
