//! Soufflé's `float`.

use std::cmp::Ordering;
use std::fmt::{self, Debug, Display, Formatter};
use std::hash::{Hash, Hasher};

/// A float that can be a column. As in Soufflé, two are one value if they have the same bits.
///
/// `Display` prints it as Soufflé's files have it.
#[derive(Clone, Copy, Default)]
pub struct Float<T = f32>(pub T);

impl<T> Float<T> {
    /// The plain float.
    #[inline]
    pub fn into_inner(self) -> T {
        self.0
    }
}

/// As C's `%g` with that many significant `digits`.
fn write_general(value: f64, digits: usize, f: &mut Formatter<'_>) -> fmt::Result {
    let trimmed = |text: &str| {
        if text.contains('.') {
            text.trim_end_matches('0').trim_end_matches('.').to_owned()
        } else {
            text.to_owned()
        }
    };
    let scientific = format!("{value:.*e}", digits - 1);
    let Some((mantissa, Ok(exponent))) =
        (scientific.split_once('e')).map(|(a, b)| (a, b.parse::<isize>()))
    else {
        let sign = if value.is_sign_negative() { "-" } else { "" };
        return write!(f, "{sign}{}", if value.is_nan() { "nan" } else { "inf" });
    };
    match (digits - 1).checked_add_signed(-exponent) {
        Some(decimals) if exponent >= -4 => f.write_str(&trimmed(&format!("{value:.decimals$}"))),
        _ => write!(f, "{}e{exponent:+03}", trimmed(mantissa)),
    }
}

macro_rules! float {
    ($ty:ty, $digits:literal) => {
        impl PartialEq for Float<$ty> {
            fn eq(&self, other: &Self) -> bool {
                self.0.to_bits() == other.0.to_bits()
            }
        }

        impl Eq for Float<$ty> {}

        impl Hash for Float<$ty> {
            fn hash<H: Hasher>(&self, state: &mut H) {
                self.0.to_bits().hash(state);
            }
        }

        impl PartialOrd for Float<$ty> {
            fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
                Some(self.cmp(other))
            }
        }

        impl Ord for Float<$ty> {
            fn cmp(&self, other: &Self) -> Ordering {
                self.0.total_cmp(&other.0)
            }
        }

        impl From<$ty> for Float<$ty> {
            fn from(value: $ty) -> Self {
                Float(value)
            }
        }

        impl Display for Float<$ty> {
            fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
                write_general(self.0.into(), $digits, f)
            }
        }
    };
}

float!(f32, 9);
float!(f64, 17);

impl<T: Debug> Debug for Float<T> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
