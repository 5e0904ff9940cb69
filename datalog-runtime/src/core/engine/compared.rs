//! Relates two values of the user's, whose types the macro does not know.
//!
//! Each inherent method applies where the types allow it. Elsewhere the call finds the method of a trait.

use std::cmp::Ordering;
use std::hash::{BuildHasher, Hash};

use foldhash::fast::FixedState;

/// The result of some Rust code, and the value that it is compared with.
///
/// A result whose type is still open, such as that of `parse()`, takes the other's type by the
/// inherent methods. One of another type, such as `&str` beside `String`, finds those of [`Unlike`].
pub struct Compared<'v, A: ?Sized, B: ?Sized>(pub &'v A, pub &'v B);

impl<T: PartialEq + ?Sized> Compared<'_, T, T> {
    #[inline]
    #[must_use]
    pub fn is_equal(&self) -> bool {
        self.0 == self.1
    }
}

impl<T: Eq + Hash + ?Sized> Compared<'_, T, T> {
    /// The hash of the first. Equal values of two types may hash differently, so those have none.
    #[inline]
    #[must_use]
    pub fn digest(&self) -> Option<u64> {
        Some(FixedState::default().hash_one(self.0))
    }
}

impl<T: Ord + ?Sized> Compared<'_, T, T> {
    #[inline]
    #[must_use]
    pub fn order(&self) -> Option<Ordering> {
        Some(self.0.cmp(self.1))
    }
}

pub trait Unlike<A: ?Sized, B: ?Sized> {
    fn is_equal(&self) -> bool
    where
        A: PartialEq<B>;

    #[inline]
    fn digest(&self) -> Option<u64> {
        None
    }

    #[inline]
    fn order(&self) -> Option<Ordering> {
        None
    }
}

impl<A: ?Sized, B: ?Sized> Unlike<A, B> for Compared<'_, A, B> {
    #[inline]
    fn is_equal(&self) -> bool
    where
        A: PartialEq<B>,
    {
        self.0 == self.1
    }
}

/// A field that code takes out of a variable.
pub struct Field<'v, T>(pub &'v T);

impl<T: Clone> Field<'_, T> {
    #[inline]
    pub fn take(self, _: impl FnOnce() -> T) -> T {
        self.0.clone()
    }
}

/// For a field that cannot be cloned alone.
pub trait Unclonable<T>: Sized {
    #[inline]
    fn take(self, from_a_clone: impl FnOnce() -> T) -> T {
        from_a_clone()
    }
}

impl<T> Unclonable<T> for Field<'_, T> {}
