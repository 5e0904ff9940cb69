//! A row of any width as a list of values, and back.

use std::cmp::Ordering;

use super::value::Field;
use super::{Record, Value};
use crate::core::halt::{Halt, Undefined};

/// A tuple of fields, or one alone.
pub trait Row: Sized {
    fn from_values(values: &mut dyn Iterator<Item = Value>) -> Option<Self>;
    fn push_to(&self, values: &mut Vec<Value>);
    /// Rust's own ends at 12 columns.
    fn compare(&self, other: &Self) -> Ordering;
}

impl<T: Field> Row for T {
    fn from_values(values: &mut dyn Iterator<Item = Value>) -> Option<T> {
        T::from_value(values.next()?)
    }

    fn push_to(&self, values: &mut Vec<Value>) {
        values.push(self.clone().into());
    }

    fn compare(&self, other: &T) -> Ordering {
        self.cmp(other)
    }
}

macro_rules! tuple {
    ($($ty:ident $index:tt)*) => {
        #[allow(unused_variables, reason = "the row of no columns")]
        impl<$($ty: Field),*> Row for ($($ty,)*) {
            fn from_values(values: &mut dyn Iterator<Item = Value>) -> Option<Self> {
                Some(($($ty::from_values(values)?,)*))
            }

            fn push_to(&self, values: &mut Vec<Value>) {
                $(self.$index.push_to(values);)*
            }

            fn compare(&self, other: &Self) -> Ordering {
                $(if self.$index != other.$index { return self.$index.cmp(&other.$index); })*
                Ordering::Equal
            }
        }
    };
}

macro_rules! tuples {
    ([$($done:tt)*]) => { tuple!($($done)*); };
    ([$($done:tt)*] $ty:ident $index:tt $($rest:tt)*) => {
        tuple!($($done)*);
        tuples!([$($done)* $ty $index] $($rest)*);
    };
}

tuples!([] A 0 B 1 C 2 D 3 E 4 F 5 G 6 H 7 I 8 J 9 K 10 L 11 M 12 N 13 O 14 P 15 Q 16 R 17 S 18 T 19 U 20 V 21 W 22 X 23 Y 24 Z 25 A2 26 B2 27 C2 28 D2 29 E2 30 F2 31);

/// The fields of `record`, unless it is `nil` or of another branch.
///
/// # Errors
///
/// Where they are not those of `Fields`, which only Rust code can cause.
#[inline]
pub fn unpack<Fields: Row>(record: &Record, branch: Option<&str>) -> Result<Option<Fields>, Halt> {
    let misfit = Halt::Undefined(Undefined::Misfit);
    match (record.branch(), branch) {
        (None, None) if record.is_nil() => Ok(None),
        (Some(own), Some(wanted)) if own != wanted => Ok(None),
        (Some(_), None) | (None, Some(_)) => Err(misfit),
        _ => {
            let mut values = record.fields().iter().cloned();
            let fields = Fields::from_values(&mut values).filter(|_| values.len() == 0);
            fields.map(Some).ok_or(misfit)
        }
    }
}
