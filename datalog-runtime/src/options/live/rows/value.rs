//! A value of any column type.

use std::any::Any;
use std::cmp::Ordering;
use std::fmt::Debug;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::{stable_hash, word};

/// What a column must be in a program with `#![incremental]`. Every type with these bounds has it.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be a column of a program with `#![incremental]`",
    label = "needs `Ord`, `serde::Serialize` and `serde::Deserialize`, and must borrow nothing",
    note = "live rows are kept sorted, on worker threads, and may be sent to other processes",
    note = "derive `PartialOrd, Ord, Serialize, Deserialize`; for `&str`, use `String` or `Arc<str>`"
)]
pub trait LiveColumn:
    Clone + Ord + Hash + Debug + Send + Sync + Serialize + DeserializeOwned + 'static
{
}

#[diagnostic::do_not_recommend]
impl<T> LiveColumn for T where
    T: Clone + Ord + Hash + Debug + Send + Sync + Serialize + DeserializeOwned + 'static
{
}

/// Two values of one type are equal just when the type's own `Eq` says so. Their order is arbitrary.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Value {
    Word(u32),
    Boxed(Arc<Hashed<dyn Erased>>),
}

#[derive(Debug)]
pub struct Hashed<T: ?Sized> {
    pub(super) hash: u64,
    pub(super) value: T,
}

pub trait Erased: Any + Debug + Send + Sync {
    fn compare(&self, other: &dyn Any) -> Ordering;
    fn to_bytes(&self) -> bincode::Result<Vec<u8>>;
}

impl<T: LiveColumn> Erased for T {
    fn compare(&self, other: &dyn Any) -> Ordering {
        self.cmp(downcast(other))
    }

    fn to_bytes(&self) -> bincode::Result<Vec<u8>> {
        bincode::serialize(self)
    }
}

pub(super) fn downcast<T: Any>(value: &dyn Any) -> &T {
    value.downcast_ref().expect("a column holds one type")
}

impl Value {
    pub fn new<T: LiveColumn>(value: &T) -> Value {
        match word::pack(value) {
            Some(word) => Value::Word(word),
            None => Value::Boxed(Arc::new(Hashed {
                hash: stable_hash(value),
                value: value.clone(),
            })),
        }
    }

    /// # Panics
    /// If the value was made from another type.
    #[must_use]
    pub fn get<T: LiveColumn>(&self) -> T {
        match self {
            Value::Word(word) => word::unpack(*word).expect("a column holds one type"),
            Value::Boxed(boxed) => downcast::<T>(&boxed.value).clone(),
        }
    }
}

impl Hash for Value {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        hasher.write_u64(match self {
            Value::Word(word) => u64::from(*word),
            Value::Boxed(boxed) => boxed.hash,
        });
    }
}

impl Ord for Hashed<dyn Erased> {
    fn cmp(&self, other: &Self) -> Ordering {
        if std::ptr::addr_eq(self, other) {
            return Ordering::Equal;
        }
        (self.hash.cmp(&other.hash)).then_with(|| self.value.compare(&other.value))
    }
}

impl PartialOrd for Hashed<dyn Erased> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Hashed<dyn Erased> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Hashed<dyn Erased> {}
