//! Gathers the joins of relations that depend on each other.

use super::access::Access;
use super::layouts::Layouts;
use super::{Catalog, Index, Join, Layout, Role, Table, join, read_by};
use crate::program::{Constraint, RelationId, RelationKind, Rule};

/// A constraint is a stratum of its own, with no tables.
pub struct Stratum {
    pub tables: Vec<Table>,
    pub indexes: Vec<Index>,
    pub memos: usize,
    pub pattern_indexes: usize,
    pub joins: Vec<Join>,
    pub is_lockstep: bool,
}

pub fn plan_all(catalog: &Catalog<'_>, layouts: &Layouts) -> Vec<Stratum> {
    let mut strata = Vec::new();
    let mut constraints: Vec<(Option<usize>, _)> = (catalog.program.constraints.iter())
        .map(|constraint| {
            let read = read_by(&constraint.body).map(|relation| catalog.strata.of(relation));
            (read.max(), constraint)
        })
        .collect();
    for (number, members) in catalog.strata.members.iter().enumerate() {
        if members
            .iter()
            .any(|relation| !catalog.rules[relation.0].is_empty())
        {
            strata.push(plan_relations(catalog, layouts, members));
        }
        // A violation ends the run, so the sooner it is found the better.
        for (_, constraint) in
            constraints.extract_if(.., |(last_read, _)| *last_read <= Some(number))
        {
            strata.push(plan_constraint(catalog, layouts, constraint));
        }
    }
    strata.extend(
        constraints
            .into_iter()
            .map(|(_, constraint)| plan_constraint(catalog, layouts, constraint)),
    );
    strata
}

fn plan_relations(catalog: &Catalog<'_>, layouts: &Layouts, members: &[RelationId]) -> Stratum {
    let mut access = Access {
        tables: tables(catalog, layouts, members),
        ..Access::default()
    };
    let mut joins = Vec::new();
    for &relation in members {
        let fusion = catalog.fusion(relation);
        let (stated, rules): (Vec<_>, Vec<_>) = catalog.rules[relation.0]
            .iter()
            .copied()
            .partition(|(rule, _)| rule.body.literals.is_empty());
        let stated: Vec<&Rule> = stated.into_iter().map(|(fact, _)| fact).collect();
        if !stated.is_empty() {
            joins.push(join::plan_facts(catalog, layouts, &mut access, &stated));
        }
        for (rule, contest) in rules {
            for mut join in join::plan_rule(catalog, layouts, &mut access, rule, fusion) {
                join.contest = contest.cloned();
                joins.push(join);
            }
        }
    }
    Stratum::new(
        access,
        joins,
        members
            .iter()
            .any(|relation| catalog.lockstep.contains(relation)),
    )
}

fn plan_constraint(catalog: &Catalog<'_>, layouts: &Layouts, constraint: &Constraint) -> Stratum {
    let mut access = Access::default();
    let join = join::plan_constraint(catalog, layouts, &mut access, constraint);
    Stratum::new(access, vec![join], false)
}

impl Stratum {
    fn new(access: Access, joins: Vec<Join>, is_lockstep: bool) -> Stratum {
        Stratum {
            tables: access.tables,
            indexes: access.indexes,
            memos: access.memos.len(),
            pattern_indexes: access.pattern_indexes,
            joins,
            is_lockstep,
        }
    }
}

pub fn tables(catalog: &Catalog<'_>, layouts: &Layouts, relations: &[RelationId]) -> Vec<Table> {
    let table = |&relation: &RelationId| Table {
        relation,
        layout: Layout::sets(
            0..catalog.program[relation].columns.len(),
            layouts[relation.0].unwrap_or(0),
        ),
        role: match catalog.program[relation].kind {
            RelationKind::Plain => Role::Plain,
            RelationKind::Lattice(merge) => Role::Lattice(merge),
            RelationKind::Equivalence => Role::Equivalence,
        },
        directories: Vec::new(),
    };
    relations.iter().map(table).collect()
}
