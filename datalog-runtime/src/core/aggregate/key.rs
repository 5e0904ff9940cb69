//! Tells apart values that stand in no column, and so may be of any type.
//!
//! `(&&&GroupValue(&value)).group_key()` is a key that is equal for equal values, or `None`. Method
//! resolution picks the first of the three traits that the value's type suits.

use std::borrow::Cow;
use std::hash::Hash;

use crate::core::control::Lease;
use crate::core::storage::bytes_of;

pub struct GroupValue<'v, T>(pub &'v T);

/// A reference may not outlive its binding, and a float has no `Hash`.
pub trait Convertible {
    type Key;

    fn group_key(&self) -> Option<Self::Key>;
}

impl<T: Detach> Convertible for &&GroupValue<'_, T> {
    type Key = T::Key;

    fn group_key(&self) -> Option<T::Key> {
        Some(self.0.detach())
    }
}

/// The standard types that may hold a reference or a float, and those that often stand beside one.
pub trait Detach {
    type Key: Eq + Hash + Send;

    fn detach(&self) -> Self::Key;
}

macro_rules! detach {
    ($([$($generics:tt)*] $ty:ty => $key:ty, |$value:pat_param| $body:expr;)*) => {$(
        impl<$($generics)*> Detach for $ty {
            type Key = $key;

            fn detach(&self) -> $key {
                let $value = self;
                $body
            }
        }
    )*};
    ($($ty:ty),*) => { detach!($([] $ty => $ty, |value| value.clone();)*); };
}

detach!(
    bool, char, String, u8, u16, u32, u64, u128, usize, i8, i16, i32, i64, i128, isize
);
detach! {
    [] f32 => u32, |value| value.to_bits();
    [] f64 => u64, |value| value.to_bits();
    [T: ToOwned<Owned: Eq + Hash + Send> + ?Sized] &T => T::Owned, |value| T::to_owned(value);
    [T: ToOwned<Owned: Eq + Hash + Send> + ?Sized] Cow<'_, T> => T::Owned, |value| T::to_owned(value);
    [T: Detach] Option<T> => Option<T::Key>, |value| value.as_ref().map(T::detach);
    [T: Detach] Vec<T> => Vec<T::Key>, |values| values.iter().map(T::detach).collect();
    [A: Detach, B: Detach] (A, B) => (A::Key, B::Key), |(a, b)| (a.detach(), b.detach());
    [A: Detach, B: Detach, C: Detach] (A, B, C) => (A::Key, B::Key, C::Key),
        |(a, b, c)| (a.detach(), b.detach(), c.detach());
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
    mut lease: Lease,
) -> impl Iterator<Item = T> {
    let (mut keys, mut keyless) = (foldhash::HashSet::<K>::default(), Vec::<T>::new());
    values.into_iter().filter(move |value| {
        lease.set(|| keys.capacity() * (size_of::<K>() + 1) + bytes_of(&keyless));
        match key_of(value) {
            Some(key) => keys.insert(key),
            None if keyless.contains(value) => false,
            None => {
                keyless.push(value.clone());
                true
            }
        }
    })
}
