//! The atom that a join without recursion starts from.

use std::cmp::Reverse;

use super::Facts;
use crate::program::{Atom, Body, Literal, Rule, Term};

/// The first of the atoms with most constants.
///
/// There is none where Rust code before it computes one of its variables, since it is then looked up.
pub fn leading_atom(literals: &[Literal]) -> Option<usize> {
    let constants = |atom: &Atom| {
        atom.terms
            .iter()
            .filter(|term| matches!(term, Term::Constant(_)))
            .count()
    };
    let candidates = literals
        .iter()
        .enumerate()
        .filter_map(|(position, literal)| Some((position, literal.as_positive()?)));
    let mut candidates = candidates
        .filter(|(_, atom)| atom.variables().next().is_some())
        .peekable();
    let is_scanned = |&(position, _): &(usize, &Atom)| !waits_for_code(literals, position);
    candidates.peek().filter(|first| is_scanned(first))?;
    candidates
        .filter(is_scanned)
        .min_by_key(|(_, atom)| Reverse(constants(atom)))
        .map(|(position, _)| position)
}

fn waits_for_code(literals: &[Literal], position: usize) -> bool {
    let own = literals[position].binds();
    literals[..position]
        .iter()
        .filter(|literal| literal.as_positive().is_none())
        .flat_map(Literal::binds)
        .any(|variable| own.contains(&variable))
}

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

/// Of a rule that serves a query. To scan anything else would make every call as dear as the inputs are large.
pub fn first_of_call(facts: &Facts<'_>, rule: &Rule) -> Option<usize> {
    let literals = &rule.body.literals;
    let is_narrow = |atom: &Atom| facts.per_call.contains(&atom.relation) && !atom.terms.is_empty();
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
