//! Tells apart values that stand in no column, and so may be of any type.
//!
//! `(&&&GroupValue(&value)).group_key()` is a key that is equal for equal values, or `None`. Method
//! resolution picks the first of the three traits that the value's type suits.

use std::hash::Hash;

pub struct GroupValue<'v, T>(pub &'v T);

/// A reference may not outlive its binding, and a float has no `Hash`.
pub trait Convertible {
    type Key;

    fn group_key(&self) -> Option<Self::Key>;
}

impl<T: ToOwned<Owned: Eq + Hash + Send> + ?Sized> Convertible for &&GroupValue<'_, &T> {
    type Key = T::Owned;

    fn group_key(&self) -> Option<T::Owned> {
        Some(T::to_owned(self.0))
    }
}

impl Convertible for &&GroupValue<'_, f32> {
    type Key = u32;

    fn group_key(&self) -> Option<u32> {
        Some(self.0.to_bits())
    }
}

impl Convertible for &&GroupValue<'_, f64> {
    type Key = u64;

    fn group_key(&self) -> Option<u64> {
        Some(self.0.to_bits())
    }
}

pub trait Hashable<T> {
    fn group_key(&self) -> Option<T>;
}

impl<T: Clone + Eq + Hash + Send> Hashable<T> for &GroupValue<'_, T> {
    fn group_key(&self) -> Option<T> {
        Some(self.0.clone())
    }
}

pub trait Unhashable {
    fn group_key(&self) -> Option<()> {
        None
    }
}

impl<T> Unhashable for GroupValue<'_, T> {}

/// An aggregate ranges over distinct bindings, so code inside it must not repeat itself.
pub fn distinct<T: Clone + PartialEq, K: Eq + Hash>(
    values: impl IntoIterator<Item = T>,
    key_of: impl Fn(&T) -> Option<K>,
) -> impl Iterator<Item = T> {
    let (mut keys, mut keyless) = (foldhash::HashSet::default(), Vec::new());
    values.into_iter().filter(move |value| match key_of(value) {
        Some(key) => keys.insert(key),
        None if keyless.contains(value) => false,
        None => {
            keyless.push(value.clone());
            true
        }
    })
}
