//! Values that merge, for `#[lattice]` columns.

use std::collections::BTreeSet;
use std::marker::PhantomData;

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

/// A set that merges by intersection, as dominators and other must-analyses need.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(
    any(feature = "files", feature = "differential"),
    derive(serde::Serialize, serde::Deserialize),
    serde(transparent, bound(deserialize = "T: Ord + serde::Deserialize<'de>"))
)]
pub struct Intersection<T>(pub BTreeSet<T>);

impl<T: Ord> Lattice for Intersection<T> {
    fn join(&mut self, other: Self) -> bool {
        let before = self.0.len();
        self.0.retain(|member| other.0.contains(member));
        self.0.len() != before
    }
}

/// The empty set.
impl<T> Default for Intersection<T> {
    fn default() -> Self {
        Intersection(BTreeSet::new())
    }
}

impl<T: Ord> FromIterator<T> for Intersection<T> {
    fn from_iter<I: IntoIterator<Item = T>>(members: I) -> Self {
        Intersection(members.into_iter().collect())
    }
}

/// Draws a warning where `#[min]` or `#[max]` stands on a set, however its type is spelt. The inherent function wins there.
pub struct OrderOf<T>(PhantomData<T>);

macro_rules! sets {
    ($($set:ident)*) => {$(
        impl<T> OrderOf<$set<T>> {
            #[deprecated(
                note = "`#[min]` and `#[max]` compare sets as words in a dictionary, and keep one whole set\nhelp: for their union write `#[lattice] BTreeSet<T>`, and for their intersection `#[lattice] Intersection<T>`\nhelp: if this order is meant, write `#[allow(ordered_set)]` before the declaration"
            )]
            pub fn sets() {}
        }
    )*};
}

sets!(BTreeSet Intersection);

pub trait NoSet {
    fn sets() {}
}

impl<T> NoSet for OrderOf<T> {}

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
