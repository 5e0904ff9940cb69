//! Turns column values into dense `u32` ids and back.

mod integer;
mod interner;
mod lent;
mod ranks;
mod same_type;

use std::hash::BuildHasher;
use std::sync::{Mutex, OnceLock};

use foldhash::fast::RandomState;
use foldhash::quality::FixedState;

use crate::core::control::{Lease, Run};
use crate::core::halt::Halt;
use crate::core::storage::{ABSENT, ColumnIds};
use crate::core::threads::lock;
use crate::{LocalColumn, Origin};
pub use integer::{Integer, Survey};
use interner::Interner;
use lent::{Lent, Shelf};
use ranks::Ranks;
pub use same_type::{Same, same};

const SHARDS: u32 = 16;

/// The ids of one domain: the columns that rules join with each other.
///
/// Ids fall in three consecutive ranges: values of the inputs, small integers that stand for
/// themselves or their ranks (shifted past the first range), and values that rules made.
pub struct Dictionary<T> {
    hasher: RandomState,
    loaded: Interner<T>,
    small: Option<Small<T>>,
    /// Sharded, since rules make values on every thread. Ids take turns among the shards.
    made: OnceLock<Box<[Mutex<Interner<T>>]>>,
    /// Those of `made` that have been lent.
    lent: Shelf<T>,
    /// No id reaches this.
    id_limit: u32,
    methods: Methods<T>,
}

type Load<T> = fn(&mut Dictionary<T>, &[&T], &mut Vec<u32>) -> Result<(), Halt>;

/// All that needs `T: LocalColumn`. With that bound on [`dictionary`] alone, a missing trait is one error.
struct Methods<T> {
    load: Load<T>,
    find: fn(&Dictionary<T>, &T) -> u32,
    intern: fn(&Dictionary<T>, &T) -> Result<u32, Halt>,
    clone: fn(&T) -> T,
    show: fn(&T) -> String,
    digest: fn(&T) -> u64,
}

/// The integers below `count`, or else that many with a rank.
struct Small<T> {
    count: u32,
    ranks: Option<Ranks>,
    to_number: fn(&T) -> u32,
    from_number: fn(u32) -> T,
}

impl<T> Small<T> {
    /// Where `number` lies in the range, if it does.
    #[inline]
    fn place(&self, number: u32) -> Option<u32> {
        let place = self
            .ranks
            .as_ref()
            .map_or(number, |ranks| ranks.rank(number));
        (place < self.count).then_some(place)
    }

    #[inline]
    fn number(&self, place: u32) -> u32 {
        self.ranks
            .as_ref()
            .map_or(place, |ranks| ranks.number(place))
    }
}

/// An empty dictionary.
#[must_use]
pub fn dictionary<T: LocalColumn>() -> Dictionary<T> {
    let methods = Methods {
        load: Dictionary::load_values,
        find: Dictionary::find_value,
        intern: Dictionary::intern_value,
        clone: T::clone,
        show: |value| format!("{value:?}"),
        digest: |value| FixedState::default().hash_one(value),
    };
    Dictionary {
        hasher: RandomState::default(),
        loaded: Interner::new(Lease::default()),
        small: None,
        made: OnceLock::new(),
        lent: Shelf::default(),
        id_limit: ABSENT,
        methods,
    }
}

