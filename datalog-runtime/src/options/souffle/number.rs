//! Soufflé's arithmetic, which wraps around and converts as C++ does on x86-64.

#![allow(clippy::missing_errors_doc, reason = "only generated code calls these")]
#![allow(
    clippy::cast_lossless,
    clippy::cast_possible_wrap,
    clippy::cast_precision_loss,
    clippy::cast_sign_loss,
    reason = "these casts are the functors"
)]

use std::sync::Arc;

use super::Float;
use crate::core::halt::{Halt, Undefined};

/// Holds any number exactly.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Wide {
    Integer(i128),
    Float(f64),
}

pub trait Number: Copy {
    #[must_use]
    fn add(self, other: Self) -> Self;
    #[must_use]
    fn sub(self, other: Self) -> Self;
    #[must_use]
    fn mul(self, other: Self) -> Self;
    #[must_use]
    fn neg(self) -> Self;
    fn div(self, other: Self) -> Result<Self, Halt>;
    fn widen(self) -> Wide;
    fn narrow(wide: Wide) -> Self;
    fn to_bits(self) -> u64;
    fn from_bits(bits: u64) -> Self;
    /// The number that `text` begins with, and the rest. With `has_radix` it may begin with `0x` or `0b`.
    fn prefix(text: &str, has_radix: bool) -> Option<(Self, &str)>;

    fn to_f64(self) -> f64 {
        match self.widen() {
            Wide::Integer(own) => own as f64,
            Wide::Float(own) => own,
        }
    }

    fn from_f64(value: f64) -> Self {
        Self::narrow(Wide::Float(value))
    }

    #[inline]
    fn wrapped(value: i128) -> Self {
        Self::narrow(Wide::Integer(value))
    }

    #[inline]
    #[must_use]
    fn min(self, other: Self) -> Self {
        if other.widen() < self.widen() {
            other
        } else {
            self
        }
    }

    #[inline]
    #[must_use]
    fn max(self, other: Self) -> Self {
        if self.widen() < other.widen() {
            other
        } else {
            self
        }
    }

    #[must_use]
    fn pow(self, other: Self) -> Self {
        Self::from_f64(self.to_f64().powf(other.to_f64()))
    }

    #[inline]
    fn convert<To: Number>(self) -> To {
        To::narrow(self.widen())
    }

    /// `as`, which keeps the bits.
    #[inline]
    fn cast<To: Number>(self) -> To {
        To::from_bits(self.to_bits())
    }

    fn to_symbol(self) -> Arc<str> {
        match self.widen() {
            Wide::Integer(own) => own.to_string().into(),
            Wide::Float(own) => format!("{own:.6}").to_lowercase().into(),
        }
    }

    fn from_symbol(text: &str) -> Result<Self, Halt> {
        let found = Self::prefix(text, true).map(|(number, _)| number);
        found.ok_or(Halt::Undefined(Undefined::NoNumber))
    }
}

pub trait Integer: Number {
    fn rem(self, other: Self) -> Result<Self, Halt>;
    #[must_use]
    fn shift_left(self, other: Self) -> Self;
    #[must_use]
    fn shift_right(self, other: Self) -> Self;
    #[must_use]
    fn shift_right_unsigned(self, other: Self) -> Self;
}

fn integer_prefix(text: &str, has_radix: bool) -> Option<(i128, &str)> {
    let text = text.trim_ascii_start();
    let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
    let (radix, digits) = match unsigned.split_at_checked(2).filter(|_| has_radix) {
        Some(("0x", rest)) => (16, rest),
        Some(("0b", rest)) => (2, rest),
        _ => (10, unsigned),
    };
    let rest = digits.trim_start_matches(|it: char| it.is_digit(radix));
    let magnitude = u64::from_str_radix(&digits[..digits.len() - rest.len()], radix).ok()?;
    let sign = if text.starts_with('-') { -1 } else { 1 };
    Some((sign * i128::from(magnitude), rest))
}

fn float_prefix<T: std::str::FromStr>(text: &str) -> Option<(T, &str)> {
    let text = text.trim_ascii_start();
    let rest = text.trim_start_matches(|it: char| it.is_ascii_alphanumeric() || "+-.".contains(it));
    let mut ends = (1..=(text.len() - rest.len()).min(400)).rev();
    ends.find_map(|end| Some((text[..end].parse().ok()?, &text[end..])))
}

