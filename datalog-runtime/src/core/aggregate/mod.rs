//! What aggregates fold their values with. No result depends on the order of the values.

#![allow(
    clippy::new_without_default,
    clippy::must_use_candidate,
    clippy::missing_errors_doc,
    reason = "only generated code calls these"
)]

mod key;
mod memo;
mod number;

pub use key::{Convertible, GroupValue, Hashable, Unhashable, distinct};
pub use memo::Memo;
pub use number::{Mean, MeanOfWrappers, Sum, SumOfOthers};

use crate::core::storage::bytes_of;

pub struct Count(usize);

impl Count {
    pub fn new() -> Count {
        Count(0)
    }

    #[inline]
    pub fn add(&mut self, more: usize) {
        self.0 += more;
    }

    pub fn finish(self) -> Option<usize> {
        Some(self.0)
    }
}

pub struct Extreme<T>(Option<T>);

impl<T> Extreme<T> {
    pub fn new() -> Extreme<T> {
        Extreme(None)
    }

    #[inline]
    pub fn min(&mut self, value: T)
    where
        T: Ord,
    {
        if self.0.as_ref().is_none_or(|least| value < *least) {
            self.0 = Some(value);
        }
    }

    #[inline]
    pub fn max(&mut self, value: T)
    where
        T: Ord,
    {
        if self.0.as_ref().is_none_or(|greatest| value > *greatest) {
            self.0 = Some(value);
        }
    }

    pub fn finish(self) -> Option<T> {
        self.0
    }
}

pub struct Collect<T>(Vec<T>);

impl<T> Collect<T> {
    pub fn new() -> Collect<T> {
        Collect(Vec::new())
    }

    #[inline]
    pub fn add(&mut self, value: T) {
        self.0.push(value);
    }

    pub fn bytes(&self) -> usize {
        bytes_of(&self.0)
    }

    pub fn sorted(mut self) -> Option<Vec<T>>
    where
        T: Ord,
    {
        self.0.sort_unstable();
        Some(self.0)
    }

    /// The results of a user's function, which never sees an empty group.
    pub fn apply<R: IntoIterator>(
        self,
        function: impl FnOnce(std::vec::IntoIter<T>) -> R,
    ) -> Vec<R::Item> {
        if self.0.is_empty() {
            Vec::new()
        } else {
            function(self.0.into_iter()).into_iter().collect()
        }
    }
}

/// The results of an aggregate that has an `else`: one `None` where its group is empty.
pub fn or_none<R: IntoIterator>(has_bindings: bool, results: R) -> Vec<Option<R::Item>> {
    if has_bindings {
        results.into_iter().map(Some).collect()
    } else {
        vec![None]
    }
}

/// An aggregate of all the values, in any order.
pub fn gather<T>(values: impl Iterator<Item = T>) -> [Vec<T>; 1] {
    [values.collect()]
}
