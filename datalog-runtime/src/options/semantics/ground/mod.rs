//! Programs without variables, over numbered atoms, and their well-founded model.

mod components;
#[cfg(test)]
pub mod definitions;
mod lists;
mod sources;
mod well_founded;

pub use components::components;
pub use lists::Lists;
pub use sources::Sources;
pub use well_founded::{Truth, well_founded};

use std::ops::RangeInclusive;

use crate::core::halt::Halt;

/// The most atoms, and the most rules, that a ground program can number.
pub const CAPACITY: usize = (1 << 31) - 1;

/// The number of an atom or a rule. Grounding keeps both within [`CAPACITY`].
pub fn number(index: usize) -> u32 {
    u32::try_from(index).expect("a ground program stays within its capacity")
}

/// An atom or its negation.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Literal(u32);

impl Literal {
    pub fn new(atom: usize, is_positive: bool) -> Literal {
        Literal(number(atom * 2 + usize::from(is_positive)))
    }

    pub fn atom(self) -> usize {
        self.index() / 2
    }

    pub fn is_positive(self) -> bool {
        self.0 & 1 == 1
    }

    /// Less than twice the number of atoms.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Adds the weights of the terms whose literals all hold.
#[derive(Debug, Default)]
pub struct Sum {
    pub terms: Vec<(Box<[Literal]>, i128)>,
    pub bounds: Vec<Bound>,
}

/// An atom that has no rules, and is true exactly where a sum lies in `range`.
#[derive(Debug)]
pub struct Bound {
    pub atom: usize,
    pub range: RangeInclusive<i128>,
}

#[derive(Debug, Default)]
pub struct GroundProgram {
    pub atom_count: usize,
    heads: Vec<u32>,
    bodies: Lists<Literal>,
    /// Bodies that no stable model satisfies.
    pub constraints: Lists<Literal>,
    pub sums: Vec<Sum>,
    pub objective: Sum,
}

impl GroundProgram {
    pub fn add_rule(&mut self, head: usize, body: impl IntoIterator<Item = Literal>) {
        self.heads.push(number(head));
        self.bodies.push(body);
    }

    /// Orders its rules and its constraints by their atoms.
    #[cfg(feature = "stable-models")]
    pub fn sort(&mut self) {
        let mut sorted = GroundProgram {
            atom_count: self.atom_count,
            ..GroundProgram::default()
        };
        let mut rules: Vec<(&u32, &[Literal])> =
            self.heads.iter().zip(self.bodies.iter()).collect();
        rules.sort_unstable();
        for (&head, body) in rules {
            sorted.add_rule(head as usize, body.iter().copied());
        }
        let mut constraints: Vec<&[Literal]> = self.constraints.iter().collect();
        constraints.sort_unstable();
        for body in constraints {
            sorted.constraints.push(body.iter().copied());
        }
        *self = sorted;
    }

    pub fn rule_count(&self) -> usize {
        self.heads.len()
    }

    pub fn head(&self, rule: usize) -> usize {
        self.heads[rule] as usize
    }

    pub fn body(&self, rule: usize) -> &[Literal] {
        &self.bodies[rule]
    }

    /// Every literal of every rule's body, with its rule.
    pub fn occurrences(&self) -> impl Iterator<Item = (usize, Literal)> + Clone {
        (0..self.rule_count())
            .flat_map(|rule| self.body(rule).iter().map(move |&literal| (rule, literal)))
    }

    /// For each atom, the rules that derive it.
    pub fn rules_by_head(&self) -> Lists<u32> {
        let rules = (0..self.rule_count()).map(|rule| (self.head(rule), number(rule)));
        Lists::grouped(self.atom_count, rules)
    }

    /// The strongly connected component of each atom, along the occurrences that `follows` accepts.
    /// An atom depends on no component with a higher number than its own.
    pub fn components(&self, follows: impl Fn(usize, Literal) -> bool) -> Vec<u32> {
        let edges = self
            .occurrences()
            .filter(|&(rule, literal)| follows(rule, literal))
            .map(|(rule, literal)| (self.head(rule), number(literal.atom())));
        components(&Lists::grouped(self.atom_count, edges))
    }
}

/// Asks, once in many steps, whether to go on.
pub struct Pace<'a> {
    check: &'a dyn Fn() -> Result<(), Halt>,
    steps_left: usize,
}

impl<'a> Pace<'a> {
    const STEPS_BETWEEN_POLLS: usize = 4096;

    pub fn new(check: &'a dyn Fn() -> Result<(), Halt>) -> Pace<'a> {
        Pace {
            check,
            steps_left: 0,
        }
    }

    pub fn advance(&mut self, steps: usize) -> Result<(), Halt> {
        if let Some(left) = self.steps_left.checked_sub(steps) {
            self.steps_left = left;
            return Ok(());
        }
        self.steps_left = Self::STEPS_BETWEEN_POLLS;
        (self.check)()
    }
}
