//! Proofs, as a second evaluation in which every row remembers how it was first derived.
//!
//! Each derived relation gets a *replay*, and a lattice of *steps* with the earliest step to each
//! row. All of them run in simultaneous rounds, whatever their strata, while negations and
//! aggregates read the finished originals. In odd rounds rules read replays and offer steps, and in
//! even rounds the rows of those steps join the replays. So the earliest step has the least height.

mod recipe;
mod replay;

use std::rc::Rc;

use syn::parse_quote;

use crate::program::{
    Atom, Body, Column, Literal, Merge, Program, RelationId, RelationKind, Rule, Source, Strata,
    Term,
};
use crate::sorted::SortedMap;
pub use recipe::{Cell, Part, Recipe};

pub struct Explanation {
    /// With the added relations and their rules.
    pub program: Program,
    /// For each declared relation that has rules.
    pub records: SortedMap<RelationId, Record>,
    /// By the number that steps hold.
    pub recipes: Vec<Recipe>,
    strata: Strata,
}

#[derive(Clone, Copy)]
pub struct Record {
    pub replay: RelationId,
    /// Each row that a rule derived, with its earliest step. Nothing is merged or closed yet.
    pub steps: RelationId,
}

impl Explanation {
    pub fn new(mut program: Program) -> Explanation {
        crate::transform::inputs::separate(&mut program);
        let mut rules = program.rules.clone();
        rules.retain(|rule| program[rule.head.relation].is_declared);
        let rt = crate::names::private(&program.header);
        let step = Column {
            name: None,
            ty: Rc::new(parse_quote!(#rt::proof::Step)),
        };
        let mut explanation = Explanation {
            strata: Strata::new(&program),
            program,
            records: SortedMap::new(),
            recipes: Vec::new(),
        };
        for rule in &rules {
            if !explanation.records.contains_key(&rule.head.relation) {
                explanation.add_record(rule.head.relation, &step);
            }
        }
        for rule in rules {
            explanation.replay(rule);
        }
        explanation
    }

    /// The relations that run in simultaneous rounds.
    pub fn lockstep(&self) -> Vec<RelationId> {
        let records = self.records.values();
        records.flat_map(|it| [it.replay, it.steps]).collect()
    }

    fn add_record(&mut self, relation: RelationId, step: &Column) {
        let (original, program) = (self.program[relation].clone(), &mut self.program);
        let with_step = original.columns.iter().chain([step]).cloned().collect();
        let record = Record {
            replay: program.add_relation(original.name.clone(), original.columns.clone()),
            steps: program.add_relation(original.name.clone(), with_step),
        };
        program.relations[record.replay.0].kind = original.kind;
        program.relations[record.steps.0].kind = RelationKind::Lattice(Merge::Min);
        self.records.insert(relation, record);

        let source = Source::added(format!("proofs of {}", original.name), original.name.span());
        let mut body = Body::default();
        let row: Vec<_> = (original.columns.iter().map(|_| body.add_variable())).collect();
        let mut stepped = Atom::over(record.steps, &row, source.span);
        stepped.terms.push(Term::Wildcard);
        body.literals.push(Literal::positive(stepped));
        let head = Atom::over(record.replay, &row, source.span);
        program.rules.push(Rule { head, body, source });
    }
}
