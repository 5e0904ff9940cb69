//! `sum` and `mean`.
//!
//! Each has inherent methods for the built-in numbers, and a trait's for other types. The inherent ones win where they apply.

use std::cmp::Ordering;
use std::iter;
use std::marker::PhantomData;
use std::ops::Deref;

use crate::core::halt::Halt;
use crate::core::storage::bytes_of;

pub trait Number: Copy {
    fn add_to(self, sum: &mut Sum<Self>);
    fn total(sum: Sum<Self>) -> Result<Self, Halt>;
    fn to_f64(self) -> f64;
}

#[diagnostic::on_unimplemented(
    message = "`sum` cannot add values of type `{Self}`",
    label = "needs a built-in number, or `std::iter::Sum + PartialOrd`",
    note = "for another type, write a function over an iterator and use its name in place of `sum`"
)]
pub trait Addend: iter::Sum + PartialOrd {}

#[diagnostic::do_not_recommend]
impl<T: iter::Sum + PartialOrd> Addend for T {}

#[diagnostic::on_unimplemented(
    message = "`mean` cannot add values of type `{Self}`",
    label = "needs a built-in number, or a wrapper that dereferences to one",
    note = "for another type, write a function over an iterator and use its name in place of `mean`"
)]
pub trait Wrapper: Deref<Target: Number> {}

#[diagnostic::do_not_recommend]
impl<T: Deref<Target: Number>> Wrapper for T {}

pub struct Sum<T> {
    wrapped: Option<T>,
    /// How often `wrapped` passed the top of its range, less how often it passed the bottom.
    wraps: i64,
    /// All but integers are added in sorted order, since rounding depends on the order.
    floats: Vec<T>,
}

impl<T> Sum<T> {
    pub fn new() -> Sum<T> {
        Sum {
            wrapped: None,
            wraps: 0,
            floats: Vec::new(),
        }
    }

    /// Settles the type before `add` is looked up.
    #[inline]
    #[allow(clippy::unused_self, reason = "it only ties the two types")]
    pub fn pin(&self, value: T) -> T {
        value
    }

    pub fn bytes(&self) -> usize {
        bytes_of(&self.floats)
    }
}

impl<T: Number> Sum<T> {
    #[inline]
    pub fn add(&mut self, value: T) {
        value.add_to(self);
    }

    pub fn finish(self) -> Result<Option<T>, Halt> {
        T::total(self).map(Some)
    }
}

pub trait SumOfOthers<T> {
    fn add(&mut self, value: T);
    fn finish(self) -> Result<Option<T>, Halt>
    where
        T: Addend;
}

impl<T> SumOfOthers<T> for Sum<T> {
    fn add(&mut self, value: T) {
        self.floats.push(value);
    }

    fn finish(mut self) -> Result<Option<T>, Halt>
    where
        T: Addend,
    {
        self.floats
            .sort_by(|a, b| a.partial_cmp(b).unwrap_or(Ordering::Equal));
        Ok(Some(self.floats.into_iter().sum()))
    }
}

macro_rules! integers {
    ($($ty:ty)*) => {$(
        impl Number for $ty {
            fn add_to(self, sum: &mut Sum<$ty>) {
                let (wrapped, has_wrapped) = sum.wrapped.unwrap_or(0).overflowing_add(self);
                sum.wrapped = Some(wrapped);
                if has_wrapped {
                    sum.wraps += if self > 0 { 1 } else { -1 };
                }
            }

            fn total(sum: Sum<$ty>) -> Result<$ty, Halt> {
                if sum.wraps == 0 { Ok(sum.wrapped.unwrap_or(0)) } else { Err(Halt::Overflow) }
            }

            #[allow(clippy::cast_lossless, clippy::cast_precision_loss, reason = "a mean is approximate")]
            fn to_f64(self) -> f64 {
                self as f64
            }
        }
    )*};
}

integers!(u8 u16 u32 u64 u128 usize i8 i16 i32 i64 i128 isize);

macro_rules! floats {
    ($($ty:ty)*) => {$(
        impl Number for $ty {
            fn add_to(self, sum: &mut Sum<$ty>) {
                sum.floats.push(self);
            }

            #[inline]
            fn total(mut sum: Sum<$ty>) -> Result<$ty, Halt> {
                sum.floats.sort_unstable_by(<$ty>::total_cmp);
                Ok(sum.floats.iter().fold(0.0, |total, value| total + value))
            }

            fn to_f64(self) -> f64 {
                self.into()
            }
        }
    )*};
}

floats!(f32 f64);

pub struct Mean<T>(Sum<f64>, PhantomData<T>);

impl<T> Mean<T> {
    pub fn new() -> Mean<T> {
        Mean(Sum::new(), PhantomData)
    }

    /// Settles the type before `add` is looked up.
    #[inline]
    #[allow(clippy::unused_self, reason = "it only ties the two types")]
    pub fn pin(&self, value: T) -> T {
        value
    }

    pub fn bytes(&self) -> usize {
        self.0.bytes()
    }

    pub fn finish(self) -> Result<Option<f64>, Halt> {
        let count = self.0.floats.len();
        Ok(self
            .0
            .finish()?
            .filter(|_| count > 0)
            .map(|total| total / count.to_f64()))
    }
}

impl<T: Number> Mean<T> {
    #[inline]
    pub fn add(&mut self, value: T) {
        self.0.add(value.to_f64());
    }
}

pub trait MeanOfWrappers<T> {
    fn add(&mut self, value: T)
    where
        T: Wrapper;
}

impl<T> MeanOfWrappers<T> for Mean<T> {
    fn add(&mut self, value: T)
    where
        T: Wrapper,
    {
        self.0.add(value.to_f64());
    }
}
