//! What the macro tells the prover about a program, as static data.

use super::{Leaf, Premise};
use crate::Origin;

pub struct RelationSpec {
    pub name: &'static str,
    pub kind: Kind,
    /// The dictionary of each column.
    pub domains: &'static [usize],
    /// Its number in the database, and that of its rows with their steps.
    pub rows: usize,
    pub steps: usize,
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
}

/// Where a step holds a variable.
pub enum Held {
    Id { place: usize, domain: usize },
    Shown(usize),
}

pub enum Part {
    /// With a position among the relation specs.
    Row(usize, &'static [Cell]),
    /// With its text, and positions among the rule's variables.
    Leaf(fn(Leaf) -> Premise, &'static str, &'static [usize]),
}

/// A position among the step's ids, or among the program's constants.
pub enum Cell {
    Id(usize),
    Constant(usize),
}
