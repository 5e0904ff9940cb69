//! Turns a test on each member of a travelling set into one intersection.
//!
//! In `points(to, h) :- cast(to, from, wanted), points(from, h), type_of(h, t), subtype(t, wanted)`
//! the last two atoms only say which `h` suit each `wanted`. Stored as such, they are a mask for the whole set.

use super::Splitter;
use super::projection::is_covered;
use crate::program::{Literal, RelationKind, Term, VariableId};

/// For the `rank`th of the head's variables that can have one, from the back. Which of them travels as a set is not known yet.
pub fn mask(splitter: &mut Splitter<'_>, rank: usize) {
    let members = splitter
        .rule
        .head
        .terms
        .iter()
        .rev()
        .filter_map(Term::variable);
    let mut masks = members.filter_map(|member| Some((member, mask_of(splitter, member)?)));
    if let Some((member, part)) = masks.nth(rank) {
        // As the last column, it is the set unless another suits better.
        let mut live = splitter.live(&part);
        live.sort_by_key(|&own| own == member);
        let atom = splitter.derive(&part, &live);
        splitter.replace(&part, atom);
        splitter.masked = Some(member);
    }
}

/// The longest chain of side conditions from `member` that ends in one variable at most.
fn mask_of(splitter: &Splitter<'_>, member: VariableId) -> Option<Vec<usize>> {
    let literals = &splitter.rule.body.literals;
    let free = literals
        .iter()
        .position(Literal::runs_code)
        .unwrap_or(literals.len());
    let is_side_condition = |literal: &Literal| {
        literal
            .as_positive()
            .is_some_and(|atom| match splitter.program[atom.relation].kind {
                RelationKind::Equivalence => false,
                _ => !splitter.is_recursive(atom),
            })
    };
    let is_premise =
        |literal: &&Literal| splitter.reads_recursively(literal) && !is_side_condition(literal);
    let in_premises: Vec<VariableId> = literals
        .iter()
        .filter(is_premise)
        .flat_map(Literal::mentions)
        .collect();
    if !in_premises.contains(&member) {
        return None;
    }
    let is_key = |variable: &VariableId| {
        !in_premises.contains(variable)
            && splitter.rule.head.variables().all(|own| own != *variable)
    };
    let (mut chain, mut ends, mut longest) = (Vec::new(), vec![member], None);
    loop {
        let links = (0..free).filter(|position| {
            let literal = &literals[*position];
            !chain.contains(position)
                && is_side_condition(literal)
                && literal.mentions().any(|it| ends.contains(&it))
        });
        let links: Vec<usize> = links.collect();
        if links.is_empty() {
            return longest;
        }
        chain.extend(links);
        let bound = splitter.bound_by(&chain);
        let part: Vec<usize> = (0..free)
            .filter(|&it| {
                !is_premise(&&literals[it]) && is_covered(splitter, &literals[it], &bound)
            })
            .collect();
        ends = splitter.live(&part);
        ends.retain(|&variable| variable != member);
        if ends.len() > 1 || !ends.iter().all(is_key) {
            return longest;
        } else if bound.len() > ends.len() + 1 {
            longest = Some(part);
        }
    }
}
