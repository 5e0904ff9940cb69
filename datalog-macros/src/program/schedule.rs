//! The order of evaluation that is closest to the written one.

use super::{Literal, VariableId};
use crate::sorted::SortedSet;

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
        let is_ready = |position: usize| {
            needs[position]
                .iter()
                .all(|variable| bound.contains(variable))
        };
        let in_turn = waiting.iter().position(|&position| {
            is_ready(position) && (position == waiting[0] || !literals[position].runs_code())
        });
        // The first literal then waits for the result of later code, whose own guards run before it.
        let any = || waiting.iter().position(|&position| is_ready(position));
        let Some(next) = in_turn.or_else(any) else {
            return Schedule {
                order,
                stuck: waiting,
                bound,
            };
        };
        let position = waiting.remove(next);
        bound.extend(literals[position].binds());
        order.push(position);
    }
}
