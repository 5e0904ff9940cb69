//! The dependency graph: for each relation, those that its rules read.

use super::{Literal, Program, RelationId, Rule, atoms};
use crate::sorted::SortedSet;

/// With repeats.
pub fn relations_read(literals: &[Literal]) -> Vec<RelationId> {
    let read = atoms(literals).into_iter();
    read.map(|(atom, _)| atom.relation).collect()
}

/// By relation, what those of `rules` read that derive it.
pub fn reads<'a>(
    program: &Program,
    rules: impl IntoIterator<Item = &'a Rule>,
) -> Vec<Vec<RelationId>> {
    let mut reads = vec![Vec::new(); program.relations.len()];
    for rule in rules {
        reads[rule.head.relation.0].extend(relations_read(&rule.body.literals));
    }
    link_barriers(program, &mut reads);
    reads
}

/// Puts all the barriers of proofs on one cycle, and each gate on one with its followers.
pub fn link_barriers(program: &Program, reads: &mut [Vec<RelationId>]) {
    let next = program.barriers.iter().cycle().skip(1);
    for ((barrier, _), (_, reader)) in program.barriers.iter().zip(next) {
        reads[barrier.0].push(*reader);
    }
    for gate in &program.gates {
        reads[gate.offers.0].extend(&gate.followers);
    }
}

/// `roots` and all that they depend on.
pub fn needed_by(mut roots: Vec<RelationId>, reads: &[Vec<RelationId>]) -> SortedSet<RelationId> {
    let mut needed = SortedSet::new();
    while let Some(relation) = roots.pop() {
        if needed.insert(relation) {
            roots.extend(&reads[relation.0]);
        }
    }
    needed
}

/// The relations whose rows depend on the arguments of a query.
pub fn per_call(program: &Program) -> SortedSet<RelationId> {
    let mut found: SortedSet<_> = program.queries.iter().map(|it| it.arguments).collect();
    let mut known = 0;
    while known < found.len() {
        known = found.len();
        for rule in &program.rules {
            let read = atoms(&rule.body.literals);
            if read.iter().any(|(atom, _)| found.contains(&atom.relation)) {
                found.insert(rule.head.relation);
            }
        }
    }
    found
}
