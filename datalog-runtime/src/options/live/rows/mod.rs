//! One row type for every relation, ordered and hashed alike in all processes of a cluster.

mod value;
mod wire;
mod word;

use std::cmp::Ordering;
use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

pub use value::{LiveColumn, Value};
pub use wire::{ColumnType, set_column_types};

/// The most columns that a row holds without an allocation.
pub const NARROW: usize = 3;

/// A row does not know its width; the plan does. Rows of one width are equal just when their values are.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Row {
    /// Every row of at most three words, padded with zeros. The first two are the halves of the `u64`.
    Narrow(u64, u32),
    /// Every other row, after its hash, which decides most comparisons.
    Wide(u32, Arc<Vec<Value>>),
}

impl Row {
    pub const EMPTY: Row = Row::Narrow(0, 0);

    pub fn new(values: impl IntoIterator<Item = Value>) -> Row {
        let mut values = values.into_iter();
        let mut words = [0; NARROW];
        let mut width = 0;
        while let Some(value) = values.next() {
            match value {
                Value::Word(word) if width < NARROW => words[width] = word,
                value => {
                    let before = words[..width].iter().copied().map(Value::Word);
                    return Row::wide(before.chain([value]).chain(values).collect());
                }
            }
            width += 1;
        }
        Row::from_words(words)
    }

    #[expect(
        clippy::cast_possible_truncation,
        reason = "any bits of a hash will do"
    )]
    fn wide(values: Vec<Value>) -> Row {
        Row::Wide(stable_hash(&values) as u32, Arc::new(values))
    }

    #[inline]
    pub(super) fn from_words([first, second, third]: [u32; NARROW]) -> Row {
        Row::Narrow(u64::from(first) << 32 | u64::from(second), third)
    }

    #[inline]
    #[expect(clippy::cast_possible_truncation, reason = "takes the two halves")]
    pub(super) fn words(&self) -> Option<[u32; NARROW]> {
        match *self {
            Row::Narrow(both, third) => Some([(both >> 32) as u32, both as u32, third]),
            Row::Wide(..) => None,
        }
    }

    #[inline]
    #[must_use]
    pub fn value(&self, column: usize) -> Value {
        match self {
            Row::Narrow(..) => Value::Word(self.words().unwrap_or_default()[column]),
            Row::Wide(_, values) => values[column].clone(),
        }
    }

    #[must_use]
    pub fn get<T: LiveColumn>(&self, column: usize) -> T {
        match self {
            Row::Narrow(..) => self.value(column).get(),
            Row::Wide(_, values) => values[column].get(),
        }
    }

    /// Of a column that holds a `Vec<u8>`.
    pub(super) fn bytes(&self, column: usize) -> &[u8] {
        if let Row::Wide(_, values) = self
            && let Value::Boxed(boxed) = &values[column]
        {
            return value::downcast::<Vec<u8>>(&boxed.value);
        }
        unreachable!("no word stands for a `Vec`")
    }

    #[inline(never)]
    fn compare_wide(&self, other: &Row) -> Ordering {
        match (self, other) {
            (Row::Wide(own_hash, own), Row::Wide(hash, values)) => {
                (own_hash, own).cmp(&(hash, values))
            }
            (Row::Wide(..), Row::Narrow(..)) => Ordering::Greater,
            (Row::Narrow(..), _) => Ordering::Less,
        }
    }
}

/// Most of the dataflow's time goes into sorting, so narrow rows are compared as one integer.
impl Ord for Row {
    #[inline]
    fn cmp(&self, other: &Row) -> Ordering {
        let number = |both: u64, third: u32| u128::from(both) << 64 | u128::from(third);
        match (self, other) {
            (&Row::Narrow(a, b), &Row::Narrow(c, d)) => number(a, b).cmp(&number(c, d)),
            _ => self.compare_wide(other),
        }
    }
}

impl PartialOrd for Row {
    #[inline]
    fn partial_cmp(&self, other: &Row) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Hash for Row {
    #[inline]
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        let (first, second) = match *self {
            Row::Narrow(both, third) => (both, third),
            Row::Wide(hash, _) => (0, hash),
        };
        hasher.write_u64(first);
        hasher.write_u32(second);
    }
}

/// The same in every process of one build.
pub fn stable_hash(value: &impl Hash) -> u64 {
    foldhash::quality::FixedState::with_seed(0).hash_one(value)
}
