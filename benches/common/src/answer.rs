//! A digest of a model, by which engines are compared.

use std::fmt;
use std::str::FromStr;

use anyhow::Context;

use crate::input::mix;

/// The size of each output relation, and a checksum that ignores the order of rows.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Answer {
    pub sizes: Vec<u64>,
    pub checksum: u64,
}

impl Answer {
    pub fn of(relation: impl IntoIterator<Item = impl Row>) -> Self {
        Self::default().and(relation)
    }

    /// Adds the next output relation.
    #[must_use]
    pub fn and(mut self, relation: impl IntoIterator<Item = impl Row>) -> Self {
        let seed = mix(self.sizes.len() as u64 + 1);
        let mut size = 0;
        for row in relation {
            size += 1;
            self.checksum = self.checksum.wrapping_add(row.digest(seed));
        }
        self.sizes.push(size);
        self
    }

    pub fn rows(&self) -> u64 {
        self.sizes.iter().sum()
    }
}

impl fmt::Display for Answer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sizes: Vec<_> = self.sizes.iter().map(u64::to_string).collect();
        write!(f, "{}#{:016x}", sizes.join("+"), self.checksum)
    }
}

impl FromStr for Answer {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> anyhow::Result<Self> {
        let (sizes, checksum) = text.split_once('#').context("an answer has no checksum")?;
        Ok(Self {
            sizes: sizes
                .split_terminator('+')
                .map(str::parse)
                .collect::<Result<_, _>>()?,
            checksum: u64::from_str_radix(checksum, 16)?,
        })
    }
}

/// Integers in a row. How they are nested makes no difference to the digest.
pub trait Row {
    fn digest(&self, seed: u64) -> u64;
}

impl Row for u64 {
    fn digest(&self, seed: u64) -> u64 {
        mix(seed.wrapping_add(*self))
    }
}

impl Row for u32 {
    fn digest(&self, seed: u64) -> u64 {
        u64::from(*self).digest(seed)
    }
}

impl<R: Row> Row for &R {
    fn digest(&self, seed: u64) -> u64 {
        (*self).digest(seed)
    }
}

impl<R: Row> Row for Vec<R> {
    fn digest(&self, seed: u64) -> u64 {
        self.iter().fold(seed, |seed, column| column.digest(seed))
    }
}

impl<R: Row, const WIDTH: usize> Row for [R; WIDTH] {
    fn digest(&self, seed: u64) -> u64 {
        self.iter().fold(seed, |seed, column| column.digest(seed))
    }
}

macro_rules! tuple_row {
    ($($column:ident $index:tt),*) => {
        impl<$($column: Row),*> Row for ($($column,)*) {
            fn digest(&self, mut seed: u64) -> u64 {
                $(seed = self.$index.digest(seed);)*
                seed
            }
        }
    };
}

tuple_row!(A 0);
tuple_row!(A 0, B 1);
tuple_row!(A 0, B 1, C 2);
tuple_row!(A 0, B 1, C 2, D 3);

#[cfg(test)]
mod tests {
    use super::Answer;

    #[test]
    fn only_the_order_of_rows_is_ignored() {
        let of = |rows: [(u32, u32); 2]| Answer::of(rows);
        let answer = of([(1, 2), (3, 4)]);
        assert_eq!(answer, of([(3, 4), (1, 2)]));
        assert_ne!(answer, of([(2, 1), (4, 3)]));
        assert_ne!(answer, of([(1, 4), (3, 2)]));
        assert_ne!(
            Answer::of([1_u32]).and([2_u32]),
            Answer::of([2_u32]).and([1_u32])
        );
        assert_eq!(answer.to_string().parse::<Answer>().unwrap(), answer);
    }
}
