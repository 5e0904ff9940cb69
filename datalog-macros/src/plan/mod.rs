//! Decides, as plain data, how every relation is stored and every rule is joined.

mod access;
mod describe;
mod domains;
mod fusion;
mod join;
mod layouts;
mod order;
mod start;
mod steps;
mod stratum;
mod tactics;

pub use access::{Index, Layout, Role, Table};
pub use describe::describe;
pub use domains::{Bridge, DomainId, Domains};
pub use start::leading_atom;
pub use steps::*;
pub use stratum::Stratum;

use crate::program::{Body, Program, RelationId, RelationKind, Rule, Strata, atoms};
use crate::rewrite::{Contest, Notes, rewrite};
use crate::sorted::{SortedMap, SortedSet};
use fusion::Fusion;

pub struct Plan {
    /// After the rewrites.
    pub program: Program,
    /// The relations from this one on were added by the rewrites.
    pub first_helper: RelationId,
    purposes: SortedMap<RelationId, &'static str>,
    pub domains: Domains,
    /// Each comes after all that it reads.
    pub strata: Vec<Stratum>,
}

/// What is fixed before any join is ordered.
struct Facts<'a> {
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

/// Plans a stratified program, without its queries.
///
/// The relations of `lockstep` form one stratum, in which negation may be recursive: all its rules
/// fire together on the previous round.
pub fn plan(original: &Program, lockstep: &[RelationId]) -> Plan {
    let mut program = original.clone();
    let first_helper = RelationId(program.relations.len());
    let Notes { purposes, contests } = rewrite(&mut program, lockstep);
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
    let facts = Facts {
        program: &program,
        first_helper,
        domains: &domains,
        strata: Strata::from_reads(&reads),
        rules,
        lockstep: &lockstep,
        per_call: crate::demand::per_call(&program),
    };
    let strata = stratum::plan_all(&facts, &layouts::choose(&facts));
    Plan {
        program,
        first_helper,
        purposes,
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

impl Facts<'_> {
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
