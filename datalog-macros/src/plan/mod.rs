//! Decides, as plain data, how every relation is stored and every rule is joined.

mod access;
mod describe;
mod domains;
mod fusion;
mod join;
mod layouts;
#[cfg(feature = "differential")]
pub mod live;
mod order;
mod start;
mod steps;
mod stratum;
mod techniques;

pub use access::{Index, Layout, Role, Table};
pub use describe::describe;
pub use domains::{Bridge, DomainId, Domains};
pub use steps::*;
pub use stratum::Stratum;

use crate::program::{Body, Program, RelationId, RelationKind, Rule, Strata, atoms};
use crate::sorted::{SortedMap, SortedSet};
use crate::transform::Lowered;
use crate::transform::helpers::{Contest, Notes};
use fusion::Fusion;

pub struct Plan {
    /// After the rewrites.
    pub program: Program,
    /// The relations from this one on were added by the rewrites.
    pub first_helper: RelationId,
    purposes: SortedMap<RelationId, &'static str>,
    query_notes: String,
    pub domains: Domains,
    /// Each comes after all that it reads.
    pub strata: Vec<Stratum>,
}

/// What is known of the relations before any join is ordered.
struct Catalog<'a> {
    program: &'a Program,
    first_helper: RelationId,
    domains: &'a Domains,
    strata: Strata,
    /// By relation.
    rules: Vec<Vec<(&'a Rule, Option<&'a Contest>)>>,
    lockstep: &'a [RelationId],
    /// The relations that depend on the arguments of a query.
    per_call: SortedSet<RelationId>,
}

pub fn plan(lowered: Lowered) -> Plan {
    let Lowered {
        program,
        lockstep,
        first_helper,
        helpers: Notes { purposes, contests },
        query_notes,
    } = lowered;
    let domains = Domains::new(&program);

    let mut rules = vec![Vec::new(); program.relations.len()];
    let mut reads = vec![Vec::new(); program.relations.len()];
    for (number, rule) in program.rules.iter().enumerate() {
        let (head, contest) = (rule.head.relation.0, contests.get(&number));
        rules[head].push((rule, contest));
        reads[head].extend(read_by(&rule.body));
        reads[head].extend(contest.into_iter().flat_map(|contest| &contest.starts));
    }
    let lockstep: Vec<RelationId> = lockstep
        .iter()
        .copied()
        .filter(|relation| !rules[relation.0].is_empty())
        .collect();
    for (relation, next) in lockstep.iter().zip(lockstep.iter().cycle().skip(1)) {
        reads[relation.0].push(*next);
    }
    let catalog = Catalog {
        program: &program,
        first_helper,
        domains: &domains,
        strata: Strata::from_reads(&reads),
        rules,
        lockstep: &lockstep,
        per_call: crate::program::per_call(&program),
    };
    let strata = stratum::plan_all(&catalog, &layouts::choose(&catalog));
    Plan {
        program,
        first_helper,
        purposes,
        query_notes,
        domains,
        strata,
    }
}

/// With repeats.
fn read_by(body: &Body) -> impl Iterator<Item = RelationId> {
    atoms(&body.literals)
        .into_iter()
        .map(|(atom, _)| atom.relation)
}

impl Catalog<'_> {
    fn is_lattice(&self, relation: RelationId) -> bool {
        matches!(self.program[relation].kind, RelationKind::Lattice(_))
    }

    /// Positions of the atoms that read the head's own stratum.
    fn recursive_atoms(&self, rule: &Rule) -> Vec<usize> {
        let is_recursive = |&position: &usize| {
            rule.body.literals[position]
                .as_positive()
                .is_some_and(|atom| self.strata.together(atom.relation, rule.head.relation))
        };
        (0..rule.body.literals.len()).filter(is_recursive).collect()
    }

    /// The relations of its own stratum that `rule` mentions, with repeats.
    fn growing(&self, rule: &Rule) -> Vec<RelationId> {
        read_by(&rule.body)
            .chain([rule.head.relation])
            .filter(|&relation| self.strata.together(relation, rule.head.relation))
            .collect()
    }
}
