//! The round in which each row of a barrier table arrived. It is the table's deltas, kept.

use std::sync::Mutex;

use foldhash::HashMap;

use crate::core::storage::{ABSENT, Delta, Keys, Layout, SetBuf, bytes_of};
use crate::core::threads::lock;

/// A key that grew in more rounds than this gets a map from its ids to their rounds.
const MOST_SCANNED: usize = 32;

pub struct Arrivals {
    layout: Layout,
    keys: Keys,
    /// By slot, the place of its last gain.
    latest: Vec<u32>,
    gains: Vec<Gain>,
    set_bytes: usize,
    /// By slot.
    maps: Mutex<HashMap<u32, HashMap<u32, u32>>>,
}

struct Gain {
    round: u32,
    /// The place of the key's gain before this one.
    earlier: u32,
    ids: SetBuf,
}

impl Arrivals {
    pub(super) fn new(layout: Layout) -> Arrivals {
        Arrivals {
            layout,
            keys: Keys::new(layout.key_width),
            latest: Vec::new(),
            gains: Vec::new(),
            set_bytes: 0,
            maps: Mutex::default(),
        }
    }

    /// Takes the sets of `delta`, whose slots are those of `keys`.
    #[inline]
    pub(super) fn record(&mut self, round: u64, keys: &Keys, delta: &mut Delta) {
        let mut key = Vec::new();
        for (&slot, ids) in delta.slots.iter().zip(delta.sets.drain(..)) {
            key.clear();
            key.extend((0..keys.width()).map(|column| keys.id(slot, column)));
            let slot = self.keys.insert(&key) as usize;
            self.latest.resize(self.latest.len().max(slot + 1), ABSENT);
            let earlier = std::mem::replace(&mut self.latest[slot], self.gains.len() as u32);
            self.set_bytes += ids.bytes();
            self.gains.push(Gain {
                round: round as u32,
                earlier,
                ids,
            });
        }
    }

    pub(super) fn bytes(&self) -> usize {
        self.keys.bytes() + bytes_of(&self.latest) + bytes_of(&self.gains) + self.set_bytes
    }

    #[inline]
    pub fn round(&self, row: &[u32]) -> Option<u64> {
        let mut key: Vec<u32> = self
            .layout
            .columns
            .iter()
            .map(|&it| row.get(usize::from(it)).map_or(0, |&id| id))
            .collect();
        let id = key.pop()?;
        let slot = self.keys.find(&key);
        let gain = |place: u32| self.gains.get(place as usize);
        let gains = || {
            std::iter::successors(
                gain(*self.latest.get(slot as usize).unwrap_or(&ABSENT)),
                |it| gain(it.earlier),
            )
        };
        if gains().nth(MOST_SCANNED).is_none() {
            return gains()
                .find(|it| it.ids.as_set().contains(id))
                .map(|it| it.round.into());
        }
        let rounds = || {
            gains()
                .flat_map(|it| it.ids.as_set().into_iter().map(|id| (id, it.round)))
                .collect()
        };
        lock(&self.maps)
            .entry(slot)
            .or_insert_with(rounds)
            .get(&id)
            .map(|&it| it.into())
    }
}
