//! What the macro tells the prover about a program, as static data.

use super::{Leaf, Premise};
use crate::Origin;

pub struct ProgramSpec {
    pub relations: &'static [RelationSpec],
    pub rules: &'static [RuleSpec],
}

pub struct RelationSpec {
    pub name: &'static str,
    pub kind: Kind,
    /// The dictionary of each column.
    pub domains: &'static [usize],
    /// Its number in the database.
    pub original: usize,
    /// That of the relation that proofs read: its replay, unless it has none or that holds rows which were replaced.
    pub rows: usize,
    /// Those of its barriers.
    pub steps: Option<usize>,
    pub arrivals: Option<usize>,
    /// Its rules that take no steps.
    pub searched_rules: &'static [u32],
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// It has no rules, and no steps.
    Input,
    Plain,
    /// `#[min]` or `#[max]`, whose value is always one that a rule offered.
    Extreme,
    Joined,
    Equivalence,
}

pub struct RuleSpec {
    pub origin: Origin,
    pub variables: &'static [(&'static str, Held)],
    pub parts: &'static [Part],
    /// The dictionary of each of its ids.
    pub domains: &'static [usize],
    /// The places of the ids that a step holds.
    pub held: &'static [usize],
    pub head: &'static [Cell],
    pub tests: &'static [Test],
}

pub enum Test {
    /// With a position among the relation specs.
    Absent(usize, &'static [Cell]),
    /// Two places, and whether they are equal.
    Equality(usize, usize, bool),
}

/// Where a variable is found.
pub enum Held {
    Id(usize),
    Shown(usize),
}

pub enum Part {
    /// With a position among the relation specs.
    Row(usize, &'static [Cell]),
    /// With its text, and positions among the rule's variables.
    Leaf(fn(Leaf) -> Premise, &'static str, &'static [usize]),
}

/// A place among the rule's ids, or among the program's constants.
#[derive(Clone, Copy)]
pub enum Cell {
    Any,
    Id(usize),
    Constant(usize),
}
