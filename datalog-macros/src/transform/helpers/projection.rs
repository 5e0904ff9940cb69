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
    let first_helper = splitter.program.relations.len();
    let literals = splitter.rule.body.literals.iter();
    let is_linear = literals.filter(|it| splitter.reads_recursively(it)).count() < 2;
    while let Some(part) = best_part(splitter, &leaders) {
        let atom = splitter.derive(&part, &splitter.live(&part));
        splitter.replace(&part, atom);
        if !is_linear && leaders.is_empty() {
            absorb_previous(splitter, first_helper);
        }
    }
}

/// Where the latest helper only adds side conditions to the one before, the two become one: what a
/// non-linear rule gains from a helper is an index for its other recursive atom, and one is enough.
fn absorb_previous(splitter: &mut Splitter<'_>, first_helper: usize) {
    let [.., previous, latest] = &splitter.program.rules[..] else {
        return;
    };
    let literals = &latest.body.literals;
    let mut recursive = (0..literals.len()).filter(|&it| splitter.reads_recursively(&literals[it]));
    let (Some(position), None) = (recursive.next(), recursive.next()) else {
        return;
    };
    let is_previous =
        |atom: &Atom| atom.relation == previous.head.relation && atom.relation.0 >= first_helper;
    if literals[position].as_positive().is_some_and(is_previous) {
        let previous = splitter
            .program
            .rules
            .remove(splitter.program.rules.len() - 2);
        if let Some(latest) = splitter.program.rules.last_mut() {
            latest
                .body
                .literals
                .splice(position..=position, previous.body.literals);
        }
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
        .filter(|(_, atom)| splitter.program[atom.relation].kind != RelationKind::Numbering)
        .filter(|&(position, _)| position < end && !splitter.is_provisional(&literals[position]))
        .collect();
    let premises = literals
        .iter()
        .filter(|it| splitter.reads_recursively(it))
        .count();
    let (is_recursive, is_non_linear) = (premises > 0, premises > 1);
    // Side conditions go with the other premise, so that the sets which reach the head are copied only once.
    let last = splitter.rule.head.terms.last().and_then(Term::variable);
    let carries = |atom: &Atom| {
        is_non_linear
            && splitter.is_recursive(atom)
            && atom.variables().any(|own| Some(own) == last)
    };
    // Without the atom that the rule starts from, a part could be far larger than the whole.
    let is_anchor = |&(position, atom): &(usize, &Atom)| {
        splitter.program[atom.relation].kind == RelationKind::Equivalence
            || if is_recursive {
                splitter.is_recursive(atom)
            } else {
                position == splitter.anchor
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
                && live.len() <= widest + usize::from(is_non_linear)
                && !squares
                && positives().any(|(position, _)| !part.contains(&position))
            {
                let rank = (
                    carries(left.1) || carries(right.1),
                    live.len(),
                    splitter.is_recursive(left.1) == splitter.is_recursive(right.1),
                    Reverse(part.len()),
                    // Not their positions, so that the order of a body changes nothing.
                    (
                        left.1.relation.min(right.1.relation),
                        left.1.relation.max(right.1.relation),
                    ),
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
pub fn is_covered(splitter: &Splitter<'_>, literal: &Literal, bound: &[VariableId]) -> bool {
    matches!(
        literal.kind,
        LiteralKind::Positive(_) | LiteralKind::Negative(_) | LiteralKind::Equality { .. }
    ) && !splitter.is_provisional(literal)
        && literal.mentions().all(|variable| bound.contains(&variable))
}

/// A recursive part that shares no variable with the rest only has to hold. Otherwise each of its new rows would derive the rest again.
pub fn project_disconnected(splitter: &mut Splitter<'_>) {
    let mut position = 0;
    while position < splitter.rule.body.literals.len() && !splitter.is_lockstep {
        let literals = &splitter.rule.body.literals;
        let mut part = vec![position];
        loop {
            let mentioned: Vec<VariableId> = part
                .iter()
                .flat_map(|&it| literals[it].mentions())
                .collect();
            let is_joined = |it: &usize| {
                *it == position || literals[*it].mentions().any(|own| mentioned.contains(&own))
            };
            let grown: Vec<usize> = (0..literals.len()).filter(is_joined).collect();
            if std::mem::replace(&mut part, grown).len() == part.len() {
                break;
            }
        }
        let has_rows = |atom: &Atom| {
            atom.terms
                .iter()
                .any(|term| !matches!(term, Term::Constant(_)))
        };
        // Code must not overtake the items before it.
        let is_movable = |(place, &it): (usize, &usize)| !literals[it].runs_code() || place == it;
        let has_rest = (0..literals.len())
            .any(|it| !part.contains(&it) && literals[it].as_positive().is_some());
        if splitter.reads_recursively(&literals[position])
            && literals[position].as_positive().is_some_and(has_rows)
            && has_rest
            && part.iter().enumerate().all(is_movable)
            && splitter.live(&part).is_empty()
        {
            let atom = splitter.derive(&part, &[]);
            splitter.replace(&part, atom);
            position = part[0];
        }
        position += 1;
    }
}
