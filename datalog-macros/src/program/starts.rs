//! The atoms that a body without recursion may start from.

use std::cmp::Reverse;

use super::{Atom, Literal, LiteralKind, Program, RelationKind, Term};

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

/// Whether Rust code before the atom at `position` computes one of its variables.
pub fn waits_for_code(literals: &[Literal], position: usize) -> bool {
    let own = literals[position].binds();
    literals[..position]
        .iter()
        .filter(|literal| literal.as_positive().is_none())
        .flat_map(Literal::binds)
        .any(|variable| own.contains(&variable))
}

/// The other starts that could do far less work than the leading atom, most promising first.
pub fn rival_starts(program: &Program, literals: &[Literal]) -> Vec<usize> {
    let runs_forwards = |literal: &Literal| {
        literal.runs_code() || matches!(literal.kind, LiteralKind::Match { .. })
    };
    let free = literals
        .iter()
        .take_while(|it| !runs_forwards(it))
        .enumerate();
    let atoms: Vec<(usize, &Atom)> = free
        .filter_map(|(position, literal)| Some((position, literal.as_positive()?)))
        .filter(|(_, atom)| atom.variables().next().is_some())
        .collect();
    let lead = leading_atom(literals);
    // Classes are stored in far fewer rows than they stand for.
    let is_equivalence =
        |(_, atom): &(usize, &Atom)| program[atom.relation].kind == RelationKind::Equivalence;
    let Some(&lead) = atoms.iter().find(|it| Some(it.0) == lead) else {
        return Vec::new();
    };
    let only_tests = |(_, atom): &&(usize, &Atom)| {
        atom.variables()
            .all(|it| lead.1.variables().any(|own| own == it))
    };
    // Two atoms have the same bindings from either end.
    if atoms.len() < 3 || atoms.iter().all(|it| only_tests(&it)) || atoms.iter().any(is_equivalence)
    {
        return Vec::new();
    }
    let has_constant = |atom: &Atom| atom.terms.iter().any(|it| matches!(it, Term::Constant(_)));
    let meets = |a: &Atom, b: &Atom| {
        a.variables()
            .any(|own| b.variables().any(|other| other == own))
    };
    let mut rivals: Vec<(usize, &Atom)> =
        atoms.iter().copied().filter(|it| it.0 != lead.0).collect();
    // A selection or a list is likely to be small, and the far end of a chain differs most from its start.
    rivals.sort_by_key(|&(position, atom)| {
        let neighbours = atoms.iter().filter(|(_, other)| meets(atom, other)).count();
        (
            !has_constant(atom) && atom.terms.len() > 1,
            neighbours,
            meets(atom, lead.1),
            Reverse(position),
        )
    });
    let mut starts = vec![lead];
    for rival in rivals {
        let is_as_large = |(_, other): &(usize, &Atom)| {
            other.relation == rival.1.relation && !has_constant(other) && !has_constant(rival.1)
        };
        if !starts.iter().any(is_as_large) {
            starts.push(rival);
        }
    }
    starts[1..].iter().map(|&(position, _)| position).collect()
}
