//! `sum` and `mean`.

use crate::core::halt::Halt;
use crate::core::storage::bytes_of;

#[diagnostic::on_unimplemented(
    message = "`sum` and `mean` cannot add values of type `{Self}`",
    label = "needs a built-in integer or float",
    note = "for another type, write a function over an iterator and use its name in place of `sum`"
)]
pub trait Number: Copy + Default {
    fn add_to(self, sum: &mut Sum<Self>);
    fn total(sum: Sum<Self>) -> Result<Self, Halt>;
    fn to_f64(self) -> f64;
}

pub struct Sum<T> {
    wrapped: Option<T>,
    /// How often `wrapped` passed the top of its range, less how often it passed the bottom.
    wraps: i64,
    /// Floats are added in sorted order, since rounding depends on the order.
    floats: Vec<T>,
    total: fn(Sum<T>) -> Result<T, Halt>,
    add: fn(T, &mut Sum<T>),
}

impl<T> Sum<T> {
    pub fn new() -> Sum<T>
    where
        T: Number,
    {
        Sum {
            wrapped: None,
            wraps: 0,
            floats: Vec::new(),
            total: T::total,
            add: T::add_to,
        }
    }

    #[inline]
    pub fn add(&mut self, value: T) {
        (self.add)(value, self);
    }

    pub fn bytes(&self) -> usize {
        bytes_of(&self.floats)
    }

    pub fn finish(self) -> Result<Option<T>, Halt> {
        (self.total)(self).map(Some)
    }
}

macro_rules! integers {
    ($($ty:ty)*) => {$(
        #[diagnostic::do_not_recommend]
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
        #[diagnostic::do_not_recommend]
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

pub struct Mean(Sum<f64>);

impl Mean {
    pub fn new() -> Mean {
        Mean(Sum::new())
    }

    #[inline]
    pub fn add(&mut self, value: impl Number) {
        self.0.floats.push(value.to_f64());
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
