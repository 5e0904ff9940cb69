//! Lets small integers stand for themselves, so that they need no hashing.

use std::sync::Arc;

use super::{Dictionary, Small};
use crate::Column;
use crate::core::halt::Halt;
use crate::core::storage::{ABSENT, ColumnIds};

pub trait Integer: Column + Copy {
    /// [`ABSENT`] where it is negative or too large.
    fn to_number(&self) -> u32;
    fn from_number(number: u32) -> Self;
}

macro_rules! integers {
    ($($ty:ty)*) => {$(
        impl Integer for $ty {
            #[inline]
            fn to_number(&self) -> u32 {
                u32::try_from(*self).unwrap_or(ABSENT)
            }

            #[inline]
            #[allow(clippy::cast_lossless, clippy::cast_possible_wrap, reason = "numbers come from `to_number`")]
            fn from_number(number: u32) -> Self {
                number as $ty
            }
        }
    )*};
}

integers!(u8 u16 u32 u64 u128 usize i8 i16 i32 i64 i128 isize);

/// Where rules compute values, this many stand for themselves whatever the inputs hold.
const COMPUTED_RANGE: u32 = 1 << 24;

/// A first pass over a domain's inputs, which finds the range that can stand for itself.
pub struct Survey<T> {
    dictionary: Dictionary<T>,
    /// A larger integer would make arrays out of proportion to the inputs.
    bound: u32,
    count: u32,
}

#[allow(clippy::missing_errors_doc, reason = "only generated code calls these")]
impl<T: Integer> Survey<T> {
    /// `cells` is the number of values in the domain's input columns.
    pub fn new(cells: usize, is_computed: bool) -> Survey<T> {
        let bound = (2 * cells + 1024).min(1 << 31) as u32;
        let count = if is_computed { COMPUTED_RANGE } else { 0 };
        Survey {
            dictionary: super::dictionary(),
            bound: bound.max(count),
            count,
        }
    }

    pub fn column<Row>(&mut self, rows: &[Row], column: impl Fn(&Row) -> &T) -> Result<(), Halt> {
        for rows in rows.chunks(1024) {
            let largest = rows
                .iter()
                .fold(0, |largest, row| column(row).to_number().max(largest));
            if largest < self.bound {
                self.count = self.count.max(largest + 1);
            } else {
                rows.iter().try_for_each(|row| self.value(*column(row)))?;
            }
        }
        Ok(())
    }

    #[inline(never)]
    fn value(&mut self, value: T) -> Result<(), Halt> {
        if value.to_number() < self.bound {
            self.count = self.count.max(value.to_number() + 1);
        } else {
            self.dictionary.load(&value)?;
        }
        Ok(())
    }

    pub fn finish(mut self) -> Result<Dictionary<T>, Halt> {
        if self.dictionary.first_small() >= ABSENT - self.count {
            return Err(Halt::OutOfIds);
        }
        self.dictionary.small = Some(Small {
            count: self.count,
            to_number: T::to_number,
            from_number: T::from_number,
        });
        Ok(self.dictionary)
    }
}

/// The general methods, with the common case inline.
#[allow(clippy::missing_errors_doc, reason = "only generated code calls these")]
impl<T: Integer> Dictionary<T> {
    #[inline]
    fn small_id(&self, value: T) -> Option<u32> {
        (value.to_number() < self.small_count()).then(|| self.first_small() + value.to_number())
    }

    #[inline]
    pub fn find_integer(&self, value: &T) -> u32 {
        self.small_id(*value).unwrap_or_else(|| self.find(value))
    }

    #[inline]
    pub fn intern_integer(&self, value: &T) -> Result<u32, Halt> {
        self.small_id(*value).map_or_else(|| self.intern(value), Ok)
    }

    #[inline]
    pub fn value_integer(&self, id: u32) -> T {
        let number = id.wrapping_sub(self.first_small());
        if number < self.small_count() {
            T::from_number(number)
        } else {
            self.value(id)
        }
    }

    #[inline]
    pub fn copy_integer(&self, value: &T) -> T {
        *value
    }

    /// A column that the survey has seen.
    pub fn surveyed_column<'a, Row: Sync>(
        self: &Arc<Self>,
        rows: &'a [Row],
        column: impl Fn(&Row) -> &T + Send + Sync + 'a,
    ) -> ColumnIds<'a>
    where
        T: 'a,
    {
        let dictionary = Arc::clone(self);
        ColumnIds::OnDemand(Box::new(move |start, places, stride| {
            let dictionary = &*dictionary;
            for (place, row) in places.chunks_mut(stride).zip(&rows[start..]) {
                place[0] = dictionary.find_integer(column(row));
            }
        }))
    }
}
