//! The dictionaries of a row's columns.

use std::sync::Arc;

use crate::LocalColumn;
use crate::core::ids::Dictionary;

/// Converts between rows and ids. It holds values of the row's columns and no other borrow.
pub trait Columns {
    type Row;

    fn decode(&self, ids: &[u32]) -> Self::Row;
    fn encode(&self, row: &Self::Row, ids: &mut [u32]);
    fn show(&self, ids: &[u32]) -> String;
}

/// A row whose columns can be compared. The standard library stops at tuples of 12, hence two widths.
pub trait Comparable<Width> {
    fn is_same(&self, other: &Self) -> bool;
}

pub struct Narrow;
pub struct Wide;

impl<Row: LocalColumn> Comparable<Narrow> for Row {
    fn is_same(&self, other: &Row) -> bool {
        self == other
    }
}

pub struct One<T>(pub Arc<Dictionary<T>>);

impl<T> Columns for One<T> {
    type Row = T;

    fn decode(&self, ids: &[u32]) -> T {
        self.0.value(ids[0])
    }

    fn encode(&self, row: &T, ids: &mut [u32]) {
        ids[0] = self.0.find(row);
    }

    fn show(&self, ids: &[u32]) -> String {
        self.0.show(ids[0])
    }
}

impl Columns for () {
    type Row = ();

    fn decode(&self, _: &[u32]) {}

    fn encode(&self, (): &(), _: &mut [u32]) {}

    fn show(&self, _: &[u32]) -> String {
        "()".to_owned()
    }
}

macro_rules! tuples {
    ($width:ident $done:tt) => {};
    ($width:ident [$($part:ident $place:tt)*] $next:ident $at:tt $($rest:tt)*) => {
        tuples!(@one $width $($part $place)* $next $at);
        tuples!($width [$($part $place)* $next $at] $($rest)*);
    };
    (@one Wide $($part:ident $place:tt)*) => {
        impl<$($part: LocalColumn),*> Comparable<Wide> for ($($part,)*) {
            fn is_same(&self, other: &Self) -> bool {
                $(self.$place == other.$place)&&*
            }
        }
        tuples!(@one Narrow $($part $place)*);
    };
    (@one Narrow $($part:ident $place:tt)*) => {
        impl<$($part),*> Columns for ($(Arc<Dictionary<$part>>,)*) {
            type Row = ($($part,)*);

            fn decode(&self, ids: &[u32]) -> Self::Row {
                ($(self.$place.value(ids[$place]),)*)
            }

            fn encode(&self, row: &Self::Row, ids: &mut [u32]) {
                $(ids[$place] = self.$place.find(&row.$place);)*
            }

            fn show(&self, ids: &[u32]) -> String {
                format!("({})", [$(self.$place.show(ids[$place])),*].join(", "))
            }
        }
    };
}

tuples!(Narrow [T0 0] T1 1 T2 2 T3 3 T4 4 T5 5 T6 6 T7 7 T8 8 T9 9 T10 10 T11 11);
tuples!(Wide [T0 0 T1 1 T2 2 T3 3 T4 4 T5 5 T6 6 T7 7 T8 8 T9 9 T10 10 T11 11]
    T12 12 T13 13 T14 14 T15 15 T16 16 T17 17 T18 18 T19 19 T20 20 T21 21
    T22 22 T23 23 T24 24 T25 25 T26 26 T27 27 T28 28 T29 29 T30 30 T31 31);
