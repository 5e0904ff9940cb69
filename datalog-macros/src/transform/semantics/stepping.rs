//! One round of the partial semantics, as a program without recursion.
//!
//! Bodies read the relations as written, which hold the last round. Heads fill twins of them, which
//! the runtime then puts in their place.

use super::{add_copy, add_twin, derived};
use crate::program::{Program, RelationId};
use crate::sorted::SortedMap;

pub struct Stepping {
    pub program: Program,
    /// By the derived relation.
    pub steps: SortedMap<RelationId, Step>,
}

pub struct Step {
    pub next: RelationId,
    /// For an input, where the runtime keeps its given rows, which belong to every round.
    pub given: Option<RelationId>,
}

impl Stepping {
    pub fn new(mut program: Program) -> Stepping {
        let steps: SortedMap<RelationId, Step> = (derived(&program).into_iter())
            .map(|relation| (relation, Step::new(&mut program, relation)))
            .collect();
        for rule in &mut program.rules {
            if let Some(step) = steps.get(&rule.head.relation) {
                rule.head.relation = step.next;
            }
        }
        Stepping { program, steps }
    }
}

impl Step {
    fn new(program: &mut Program, relation: RelationId) -> Step {
        let next = add_twin(program, relation, "next");
        program.relations[next.0].kind = program[relation].kind;
        let given = program[relation]
            .is_input
            .then(|| add_twin(program, relation, "given"));
        if let Some(given) = given {
            add_copy(program, next, given, None);
        }
        Step { next, given }
    }
}
