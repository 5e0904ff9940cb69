//! Queries, as a magic-set rewrite.
//!
//! A query gets its own copy of each relation for each adornment, which is a choice of known columns.
//! Beside the copy stands its magic set, the wanted values of those columns, which guards every copied rule.
//! A copy holds true rows only, and all of them for each wanted value.
//!
//! What cannot be narrowed in this way is read whole. It then depends on no argument, so one
//! evaluation serves every call.

mod definitions;
mod factoring;
mod notes;
mod pass;
mod sips;
mod sources;
mod witnesses;

use crate::program::{Program, RelationId};
use crate::sorted::{SortedMap, SortedSet};
use definitions::Definitions;
use pass::Pass;

/// A relation, and its known columns in ascending order.
type Adornment = (RelationId, Vec<usize>);

/// Why a query reads all of a relation.
#[derive(Clone, Copy)]
enum Fallback {
    Unreached,
    Computed,
    Equivalence,
    Gated,
    Unstratified,
    UnfinishedLattice,
    TooManyCopies,
    ReadBy(RelationId),
}

/// What earlier passes over a query have learnt. It only grows, so the passes end.
#[derive(Default)]
struct Findings {
    whole: SortedMap<RelationId, Fallback>,
    /// The adornments that one call may ask about many values.
    repeated: SortedSet<Adornment>,
}

impl Findings {
    fn len(&self) -> usize {
        self.whole.len() + self.repeated.len()
    }

    /// All that it reads is then there too, and needs no copy.
    fn read_whole(&mut self, relation: RelationId, why: Fallback, definitions: &Definitions) {
        let mut waiting = vec![(relation, why)];
        while let Some((relation, why)) = waiting.pop() {
            if !definitions.rules(relation).is_empty() && !self.whole.contains_key(&relation) {
                self.whole.insert(relation, why);
                let read = definitions.reads(relation);
                waiting.extend(read.map(|other| (other, Fallback::ReadBy(relation))));
            }
        }
    }
}

/// Adds the rules that derive each query's answers from its arguments, and says how, for `plan()`.
pub fn rewrite(program: &mut Program) -> String {
    if program.queries.is_empty() {
        return String::new();
    }
    let definitions = Definitions::new(program);
    let mut description = String::new();
    for mut query in program.queries.clone() {
        let merged = |rule| sources::merge_sources(program, &definitions, rule);
        query.rules = query.rules.into_iter().flat_map(merged).collect();
        let (mut findings, first_added) = (Findings::default(), program.relations.len());
        loop {
            let known = findings.len();
            let (copies, rules) = Pass::run(program, &definitions, &mut findings, &query);
            if findings.len() == known {
                description += &notes::describe(program, &query, &copies, &findings);
                program.rules.extend(rules);
                break;
            }
            program.relations.truncate(first_added);
        }
    }
    description
}