macro_rules! integer {
    ($ty:ty, $unsigned:ty, $truncated:ty) => {
        impl Number for $ty {
            #[inline]
            fn add(self, other: $ty) -> $ty {
                self.wrapping_add(other)
            }
            #[inline]
            fn sub(self, other: $ty) -> $ty {
                self.wrapping_sub(other)
            }
            #[inline]
            fn mul(self, other: $ty) -> $ty {
                self.wrapping_mul(other)
            }
            #[inline]
            fn neg(self) -> $ty {
                self.wrapping_neg()
            }
            #[inline]
            fn div(self, other: $ty) -> Result<$ty, Halt> {
                (other != 0)
                    .then(|| self.wrapping_div(other))
                    .ok_or(Halt::Undefined(Undefined::ZeroDivisor))
            }
            #[inline]
            fn widen(self) -> Wide {
                Wide::Integer(self.into())
            }
            #[inline]
            fn narrow(wide: Wide) -> $ty {
                match wide {
                    Wide::Integer(own) => own as $ty,
                    Wide::Float(own) => {
                        let fits = !own.is_nan()
                            && (<$truncated>::MIN as i128..=<$truncated>::MAX as i128)
                                .contains(&(own as i128));
                        (if fits {
                            own as $truncated
                        } else {
                            <$truncated>::MIN
                        }) as $ty
                    }
                }
            }
            #[inline]
            fn to_bits(self) -> u64 {
                self as u64
            }
            #[inline]
            fn from_bits(bits: u64) -> $ty {
                bits as $ty
            }
            fn prefix(text: &str, has_radix: bool) -> Option<($ty, &str)> {
                let (number, rest) = integer_prefix(text, has_radix)?;
                Some((number.try_into().ok()?, rest))
            }
        }

        impl Integer for $ty {
            #[inline]
            fn rem(self, other: $ty) -> Result<$ty, Halt> {
                (other != 0)
                    .then(|| self.wrapping_rem(other))
                    .ok_or(Halt::Undefined(Undefined::ZeroDivisor))
            }
            #[inline]
            fn shift_left(self, other: $ty) -> $ty {
                self.wrapping_shl(other as u32)
            }
            #[inline]
            fn shift_right(self, other: $ty) -> $ty {
                self.wrapping_shr(other as u32)
            }
            #[inline]
            fn shift_right_unsigned(self, other: $ty) -> $ty {
                (self as $unsigned).wrapping_shr(other as u32) as $ty
            }
        }
    };
}

integer!(i32, u32, i32);
integer!(u32, u32, i64);
integer!(i64, u64, i64);
integer!(u64, u64, i128);

macro_rules! float {
    ($ty:ty, $bits:ty) => {
        impl Number for Float<$ty> {
            #[inline]
            fn add(self, other: Self) -> Self {
                Float(self.0 + other.0)
            }
            #[inline]
            fn sub(self, other: Self) -> Self {
                Float(self.0 - other.0)
            }
            #[inline]
            fn mul(self, other: Self) -> Self {
                Float(self.0 * other.0)
            }
            #[inline]
            fn neg(self) -> Self {
                Float(-self.0)
            }
            #[inline]
            fn div(self, other: Self) -> Result<Self, Halt> {
                Ok(Float(self.0 / other.0))
            }
            #[inline]
            fn widen(self) -> Wide {
                Wide::Float(self.0.into())
            }
            #[inline]
            fn narrow(wide: Wide) -> Self {
                match wide {
                    Wide::Integer(own) => Float(own as $ty),
                    Wide::Float(own) => Float(own as $ty),
                }
            }
            #[inline]
            fn to_bits(self) -> u64 {
                self.0.to_bits().into()
            }
            #[inline]
            fn from_bits(bits: u64) -> Self {
                Float(<$ty>::from_bits(bits as $bits))
            }
            fn prefix(text: &str, _: bool) -> Option<(Self, &str)> {
                float_prefix(text).map(|(own, rest)| (Float(own), rest))
            }
        }
    };
}

float!(f32, u32);
float!(f64, u64);

/// `range(from, to, step)`.
pub struct Range<T> {
    next: Option<T>,
    to: T,
    step: T,
    is_falling: bool,
}

impl<T: Number> Range<T> {
    /// Without a `step` it goes by ones towards `to`. With a step of 0 it has at most `from`.
    pub fn new(from: T, to: T, step: Option<T>) -> Range<T> {
        let is_falling = match step.map(T::to_f64) {
            Some(step) if step != 0.0 => step < 0.0,
            _ => to.widen() < from.widen(),
        };
        let step = step.unwrap_or(T::wrapped(if is_falling { -1 } else { 1 }));
        Range {
            next: Some(from),
            to,
            step,
            is_falling,
        }
    }

    fn precedes(&self, own: T, other: T) -> bool {
        if self.is_falling {
            own.widen() > other.widen()
        } else {
            own.widen() < other.widen()
        }
    }
}

impl<T: Number> Iterator for Range<T> {
    type Item = T;

    #[inline]
    fn next(&mut self) -> Option<T> {
        let own = self.next.filter(|&it| self.precedes(it, self.to))?;
        // It ends where a step wraps around, or is too small to count.
        self.next = Some(own.add(self.step)).filter(|&it| self.precedes(own, it));
        Some(own)
    }
}
