//! Which relations depend on negation on a cycle.

use crate::program::{Program, RelationId, Strata, Use, atoms};

pub struct Dependence {
    pub strata: Strata,
    /// For each stratum, one of its relations that it negates.
    negated: Vec<Option<RelationId>>,
    /// For each stratum, a relation negated on a cycle in it or below it.
    cause: Vec<Option<RelationId>>,
}

impl Dependence {
    pub fn new(program: &Program) -> Dependence {
        let strata = Strata::new(program);
        let mut negated = vec![None; strata.members.len()];
        let mut reads = vec![Vec::new(); strata.members.len()];
        for rule in &program.rules {
            let stratum = strata.of(rule.head.relation);
            for (atom, how) in atoms(&rule.body.literals) {
                reads[stratum].push(strata.of(atom.relation));
                if how == Use::Negated && strata.of(atom.relation) == stratum {
                    negated[stratum].get_or_insert(atom.relation);
                }
            }
        }
        let mut cause = negated.clone();
        for (stratum, reads) in reads.iter().enumerate() {
            cause[stratum] = cause[stratum].or(reads.iter().find_map(|&read| cause[read]));
        }
        Dependence {
            strata,
            negated,
            cause,
        }
    }

    /// A relation negated on a cycle that `relation` lies on or depends on.
    pub fn cause(&self, relation: RelationId) -> Option<RelationId> {
        self.cause[self.strata.of(relation)]
    }

    /// Whether stratification leaves its rows undecided.
    pub fn is_open(&self, relation: RelationId) -> bool {
        self.cause(relation).is_some()
    }

    pub fn is_on_negative_cycle(&self, relation: RelationId) -> bool {
        self.negated[self.strata.of(relation)].is_some()
    }
}
