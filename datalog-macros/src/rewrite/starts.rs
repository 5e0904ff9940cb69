//! The work of a long body depends most on where it starts, and sizes are known only at run time.
//! So a rule without recursion gets a version for each relation that it could start from.

use super::Splitter;
use crate::program::{Atom, Literal, LiteralKind, RelationId, RelationKind, Rule, Term};

/// Each costs as much code as the rule.
const MOST_STARTS: usize = 5;

/// The engine runs the version whose start is smallest.
#[derive(Clone)]
pub struct Contest {
    /// The written start comes first.
    pub starts: Vec<RelationId>,
    /// Which of them this version has.
    pub own: usize,
}

pub fn versions(splitter: &Splitter<'_>) -> Vec<(Rule, Option<Contest>)> {
    let candidates = candidates(splitter);
    if candidates.len() < 2 {
        return vec![(splitter.rule.clone(), None)];
    }
    let starts: Vec<RelationId> = candidates.iter().map(|&(_, start)| start).collect();
    let version = |(own, &(position, _)): (usize, &(usize, RelationId))| {
        let (mut rule, starts) = (splitter.rule.clone(), starts.clone());
        rule.body.literals[..=position].rotate_right(1);
        (rule, Some(Contest { starts, own }))
    };
    candidates.iter().enumerate().map(version).collect()
}

/// The position of the first atom of each relation, as far as atoms may trade places.
fn candidates(splitter: &Splitter<'_>) -> Vec<(usize, RelationId)> {
    let literals = &splitter.rule.body.literals;
    let atoms: Vec<&Atom> = (literals.iter().filter_map(Literal::as_positive))
        .filter(|atom| atom.variables().next().is_some())
        .collect();
    // The size of its relation does not tell how many rows such an atom has.
    let is_opaque = |atom: &&Atom| {
        splitter.program[atom.relation].kind == RelationKind::Equivalence
            || atom
                .terms
                .iter()
                .any(|term| matches!(term, Term::Constant(_)))
    };
    let only_tests = |atom: &&Atom| {
        (atom.variables()).all(|variable| atoms[0].variables().any(|own| own == variable))
    };
    // Two atoms have the same bindings from either end.
    if atoms.len() < 3
        || splitter.is_per_call
        || splitter.is_lockstep
        || literals
            .iter()
            .any(|literal| splitter.reads_recursively(literal))
        || atoms.iter().any(is_opaque)
        || atoms.iter().all(only_tests)
    {
        return Vec::new();
    }
    let runs_forwards = |literal: &Literal| {
        literal.runs_code() || matches!(literal.kind, LiteralKind::Match { .. })
    };
    let mut candidates: Vec<(usize, RelationId)> = Vec::new();
    for (position, literal) in literals
        .iter()
        .take_while(|it| !runs_forwards(it))
        .enumerate()
    {
        if let Some(atom) = literal.as_positive()
            && atom.variables().next().is_some()
            && candidates.iter().all(|&(_, known)| known != atom.relation)
        {
            candidates.push((position, atom.relation));
        }
    }
    // The last atom is kept, since a body is often a chain with its filter at the far end.
    if candidates.len() > MOST_STARTS {
        candidates.drain(MOST_STARTS - 1..candidates.len() - 1);
    }
    candidates
}
