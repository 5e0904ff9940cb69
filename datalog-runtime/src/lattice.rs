//! Values that merge, for `#[lattice]` columns.

use std::collections::BTreeSet;

/// A type whose values have a least upper bound: the type of a `#[lattice]` column.
///
/// `join` must be commutative, associative and idempotent. Recursion ends when no value rises any
/// more, so chains of ever larger values must be finite too.
///
/// ```
/// use datalog_runtime::Lattice;
///
/// #[derive(Clone, PartialEq, Eq, Hash, Debug)]
/// struct Effects(u8);
///
/// impl Lattice for Effects {
///     fn join(&mut self, other: Effects) -> bool {
///         let before = self.0;
///         self.0 |= other.0;
///         self.0 != before
///     }
/// }
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a lattice",
    label = "a `#[lattice]` column needs `datalog_runtime::Lattice`",
    note = "to keep the least or the greatest value, write `#[min]` or `#[max]`"
)]
pub trait Lattice {
    /// Raises `self` to the least upper bound of both, and says whether it changed.
    fn join(&mut self, other: Self) -> bool;
}

/// The lattice of constants: nothing known, one value, or several.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(
    any(feature = "files", feature = "differential"),
    derive(serde::Serialize, serde::Deserialize)
)]
pub enum Flat<T> {
    /// No value so far.
    #[default]
    Bottom,
    /// Exactly this value.
    Value(T),
    /// Values that differ.
    Top,
}

impl<T: PartialEq> Lattice for Flat<T> {
    fn join(&mut self, other: Self) -> bool {
        match (&*self, other) {
            (Flat::Top, _) | (_, Flat::Bottom) => return false,
            (Flat::Value(own), Flat::Value(other)) if *own == other => return false,
            (Flat::Bottom, other) => *self = other,
            (Flat::Value(_), _) => *self = Flat::Top,
        }
        true
    }
}

/// `true` is above `false`.
impl Lattice for bool {
    fn join(&mut self, other: bool) -> bool {
        let rises = other && !*self;
        *self |= other;
        rises
    }
}

/// `None` is below everything.
impl<T: Lattice> Lattice for Option<T> {
    fn join(&mut self, other: Self) -> bool {
        match (self, other) {
            (_, None) => false,
            (Some(own), Some(other)) => own.join(other),
            (own, other) => {
                *own = other;
                true
            }
        }
    }
}

/// Union.
impl<T: Ord> Lattice for BTreeSet<T> {
    fn join(&mut self, other: Self) -> bool {
        let before = self.len();
        self.extend(other);
        self.len() != before
    }
}

macro_rules! tuple_lattice {
    ($($part:ident $place:tt)*) => {
        /// Each part on its own.
        impl<$($part: Lattice),*> Lattice for ($($part,)*) {
            fn join(&mut self, other: Self) -> bool {
                $(self.$place.join(other.$place))|*
            }
        }
    };
}

tuple_lattice!(A 0 B 1);
tuple_lattice!(A 0 B 1 C 2);
tuple_lattice!(A 0 B 1 C 2 D 3);
tuple_lattice!(A 0 B 1 C 2 D 3 E 4);
tuple_lattice!(A 0 B 1 C 2 D 3 E 4 F 5);
