//! Lets small integers stand for themselves, so that they need no hashing.

use std::sync::Arc;

use super::{Dictionary, Ranks, Small};
use crate::Column;
use crate::core::control::{Event, Run};
use crate::core::halt::Halt;
use crate::core::storage::{ABSENT, ColumnIds};
use crate::core::thresholds::threshold;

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

/// The integers below this always have an id, so a small run marks none.
const FLOOR: usize = 1024;
/// The marks are counted after this many values, and then whenever those have doubled.
const FIRST_COUNT: usize = 1 << 17;

/// A first pass over a domain's inputs, which finds the integers that need no hashing.
pub struct Survey<T> {
    dictionary: Dictionary<T>,
    range: Range,
}

/// The integers below `count`, or those of them that have a mark.
struct Range {
    cells: usize,
    count: u32,
    /// A larger integer would make arrays out of proportion to the inputs.
    bound: u32,
    /// A bit for each integer seen, for as long as they may turn out to be sparse.
    marks: Option<Vec<u64>>,
    seen: usize,
}

impl Range {
    fn add(&mut self, numbers: &[u32], largest: u32) {
        self.count = self.count.max(largest + 1);
        if let Some(marks) = &mut self.marks
            && largest as usize >= threshold(FLOOR)
        {
            marks.resize((self.count as usize).div_ceil(64), 0);
            for number in numbers {
                marks[*number as usize >> 6] |= 1 << (number & 63);
            }
            let before = self.seen / FIRST_COUNT;
            self.seen += numbers.len();
            let is_due = self.seen / FIRST_COUNT > before && (before + 1).is_power_of_two();
            // Dense ids are the rule in a large graph, which should not pay for more marks.
            if is_due
                && self.count as usize >= FIRST_COUNT / 4
                && self.is_dense()
                && self.dense_bound() >= self.count
            {
                (self.marks, self.bound) = (None, self.dense_bound());
            }
        }
    }

    fn dense_bound(&self) -> u32 {
        (2 * self.cells + FLOOR).min(1 << 31) as u32
    }

    fn is_dense(&self) -> bool {
        let marked: u32 = self
            .marks
            .iter()
            .flatten()
            .map(|word| word.count_ones())
            .sum();
        self.marks.is_none() || self.count as usize <= 2 * marked as usize + threshold(FLOOR)
    }

    /// The number of ids, and their ranks where the integers are sparse.
    fn finish(mut self) -> (u32, Option<Ranks>) {
        let is_dense = self.is_dense();
        let Some(marks) = self.marks.as_mut().filter(|_| !is_dense) else {
            return (self.count, None);
        };
        for number in 0..threshold(FLOOR) {
            marks[number >> 6] |= 1 << (number & 63);
        }
        (
            marks.iter().map(|word| word.count_ones()).sum(),
            Some(Ranks::new(marks)),
        )
    }
}

#[allow(clippy::missing_errors_doc, reason = "only generated code calls these")]
impl<T: Integer> Survey<T> {
    /// `cells` is the number of values in the domain's input columns.
    pub fn new(cells: usize, is_computed: bool) -> Survey<T> {
        let mut range = Range {
            cells,
            count: 0,
            bound: (32 * cells + FLOOR).min(1 << 31) as u32,
            marks: Some(Vec::new()),
            seen: 0,
        };
        if is_computed {
            (range.count, range.marks) = (COMPUTED_RANGE, None);
            range.bound = range.dense_bound().max(COMPUTED_RANGE);
        }
        Survey {
            dictionary: super::dictionary(),
            range,
        }
    }

    pub fn column<Row>(&mut self, rows: &[Row], column: impl Fn(&Row) -> &T) -> Result<(), Halt> {
        let mut numbers = [0; 128];
        for rows in rows.chunks(numbers.len()) {
            let mut largest = 0;
            for (number, row) in numbers.iter_mut().zip(rows) {
                *number = column(row).to_number();
                largest = largest.max(*number);
            }
            if largest < self.range.bound {
                self.range.add(&numbers[..rows.len()], largest);
            } else {
                rows.iter().try_for_each(|row| self.value(*column(row)))?;
            }
        }
        Ok(())
    }

    #[inline(never)]
    fn value(&mut self, value: T) -> Result<(), Halt> {
        match value.to_number() {
            number if number < self.range.bound => self.range.add(&[number], number),
            _ => _ = self.dictionary.load(&value)?,
        }
        Ok(())
    }

    pub fn finish(mut self, run: &Run) -> Result<Dictionary<T>, Halt> {
        let (count, ranks) = self.range.finish();
        if self.dictionary.first_small() >= ABSENT - count {
            return Err(Halt::OutOfIds);
        }
        if ranks.is_some() {
            run.note(Event::Ranked);
        }
        self.dictionary.small = Some(Small {
            count,
            ranks,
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
        Some(self.first_small() + self.small.as_ref()?.place(value.to_number())?)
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
        let place = id.wrapping_sub(self.first_small());
        match &self.small {
            Some(small) if place < small.count => T::from_number(small.number(place)),
            _ => self.other_value(id),
        }
    }

    #[cold]
    fn other_value(&self, id: u32) -> T {
        self.value(id)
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
