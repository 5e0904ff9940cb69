//! Merges lattice values once for each group or class, where a rule would otherwise take all its pairs.
//!
//! The least of some values gives the least result, since the rules of a lattice are monotone.

use super::Splitter;
use crate::program::{Literal, Merge, RelationKind, Term, VariableId};

pub fn merge_by_group(splitter: &mut Splitter<'_>) {
    if let Some((part, value, merge)) = spreading(splitter)
        .or_else(|| collecting(splitter))
        .filter(|_| !splitter.is_lockstep)
    {
        let mut live = splitter.live(&part);
        live.sort_by_key(|&own| own == value);
        if live.last() == Some(&value) && live.len() <= crate::limits::COLUMNS {
            let atom = splitter.derive(&part, &live);
            if let Some(helper) = splitter.program.relations.last_mut() {
                helper.kind = RelationKind::Lattice(merge);
            }
            splitter.replace(&part, atom);
        }
    }
}

/// The positions of a helper's literals, its value, and how that is merged.
type Merging = (Vec<usize>, VariableId, Merge);

/// Whether the atom at `position` shares a variable with another of its relation, as two members of a group do.
fn has_fellow(literals: &[Literal], position: usize) -> bool {
    literals[position].as_positive().is_some_and(|atom| {
        let others = (0..literals.len())
            .filter(|&it| it != position)
            .filter_map(|it| literals[it].as_positive());
        (others.filter(|other| other.relation == atom.relation)).any(|other| {
            other
                .terms
                .iter()
                .zip(&atom.terms)
                .any(|(a, b)| a.is_same_variable(b))
        })
    })
}

fn total_order(kind: RelationKind) -> Option<Merge> {
    match kind {
        RelationKind::Lattice(merge @ (Merge::Min | Merge::Max)) => Some(merge),
        _ => None,
    }
}

/// `best(y, d + 1) :- best(x, d), member(x, g), member(y, g)`: the first two atoms become the best of `g`.
fn spreading(splitter: &Splitter<'_>) -> Option<Merging> {
    let literals = &splitter.rule.body.literals;
    (0..literals.len())
        .filter(|&it| splitter.is_provisional(&literals[it]))
        .find_map(|position| {
            let atom = literals[position].as_positive()?;
            let (value, key) = atom.terms.split_last()?;
            let (value, merge) = (
                value.variable()?,
                total_order(splitter.program[atom.relation].kind)?,
            );
            let has_key = |&other: &usize| {
                other != position
                    && literals[other]
                        .mentions()
                        .any(|it| key.iter().any(|term| term.variable() == Some(it)))
            };
            let [member] = (0..literals.len()).filter(has_key).collect::<Vec<_>>()[..] else {
                return None;
            };
            let part = vec![position.min(member), position.max(member)];
            let merges = splitter.live(&part).len() < splitter.bound_by(&part).len();
            (merges && has_fellow(literals, member) && !splitter.is_provisional(&literals[member]))
                .then_some((part, value, merge))
        })
}

/// `least(x, y) :- member(x, g), member(y, g)`: the second atom becomes the least of `g`.
fn collecting(splitter: &Splitter<'_>) -> Option<Merging> {
    let (head, literals) = (&splitter.rule.head, &splitter.rule.body.literals);
    let (value, merge) = (
        head.terms.last().and_then(Term::variable)?,
        total_order(splitter.program[head.relation].kind)?,
    );
    let in_body = (0..literals.len()).filter(|&it| literals[it].mentions().any(|own| own == value));
    let [position] = in_body.collect::<Vec<_>>()[..] else {
        return None;
    };
    let is_only_merged = head.variables().filter(|&it| it == value).count() == 1;
    (is_only_merged
        && has_fellow(literals, position)
        && !splitter.is_provisional(&literals[position]))
    .then(|| (vec![position], value, merge))
}
