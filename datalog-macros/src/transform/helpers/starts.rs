//! The work of a long body depends most on where it starts, and sizes are known only at run time.
//! So a rule without recursion gets a version for each of a few starts.

use super::Splitter;
use crate::program::leading_atom;
use crate::program::{Atom, Literal, LiteralKind, RelationId, RelationKind, Rule, Term};

/// Each costs as much code as the rule.
const MOST_STARTS: usize = 3;

/// The engine runs the version whose start is smallest.
#[derive(Clone)]
pub struct Contest {
    /// The usual start comes first.
    pub starts: Vec<RelationId>,
    /// Which of them this version has.
    pub own: usize,
}

/// The rows that match an atom's constants become a relation, so that their number is known.
pub fn select_constants(splitter: &mut Splitter<'_>) {
    let Some(&lead) = starts(splitter).first() else {
        return;
    };
    // Without its constants, only its place would mark it.
    splitter.rule.body.literals[..=lead].rotate_right(1);
    for position in 0..splitter.rule.body.literals.len() {
        let atom = joined_atom(&splitter.rule.body.literals[position]);
        if atom.is_some_and(has_constant) {
            let selection = splitter.derive(&[position], &splitter.live(&[position]));
            splitter.replace(&[position], selection);
        }
    }
}

pub fn versions(splitter: &Splitter<'_>) -> Vec<(Rule, Option<Contest>)> {
    let positions = starts(splitter);
    if positions.is_empty() {
        return vec![(splitter.rule.clone(), None)];
    }
    let atoms = (positions.iter()).filter_map(|&it| splitter.rule.body.literals[it].as_positive());
    let starts: Vec<RelationId> = atoms.map(|atom| atom.relation).collect();
    let version = |(own, &position): (usize, &usize)| {
        let (mut rule, starts) = (splitter.rule.clone(), starts.clone());
        rule.body.literals[..=position].rotate_right(1);
        (rule, Some(Contest { starts, own }))
    };
    positions.iter().enumerate().map(version).collect()
}

/// The position of the usual start and those of its rivals, or nothing where it has none.
fn starts(splitter: &Splitter<'_>) -> Vec<usize> {
    let (literals, atoms) = (&splitter.rule.body.literals, movable_atoms(splitter));
    let lead = leading_atom(literals);
    let Some(&(lead, lead_atom)) = atoms.iter().find(|&&(position, _)| Some(position) == lead)
    else {
        return Vec::new();
    };
    let is_bound = |variable| lead_atom.variables().any(|own| own == variable);
    let only_tests = |(_, atom): &(usize, &Atom)| atom.variables().all(is_bound);
    let (mut rivals, mut joined): (Vec<_>, Vec<_>) = atoms.into_iter().partition(only_tests);
    if joined.is_empty() {
        return Vec::new();
    }
    // The start's first partner is no rival, since two atoms have the same bindings from either end.
    let partner = (joined.iter()).position(|(_, atom)| atom.variables().any(is_bound));
    joined.remove(partner.unwrap_or(0));
    rivals.retain(|&(position, _)| position != lead);
    rivals.extend(joined);

    // From the back, since the far end of a chain differs most from its start.
    let mut starts = vec![(lead, lead_atom)];
    for (position, atom) in rivals.into_iter().rev() {
        let is_as_large = |(_, other): &(usize, &Atom)| {
            other.relation == atom.relation && !has_constant(other) && !has_constant(atom)
        };
        if starts.len() < MOST_STARTS && !starts.iter().any(is_as_large) {
            starts.push((position, atom));
        }
    }
    if starts.len() == 1 {
        return Vec::new();
    }
    starts.iter().map(|&(position, _)| position).collect()
}

/// The atoms that any join of the rule could start from, by position.
fn movable_atoms<'s>(splitter: &'s Splitter<'_>) -> Vec<(usize, &'s Atom)> {
    let literals = &splitter.rule.body.literals;
    // Classes are stored in far fewer rows than they stand for.
    let is_equivalence =
        |atom: &Atom| splitter.program[atom.relation].kind == RelationKind::Equivalence;
    let has_own_start = |literal: &Literal| {
        splitter.reads_recursively(literal) || literal.as_positive().is_some_and(is_equivalence)
    };
    if splitter.is_per_call || splitter.is_lockstep || literals.iter().any(has_own_start) {
        return Vec::new();
    }
    let runs_forwards = |literal: &Literal| {
        literal.runs_code() || matches!(literal.kind, LiteralKind::Match { .. })
    };
    let free = literals.iter().take_while(|it| !runs_forwards(it));
    (free.enumerate())
        .filter_map(|(position, literal)| Some((position, joined_atom(literal)?)))
        .collect()
}

fn joined_atom(literal: &Literal) -> Option<&Atom> {
    (literal.as_positive()).filter(|atom| atom.variables().next().is_some())
}

fn has_constant(atom: &Atom) -> bool {
    (atom.terms.iter()).any(|term| matches!(term, Term::Constant(_)))
}
