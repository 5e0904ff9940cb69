//! Decides, as plain data, how every relation is stored and every rule is joined.

mod access;
mod alternatives;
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

pub use access::{Index, Layout, Role, Table, place};
pub use describe::{describe, describe_order};
pub use domains::{Bridge, DomainId, Domains};
pub use order::may_mention;
pub use steps::*;
pub use stratum::{Part, RulePlan, Stratum};

use crate::program::{
    Atom, Body, Literal, Program, RelationId, RelationKind, Rule, Strata, Term, atoms,
};
use crate::sorted::{SortedMap, SortedSet};
use crate::transform::Lowered;
use crate::transform::helpers::{Notes, Version};
use crate::transform::packing::Packing;
use fusion::Fusion;

pub struct Plan {
    /// After the rewrites.
    pub program: Program,
    /// The relations from this one on were added by the rewrites.
    pub first_helper: RelationId,
    pub packing: Packing,
    purposes: SortedMap<RelationId, &'static str>,
    query_notes: String,
    pub domains: Domains,
    /// Each comes after all that it reads.
    pub strata: Vec<Stratum>,
}

/// What is known of the relations before any join is ordered.
struct Catalog<'a> {
    program: &'a Program,
    /// The relations whose rows are the user's.
    counted: SortedSet<RelationId>,
    domains: &'a Domains,
    strata: Strata,
    /// By relation: its rules, each with its other versions.
    rules: Vec<Vec<(&'a Rule, &'a [Version])>>,
    /// The helpers of those versions. They are tables in the stratum of their rule.
    helpers: SortedMap<RelationId, Helper>,
    lockstep: &'a [RelationId],
    /// The relations that depend on the arguments of a query.
    per_call: SortedSet<RelationId>,
}

#[derive(Clone, Copy)]
struct Helper {
    stratum: usize,
    /// If not, it is full before anything reads it.
    is_recursive: bool,
}

pub fn plan(lowered: Lowered) -> Plan {
    let Lowered {
        program,
        lockstep,
        first_helper,
        helpers: Notes {
            mut purposes,
            versions,
        },
        packing,
        query_notes,
    } = lowered;
    let domains = Domains::new(&program);

    let mut rules = vec![Vec::new(); program.relations.len()];
    let mut reads = vec![Vec::new(); program.relations.len()];
    for (number, rule) in program.rules.iter().enumerate() {
        let head = rule.head.relation.0;
        rules[head].push((rule, versions.get(&number).map_or(&[][..], Vec::as_slice)));
        reads[head].extend(read_by(&rule.body));
    }
    // A rule that unpacks a relation which nothing reads has served to join their domains.
    let checked = program.constraints.iter().flat_map(|it| read_by(&it.body));
    let read: SortedSet<RelationId> = reads.iter().flatten().copied().chain(checked).collect();
    for original in packing.keys().filter(|it| !read.contains(it)) {
        rules[original.0].clear();
    }
    let lockstep: Vec<RelationId> = lockstep
        .iter()
        .copied()
        .filter(|relation| !rules[relation.0].is_empty())
        .collect();
    for (relation, next) in lockstep.iter().zip(lockstep.iter().cycle().skip(1)) {
        reads[relation.0].push(*next);
    }
    crate::program::link_barriers(&program, &mut reads);
    let mut catalog = Catalog {
        program: &program,
        counted: (0..first_helper.0)
            .map(RelationId)
            .filter(|&it| !program[it].is_input)
            .map(|it| packing.get(&it).map_or(it, |packed| packed.relation))
            .collect(),
        domains: &domains,
        strata: Strata::from_reads(&reads),
        rules,
        helpers: SortedMap::new(),
        lockstep: &lockstep,
        per_call: crate::program::per_call(&program),
    };
    for version in versions.values().flatten() {
        catalog.add_helpers(&version.parts);
    }
    let strata = stratum::plan_all(&catalog, &layouts::choose(&catalog));
    for packed in packing.values() {
        purposes.insert(packed.relation, "packed pairs");
    }
    Plan {
        program,
        first_helper,
        packing,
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

    fn add_helpers(&mut self, version: &[Rule]) {
        let Some((last, parts)) = version.split_last() else {
            return;
        };
        let stratum = self.strata.of(last.head.relation);
        for part in parts {
            let is_recursive = read_by(&part.body).any(|relation| self.grows_in(relation, stratum));
            self.helpers.insert(
                part.head.relation,
                Helper {
                    stratum,
                    is_recursive,
                },
            );
            if read_by(&part.body).any(|relation| self.per_call.contains(&relation)) {
                self.per_call.insert(part.head.relation);
            }
        }
    }

    fn stratum_of(&self, relation: RelationId) -> usize {
        (self.helpers.get(&relation)).map_or(self.strata.of(relation), |helper| helper.stratum)
    }

    fn grows_in(&self, relation: RelationId, stratum: usize) -> bool {
        self.stratum_of(relation) == stratum
            && self.helpers.get(&relation).is_none_or(|it| it.is_recursive)
    }

    fn is_numbering(&self, relation: RelationId) -> bool {
        self.program[relation].kind == RelationKind::Numbering
    }

    /// A pair is numbered before any row holds its id. So where another atom gives the id, no join need start from the numbering.
    fn is_passive(&self, atom: &Atom, body: &Body) -> bool {
        let id = atom.terms.last().and_then(Term::variable);
        let gives_id = |other: &Atom| {
            !self.is_numbering(other.relation) && other.variables().any(|own| Some(own) == id)
        };
        self.is_numbering(atom.relation)
            && body
                .literals
                .iter()
                .filter_map(Literal::as_positive)
                .any(gives_id)
    }

    /// Positions of the atoms whose relations grow while `rule` runs.
    fn recursive_atoms(&self, rule: &Rule) -> Vec<usize> {
        let stratum = self.stratum_of(rule.head.relation);
        let is_recursive = |&position: &usize| {
            (rule.body.literals[position].as_positive()).is_some_and(|atom| {
                self.grows_in(atom.relation, stratum) && !self.is_passive(atom, &rule.body)
            })
        };
        // A gate judges each offer once, against all that is known then.
        let most = if self.program.follows_gate(rule.head.relation) {
            1
        } else {
            usize::MAX
        };
        (0..rule.body.literals.len())
            .filter(is_recursive)
            .take(most)
            .collect()
    }

    /// The relations that `rule` mentions and that are tables in its stratum, with repeats.
    fn tables_of(&self, rule: &Rule) -> Vec<RelationId> {
        let stratum = self.stratum_of(rule.head.relation);
        let mentioned = read_by(&rule.body).chain([rule.head.relation]);
        mentioned
            .filter(|&it| self.stratum_of(it) == stratum)
            .collect()
    }
}
