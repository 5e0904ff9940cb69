//! The atom that a join without recursion starts from.

use super::Catalog;
use crate::program::{Atom, Body, Literal, Rule, leading_atom, waits_for_code};

fn positive_positions(literals: &[Literal]) -> Vec<usize> {
    (0..literals.len())
        .filter(|&position| literals[position].as_positive().is_some())
        .collect()
}

pub fn first_atom(body: &Body) -> Option<usize> {
    let leading = leading_atom(&body.literals);
    if body.keeps_order {
        leading.and(positive_positions(&body.literals).first().copied())
    } else {
        leading
    }
}

/// Of a rule that serves a query. To scan anything else would make every call as costly as the inputs are large.
pub fn first_of_call(catalog: &Catalog<'_>, rule: &Rule) -> Option<usize> {
    let literals = &rule.body.literals;
    let is_narrow =
        |atom: &Atom| catalog.per_call.contains(&atom.relation) && !atom.terms.is_empty();
    (literals.iter())
        .position(|literal| literal.as_positive().is_some_and(is_narrow))
        .filter(|&first| !waits_for_code(literals, first))
}

/// Of a body with two atoms, the one that is not `first`, if it would do as well for a start.
pub fn other_end(body: &Body, first: usize) -> Option<usize> {
    let literals = &body.literals;
    let [left, right] = positive_positions(literals)[..] else {
        return None;
    };
    let other = if first == left { right } else { left };
    (!body.keeps_order && !waits_for_code(literals, other) && !literals[other].binds().is_empty())
        .then_some(other)
}
