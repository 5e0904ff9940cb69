//! Patterns and Rust code only run forwards. Where a join may arrive with their results already
//! bound, those results are stored in a relation, whose index leads back.

use super::Splitter;
use crate::limits;
use crate::program::{Literal, LiteralKind, VariableId, atoms, schedule};

/// For `node(id, Add(a, b))`, when another atom can bind `a` first.
pub fn index_patterns(splitter: &mut Splitter<'_>) {
    for position in (0..splitter.rule.body.literals.len()).rev() {
        let literals = &splitter.rule.body.literals;
        let Some(atom) = literals[position].as_positive() else {
            continue;
        };
        let is_own_match = |literal: &&Literal| matches!(literal.kind, LiteralKind::Match { subject, .. } if atom.variables().any(|own| own == subject));
        let matches = literals[position + 1..]
            .iter()
            .take_while(is_own_match)
            .count();
        let part: Vec<usize> = (position..=position + matches).collect();
        let matched = splitter.bound_by(&part[1..]);
        let may_come_first = |(other, literal): (usize, &Literal)| {
            other != position
                && (other < position || splitter.reads_recursively(literal))
                && literal.as_positive().is_some_and(|other| {
                    other
                        .variables()
                        .any(|variable| matched.contains(&variable))
                })
        };
        if literals.iter().enumerate().any(may_come_first) {
            invert(splitter, &part);
        }
    }
}

/// For `fib(n, a), fib(n + 1, b)`, where a new row of the second must find `n`.
pub fn index_computed_keys(splitter: &mut Splitter<'_>) {
    let mut last = 0;
    while last < splitter.rule.body.literals.len() {
        let literals = &splitter.rule.body.literals;
        let (prefix, rest) = literals.split_at(last + 1);
        let part: Vec<usize> = (0..=last).collect();
        let earlier = splitter.bound_by(&part[..last]);
        let is_result = |variable: VariableId| {
            !earlier.contains(&variable) && literals[last].binds().contains(&variable)
        };
        let is_needed = literals[last].runs_code()
            && prefix.iter().any(|literal| literal.as_positive().is_some())
            && rest.iter().any(|literal| {
                splitter.reads_recursively(literal) && literal.binds().into_iter().any(is_result)
            })
            && schedule(prefix, &[]).stuck.is_empty();
        let after = rest.len();
        if is_needed {
            invert(splitter, &part);
        }
        last = splitter.rule.body.literals.len() - after;
    }
}

/// A variable of unknown type cannot be stored, nor can a provisional one. Then the literals stay, behind the new atom.
fn invert(splitter: &mut Splitter<'_>, part: &[usize]) {
    let grows = |&position: &usize| {
        let read = atoms(&splitter.rule.body.literals[position..=position]);
        read.iter().any(|(atom, _)| splitter.is_recursive(atom))
    };
    if splitter.is_lockstep && part.iter().any(grows) {
        return;
    }
    let mut columns = splitter.columns();
    for variable in provisional_variables(splitter) {
        columns.remove(&variable);
    }
    let live = splitter.live(part);
    let is_whole = live.iter().all(|variable| columns.contains_key(variable));
    let mut variables = if is_whole {
        live
    } else {
        splitter.bound_by(part)
    };
    variables.retain(|variable| columns.contains_key(variable));
    if variables.len() <= limits::COLUMNS {
        let atom = splitter.derive(part, &variables);
        if is_whole {
            splitter.replace(part, atom);
        } else {
            splitter.rule.body.literals.insert(part[0], atom);
        }
    }
}

/// The values of lattices that are still growing, and all that is computed from them.
fn provisional_variables(splitter: &Splitter<'_>) -> Vec<VariableId> {
    let literals = &splitter.rule.body.literals;
    let mut variables = Vec::new();
    for position in schedule(literals, &[]).order {
        let literal = &literals[position];
        if splitter.is_provisional(literal) {
            variables.extend(
                literal
                    .as_positive()
                    .and_then(|atom| atom.terms.last()?.variable()),
            );
        } else if literal
            .needs()
            .iter()
            .any(|variable| variables.contains(variable))
        {
            variables.extend(literal.binds());
        }
    }
    variables
}
