//! Proofs, as a second evaluation that tells in which round each row is first derived.
//!
//! Each derived relation gets a *replay*, and all those run together, whatever their strata, while
//! negations and aggregates read the finished originals. Rules read replays and derive into
//! *barriers*, whose rows join the replays only when a round ends. So a row's round is its least height.
//!
//! The prover searches for a row's premises when it is asked. It cannot run Rust code, since it does not
//! borrow the program. So a rule that has any derives a *step*, which holds what the code has seen.

mod recipe;
mod replay;

use std::rc::Rc;

use syn::parse_quote;

use super::gates;
use crate::program::{Column, Merge, Program, RelationId, RelationKind, Source, Strata};
use crate::sorted::SortedMap;
pub use recipe::{Cell, Part, Recipe, Test};

pub struct Explanation {
    /// With the added relations and their rules.
    pub program: Program,
    /// For each declared relation that has rules.
    pub records: SortedMap<RelationId, Record>,
    /// By the number that steps hold.
    pub recipes: Vec<Recipe>,
    strata: Strata,
    admitted: gates::Admitted,
    step: Column,
}

#[derive(Clone, Copy)]
pub struct Record {
    pub replay: RelationId,
    /// The barrier for rows with their earliest steps. Nothing is merged or closed yet.
    pub steps: Option<RelationId>,
    /// The barrier for the rows of the other rules.
    pub arrivals: Option<RelationId>,
}

impl Explanation {
    pub fn new(mut program: Program) -> Explanation {
        crate::transform::inputs::separate(&mut program);
        let mut rules = program.rules.clone();
        rules.retain(|rule| program[rule.head.relation].is_declared && !rule.source.is_subsumption);
        let strata = Strata::new(&program);
        let admitted = gates::lower(&mut program);
        let rt = crate::names::private(&program.header);
        let mut explanation = Explanation {
            strata,
            admitted,
            program,
            records: SortedMap::new(),
            recipes: Vec::new(),
            step: Column {
                name: None,
                ty: Rc::new(parse_quote!(#rt::proof::Step)),
            },
        };
        for relation in rules.iter().map(|rule| rule.head.relation) {
            if !explanation.records.contains_key(&relation) {
                let (original, program) = (
                    explanation.program[relation].clone(),
                    &mut explanation.program,
                );
                let replay = program.add_relation(original.name, original.columns);
                program.relations[replay.0].kind = original.kind;
                explanation.records.insert(
                    relation,
                    Record {
                        replay,
                        steps: None,
                        arrivals: None,
                    },
                );
            }
        }
        for rule in rules {
            explanation.replay(rule);
        }
        explanation
    }

    /// Whether its recursion reads rows that are later replaced, so that its replay has more than it.
    pub fn is_revised(&self, relation: RelationId) -> bool {
        matches!(self.program[relation].kind, RelationKind::Lattice(_))
            || (self.admitted.get(&relation)).is_some_and(|it| *it != relation)
    }

    /// It is added when a rule first needs it.
    fn barrier(&mut self, relation: RelationId, has_steps: bool) -> RelationId {
        let (mut record, program) = (self.records[&relation], &mut self.program);
        let (name, mut columns) = (
            program[relation].name.clone(),
            program[relation].columns.clone(),
        );
        let known = if has_steps {
            &mut record.steps
        } else {
            &mut record.arrivals
        };
        let barrier = *known.get_or_insert_with(|| {
            let source = Source::added(format!("proofs of {name}"), name.span());
            let row: Vec<usize> = (0..columns.len()).collect();
            columns.extend(has_steps.then(|| self.step.clone()));
            let barrier = program.add_relation(name, columns);
            if has_steps {
                program.relations[barrier.0].kind = RelationKind::Lattice(Merge::Min);
            }
            program
                .rules
                .push(program.projecting(barrier, &row, record.replay, source));
            program.barriers.push((barrier, record.replay));
            barrier
        });
        self.records.insert(relation, record);
        barrier
    }
}
