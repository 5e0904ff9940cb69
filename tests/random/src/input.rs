//! Random rows for the inputs of a program.
//!
//! Among uniformly random rows, a join on two columns finds nothing and a closure holds every pair.
//! So the values are split into communities, and each row takes its columns from one community.

use std::fmt::{self, Display, Formatter};

use fastrand::Rng;

use crate::print;
use crate::program::{Program, Relation};
use crate::types::Type;
use crate::value::Row;

#[derive(Clone, Debug)]
pub struct Input {
    /// For each relation, with repeats. Empty for one that is not an input.
    pub rows: Vec<Vec<Row>>,
    /// The parameter `self.limit`.
    pub limit: u32,
    /// How much work the evaluator may do on it.
    pub steps: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Size {
    /// A handful of values, and often an empty relation.
    Tiny,
    Small,
    /// Long paths, and so many rounds.
    Deep,
    /// Few values, and many rows for each.
    Dense,
    /// Thousands of values with few rows each: enough to run in parallel.
    Large,
    /// Thousands of values, most of them under a few keys.
    Skewed,
}

struct Sampler<'a> {
    rng: &'a mut Rng,
    size: Size,
    /// The number that stands for each member of the domain.
    numbers: Vec<u32>,
    community: usize,
}

impl Input {
    /// `divisor` scales the size down, after an input that was too large.
    pub fn random(program: &Program, size: Size, divisor: usize, rng: &mut Rng) -> Input {
        let (domain, community, steps) = match size {
            Size::Tiny => (rng.usize(1..=5), 5, 200_000),
            Size::Small => (rng.usize(6..=32), rng.usize(3..=8), 200_000),
            Size::Deep => (rng.usize(40..=90), 3, 500_000),
            Size::Dense => (rng.usize(70..=200), rng.usize(70..=200), 1_500_000),
            Size::Large | Size::Skewed => (rng.usize(3000..=7000), rng.usize(3..=5), 3_000_000),
        };
        let domain = domain.div_ceil(divisor);
        let mut sampler = Sampler {
            numbers: numbers(domain, rng),
            community: community.min(domain),
            size,
            rng,
        };
        Input {
            rows: program
                .relations
                .iter()
                .map(|it| sampler.rows(it))
                .collect(),
            limit: rng.u32(0..8),
            steps,
        }
    }
}

impl Sampler<'_> {
    fn rows(&mut self, relation: &Relation) -> Vec<Row> {
        let (domain, arity) = (self.numbers.len(), relation.columns.len());
        let count = match (self.size, arity) {
            _ if !relation.is_input => 0,
            (_, 0) => self.rng.usize(0..5).min(2),
            _ if relation.is_small => self.rng.usize(1..=3),
            (Size::Tiny, _) => self.rng.usize(0..=domain * arity),
            _ if self.rng.u8(..12) == 0 => self.rng.usize(1..=6),
            (_, 1) => self.rng.usize(domain / 4..=domain),
            (Size::Dense, _) if self.rng.bool() => domain * self.rng.usize(4..=domain / 6 + 4),
            _ => self.rng.usize(domain..=2 * domain),
        };
        let is_skewed = self.size == Size::Skewed && arity > 1 && self.rng.u8(..3) == 0;
        let hub = is_skewed.then(|| self.rng.usize(..arity));
        (0..count)
            .map(|_| self.row(&relation.columns, hub))
            .collect()
    }

    fn row(&mut self, columns: &[Type], hub: Option<usize>) -> Row {
        let domain = self.numbers.len();
        let centre = self.rng.usize(..domain);
        let cell = |(column, ty): (usize, &Type)| {
            let member = if hub == Some(column) || (ty.is_narrow() && domain > 256) {
                self.rng.usize(..4)
            } else if self.size == Size::Deep {
                centre + column + usize::from(self.rng.u8(..4) == 0)
            } else if self.size == Size::Small && self.rng.u8(..8) == 0 {
                self.rng.usize(..domain)
            } else {
                centre - centre % self.community + self.rng.usize(..self.community)
            };
            ty.value(self.numbers[member % domain])
        };
        columns.iter().enumerate().map(cell).collect()
    }
}

/// Spreads the domain over `u32` in one of several ways. It always starts with the constants
/// that rules mention most.
fn numbers(domain: usize, rng: &mut Rng) -> Vec<u32> {
    const EXTREMES: [u32; 4] = [u32::MAX, 1 << 31, u32::MAX - 1, (1 << 31) - 1];
    let spread = rng.u8(..9);
    let offset = 1 << rng.u32(6..32);
    let number = |member: u32| match spread {
        _ if member < 3 => member,
        0 => rng.u32(..),
        1 => u32::MAX - (member - 3),
        2 => member * 67,
        3 => offset - 20 + member,
        4 if member < 7 => EXTREMES[member as usize - 3],
        _ => member,
    };
    let mut numbers: Vec<u32> = (0..).take(domain).map(number).collect();
    if domain > 8 && rng.u8(..4) == 0 {
        rng.shuffle(&mut numbers[3..]);
    }
    numbers
}

/// As statements that fill a program.
impl Display for Input {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        writeln!(out, "let limit = {};", self.limit)?;
        for (id, rows) in self.rows.iter().enumerate() {
            if !rows.is_empty() {
                let rows = print::list(rows, |row| print::row(row));
                writeln!(out, "program.r{id}.extend([{rows}]);")?;
            }
        }
        Ok(())
    }
}
