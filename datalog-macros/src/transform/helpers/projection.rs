//! Where a variable dies halfway through a body, the bindings that differ only in it are merged there.

use std::cmp::Reverse;

use super::Splitter;
use crate::program::{Atom, Literal, LiteralKind, RelationKind, Term, VariableId};

/// A growing relation has no index that leaves columns out, so `path(x, _)` gets a relation of its own.
/// The only recursive atom of a rule needs none, since nothing looks it up.
pub fn project_wildcards(splitter: &mut Splitter<'_>) {
    if splitter.is_lockstep {
        return;
    }
    let positions = 0..splitter.rule.body.literals.len();
    let recursive: Vec<usize> = positions
        .filter(|&position| splitter.reads_recursively(&splitter.rule.body.literals[position]))
        .collect();
    for &position in recursive.iter().filter(|_| recursive.len() > 1) {
        let literal = &splitter.rule.body.literals[position];
        let has_wildcard =
            |atom: &Atom| atom.terms.iter().any(|term| matches!(term, Term::Wildcard));
        if literal.as_positive().is_some_and(has_wildcard) && !splitter.is_provisional(literal) {
            let atom = splitter.derive(&[position], &splitter.live(&[position]));
            splitter.replace(&[position], atom);
        }
    }
}

/// `sg(a, b), edge(a, x), edge(b, y)` becomes two joins of two atoms.
pub fn project_early(splitter: &mut Splitter<'_>) {
    if splitter.is_lockstep {
        return;
    }
    let leader_of = |atom: &Atom| {
        atom.terms
            .last()?
            .variable()
            .filter(|_| splitter.program[atom.relation].kind == RelationKind::Equivalence)
    };
    let leaders: Vec<VariableId> = splitter
        .rule
        .body
        .literals
        .iter()
        .filter_map(Literal::as_positive)
        .filter_map(leader_of)
        .collect();
    while let Some(part) = best_part(splitter, &leaders) {
        let atom = splitter.derive(&part, &splitter.live(&part));
        splitter.replace(&part, atom);
    }
}

/// Two atoms that share a variable, with the tests on them, whose result is narrowest, and then most tested.
fn best_part(splitter: &Splitter<'_>, leaders: &[VariableId]) -> Option<Vec<usize>> {
    let literals = &splitter.rule.body.literals;
    let positives = || {
        literals
            .iter()
            .enumerate()
            .filter_map(|(position, literal)| Some((position, literal.as_positive()?)))
    };
    // Rust code may be a filter, and what follows it should not be joined unfiltered.
    let end = literals
        .iter()
        .position(Literal::runs_code)
        .unwrap_or(literals.len());
    let candidates: Vec<(usize, &Atom)> = positives()
        .filter(|&(position, _)| position < end && !splitter.is_provisional(&literals[position]))
        .collect();
    let is_recursive = literals
        .iter()
        .any(|literal| splitter.reads_recursively(literal));
    let first = if splitter.is_per_call {
        Some(0)
    } else {
        crate::program::leading_atom(literals)
    };
    // Without the atom that the rule starts from, a part could be far larger than the whole.
    let is_anchor = |&(position, atom): &(usize, &Atom)| {
        splitter.program[atom.relation].kind == RelationKind::Equivalence
            || if is_recursive {
                splitter.is_recursive(atom)
            } else {
                Some(position) == first
            }
    };

    let mut best: Option<(_, Vec<usize>)> = None;
    for (place, left) in candidates.iter().enumerate() {
        // One side of an equivalence may be a part with its tests alone: they then run once per class.
        let is_member = splitter.program[left.1.relation].kind == RelationKind::Equivalence;
        for right in &candidates[place + usize::from(!is_member)..] {
            if !(is_anchor(left) || is_anchor(right))
                || !left
                    .1
                    .variables()
                    .any(|own| right.1.variables().any(|other| other == own))
            {
                continue;
            }
            let bound = splitter.bound_by(&[left.0, right.0]);
            let part: Vec<usize> = (0..literals.len())
                .filter(|&position| is_covered(splitter, &literals[position], &bound))
                .collect();
            let live = splitter.live(&part);
            let widest = left
                .1
                .terms
                .len()
                .max(right.1.terms.len())
                .max(splitter.rule.head.terms.len());
            // Without its leader, a class turns into all its pairs.
            let squares = live.len() > 1
                && bound
                    .iter()
                    .any(|variable| leaders.contains(variable) && !live.contains(variable));
            if live.len() < bound.len()
                && part.len() > 1
                && live.len() <= widest
                && !squares
                && positives().any(|(position, _)| !part.contains(&position))
            {
                let rank = (
                    live.len(),
                    splitter.is_recursive(left.1) == splitter.is_recursive(right.1),
                    Reverse(part.len()),
                );
                if best.as_ref().is_none_or(|(least, _)| rank < *least) {
                    best = Some((rank, part));
                }
            }
        }
    }
    best.map(|(_, part)| part)
}

/// Whether it is an atom or a comparison of ids over nothing but `bound`.
fn is_covered(splitter: &Splitter<'_>, literal: &Literal, bound: &[VariableId]) -> bool {
    matches!(
        literal.kind,
        LiteralKind::Positive(_) | LiteralKind::Negative(_) | LiteralKind::Equality { .. }
    ) && !splitter.is_provisional(literal)
        && super::mentions(literal).all(|variable| bound.contains(&variable))
}