#[allow(clippy::missing_errors_doc, reason = "only generated code calls these")]
impl<T> Dictionary<T> {
    pub fn load_column<Row>(
        &mut self,
        rows: &[Row],
        column: impl Fn(&Row) -> &T,
        run: &Run,
        origin: &Origin,
    ) -> Result<ColumnIds<'static>, Halt> {
        let mut ids = Vec::with_capacity(rows.len());
        let mut values = Vec::new();
        for rows in rows.chunks(1024) {
            run.check(origin)?;
            values.clear();
            values.extend(rows.iter().map(&column));
            (self.methods.load)(self, &values, &mut ids)?;
        }
        Ok(ColumnIds::Encoded(ids))
    }

    /// The id of `value`, or [`ABSENT`], which no row holds.
    #[inline]
    pub fn find(&self, value: &T) -> u32 {
        (self.methods.find)(self, value)
    }

    #[inline]
    pub fn intern(&self, value: &T) -> Result<u32, Halt> {
        (self.methods.intern)(self, value)
    }

    #[inline]
    pub fn value(&self, id: u32) -> T {
        match (self.loaded.values.get(id as usize), &self.small) {
            (Some(value), _) => self.copy(value),
            (None, Some(small)) if id - self.first_small() < small.count => {
                (small.from_number)(small.number(id - self.first_small()))
            }
            _ => self.made_value(id - self.first_made()),
        }
    }

    /// [`value`](Self::value) without a clone.
    #[inline]
    pub fn lend(&self, id: u32) -> Lent<'_, T> {
        match (
            self.loaded.values.get(id as usize),
            id.checked_sub(self.first_made()),
        ) {
            (Some(value), _) => Lent::Borrowed(value),
            (None, Some(place)) => Lent::Borrowed(self.lent.get(place, || self.made_value(place))),
            (None, None) => Lent::Owned(self.value(id)),
        }
    }

    #[inline]
    pub fn copy(&self, value: &T) -> T {
        (self.methods.clone)(value)
    }

    pub fn show(&self, id: u32) -> String {
        (self.methods.show)(&self.value(id))
    }

    /// The hash of a value, which is the same on every run.
    pub fn digest(&self, id: u32) -> u64 {
        (self.methods.digest)(&self.lend(id))
    }

    /// An order of the values that depends on nothing but the inputs. The ids of those that rules made depend on chance.
    pub fn rank(&self, id: u32) -> u64 {
        match id.checked_sub(self.first_made()) {
            Some(place) => (self.methods.digest)(&self.made_value(place)) | 1 << 63,
            None => id.into(),
        }
    }

    pub(crate) fn count_memory(&mut self, lease: Lease) {
        self.loaded.lease = lease;
    }

    pub(crate) fn lease(&self) -> Lease {
        self.loaded.lease.another()
    }

    fn made_value(&self, place: u32) -> T {
        let made = self.made.get().expect("the id is of this dictionary");
        self.copy(&lock(&made[(place % SHARDS) as usize]).values[(place / SHARDS) as usize])
    }

    #[inline]
    fn first_small(&self) -> u32 {
        self.loaded.values.len() as u32
    }

    #[inline]
    fn small_count(&self) -> u32 {
        self.small.as_ref().map_or(0, |small| small.count)
    }

    fn first_made(&self) -> u32 {
        self.first_small() + self.small_count()
    }
}

impl<T: LocalColumn> Dictionary<T> {
    fn load_values(&mut self, values: &[&T], ids: &mut Vec<u32>) -> Result<(), Halt> {
        // Facts tend to come grouped, and comparing with the row before is cheaper than hashing.
        let mut previous = None;
        for &value in values {
            let id = match previous {
                Some((own, id)) if own == value => id,
                _ => self.load(value)?,
            };
            ids.push(id);
            previous = Some((value, id));
        }
        Ok(())
    }

    /// Adds a value of an input. Rules must not have run yet.
    #[inline]
    pub(crate) fn load(&mut self, value: &T) -> Result<u32, Halt> {
        let capacity = self.id_limit - self.small_count();
        self.loaded
            .intern(self.hasher.hash_one(value), value, &self.hasher, capacity)
            .ok_or(Halt::OutOfIds)
    }

    fn find_value(&self, value: &T) -> u32 {
        self.find_settled(value).unwrap_or_else(|hash| {
            let shard = shard_of(hash);
            let number = self
                .made
                .get()
                .and_then(|made| lock(&made[shard as usize]).find(hash, value));
            number.map_or(ABSENT, |number| self.first_made() + number * SHARDS + shard)
        })
    }

    fn intern_value(&self, value: &T) -> Result<u32, Halt> {
        self.find_settled(value).or_else(|hash| {
            let made = self.made.get_or_init(|| {
                (0..SHARDS)
                    .map(|_| Mutex::new(Interner::new(self.lease())))
                    .collect()
            });
            let (shard, capacity) = (shard_of(hash), (self.id_limit - self.first_made()) / SHARDS);
            let number = lock(&made[shard as usize])
                .intern(hash, value, &self.hasher, capacity)
                .ok_or(Halt::OutOfIds)?;
            Ok(self.first_made() + number * SHARDS + shard)
        })
    }

    /// Looks in the two ranges that need no lock. Fails with the value's hash.
    #[inline]
    fn find_settled(&self, value: &T) -> Result<u32, u64> {
        if let Some(small) = &self.small
            && let Some(place) = small.place((small.to_number)(value))
        {
            return Ok(self.first_small() + place);
        }
        let hash = self.hasher.hash_one(value);
        self.loaded.find(hash, value).ok_or(hash)
    }
}

/// From bits that the hash table itself leaves unused.
fn shard_of(hash: u64) -> u32 {
    (hash >> 48) as u32 % SHARDS
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn running_out_of_ids_is_an_error() {
        let mut dictionary = Dictionary {
            id_limit: 100,
            ..dictionary()
        };
        assert_eq!(dictionary.load(&-1).ok(), Some(0));
        let made: Vec<(i32, u32)> = (0..1000)
            .filter_map(|value| Some((value, dictionary.intern(&value).ok()?)))
            .collect();
        assert_eq!(made.len(), 96);
        assert!(
            made.iter()
                .all(|&(value, id)| id < 100 && dictionary.value(id) == value)
        );
        assert!(matches!(dictionary.intern(&5000), Err(Halt::OutOfIds)));
    }
}
