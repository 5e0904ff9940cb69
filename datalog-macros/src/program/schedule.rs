//! The order of evaluation that is closest to the written one.

use super::{Literal, VariableId};
use crate::sorted::{SortedMap, SortedSet};

pub struct Schedule {
    /// Positions of literals, each after those that bind what it needs.
    pub order: Vec<usize>,
    /// Positions of the literals that need a variable which nothing binds.
    pub stuck: Vec<usize>,
    /// The variables bound after `order`.
    pub bound: SortedSet<VariableId>,
}

/// Orders `literals`, given that `bound` is bound beforehand.
///
/// Rust code comes after every literal written before it, except one that waits for the code's own result.
pub fn schedule(literals: &[Literal], bound: &[VariableId]) -> Schedule {
    let needs: Vec<Vec<VariableId>> = literals.iter().map(Literal::needs).collect();
    let mut bound: SortedSet<VariableId> = bound.iter().copied().collect();
    let mut waiting: Vec<usize> = (0..literals.len()).collect();
    let mut order = Vec::new();
    loop {
        let is_ready = |&position: &usize| needs[position].iter().all(|it| bound.contains(it));
        let Some(first) = waiting.iter().position(is_ready) else {
            return Schedule {
                order,
                stuck: waiting,
                bound,
            };
        };
        let next = if first > 0 && literals[waiting[first]].runs_code() {
            towards_guard(literals, &waiting, first, &bound).unwrap_or(first)
        } else {
            first
        };
        let position = waiting.remove(next);
        bound.extend(literals[position].binds());
        order.push(position);
    }
}

/// The place in `waiting` of a ready literal that brings a guard of the code at `code` closer to running.
///
/// No other literal may overtake the code: an atom that lacks a key which the code computes is a cross product.
fn towards_guard(
    literals: &[Literal],
    waiting: &[usize],
    code: usize,
    bound: &SortedSet<VariableId>,
) -> Option<usize> {
    let results = literals[waiting[code]].binds();
    // Each variable that could be bound without code, and the ready literal to start from.
    let mut starts = SortedMap::new();
    let start_for = |starts: &SortedMap<VariableId, usize>, place: usize| {
        let needs = literals[waiting[place]].needs();
        let mut missing = needs.iter().filter(|it| !bound.contains(it));
        missing.try_fold(place, |_, variable| starts.get(variable).copied())
    };
    loop {
        let known = starts.len();
        for (place, &position) in waiting.iter().enumerate() {
            if !literals[position].runs_code()
                && let Some(start) = start_for(&starts, place)
            {
                for variable in literals[position].binds() {
                    if !results.contains(&variable) {
                        starts.get_or_insert(variable, start);
                    }
                }
            }
        }
        if starts.len() == known {
            return (0..code).find_map(|guard| start_for(&starts, guard));
        }
    }
}
