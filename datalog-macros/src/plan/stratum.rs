//! Gathers the joins of relations that depend on each other.

use super::access::Access;
use super::layouts::Layouts;
use super::{Catalog, Fusion, Index, Join, Layout, Role, Table, alternatives, join, read_by};
use crate::program::{Constraint, RelationId, RelationKind, Rule};
use crate::transform::helpers::Version;

/// A constraint is a stratum of its own, with no tables.
pub struct Stratum {
    pub tables: Vec<Table>,
    pub indexes: Vec<Index>,
    pub memos: usize,
    /// Whether a query handle keeps each from one call to the next.
    pub key_indexes: Vec<bool>,
    pub verdicts: usize,
    pub rules: Vec<RulePlan>,
    pub is_lockstep: bool,
}

/// The engine runs one version. The first has one part, and each other has helpers before its last.
pub struct RulePlan {
    pub versions: Vec<Vec<Part>>,
}

pub struct Part {
    pub is_recursive: bool,
    /// Each in one or more orders, of which the engine runs one.
    pub joins: Vec<Vec<Join>>,
}

impl RulePlan {
    fn single(join: Join) -> RulePlan {
        let part = Part {
            is_recursive: false,
            joins: vec![vec![join]],
        };
        RulePlan {
            versions: vec![vec![part]],
        }
    }

    pub fn first(&self) -> &Join {
        &self.versions[0][0].joins[0][0]
    }

    pub fn orders(&self) -> impl Iterator<Item = &Join> {
        self.versions
            .iter()
            .flatten()
            .flat_map(|part| &part.joins)
            .flatten()
    }

    pub fn has_alternatives(&self) -> bool {
        self.orders().count() > self.versions[0][0].joins.len()
    }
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
    let mut plans = Vec::new();
    // The engine runs the followers of a delta in the order of their rules.
    let mut members = members.to_vec();
    let gates = &catalog.program.gates;
    members.sort_by_key(|own| {
        gates
            .iter()
            .find_map(|gate| gate.followers.iter().position(|it| it == own))
    });
    for &relation in &members {
        let (fusion, choice) = (
            catalog.fusion(relation),
            catalog.program.choice_among(relation),
        );
        let (stated, rules): (Vec<_>, Vec<_>) = catalog.rules[relation.0]
            .iter()
            .copied()
            .partition(|(rule, _)| {
                rule.body.literals.is_empty() && choice.is_none_or(|it| !it.is_by_arrival)
            });
        let stated: Vec<&Rule> = stated.into_iter().map(|(fact, _)| fact).collect();
        let mut facts = (!stated.is_empty())
            .then(|| RulePlan::single(join::plan_facts(catalog, layouts, &mut access, &stated)));
        // A choice takes its input rows first.
        plans.extend(facts.take_if(|_| choice.is_none()));
        for (rule, others) in rules {
            access.rule += 1;
            let mut versions = vec![vec![plan_part(catalog, layouts, &mut access, rule, fusion)]];
            let carrier =
                layouts[relation.0].and_then(|column| rule.head.terms.get(column)?.variable());
            for Version { parts, .. } in others
                .iter()
                .filter(|it| it.masked.is_none() || it.masked == carrier)
            {
                let helpers: Vec<_> = parts[..parts.len() - 1]
                    .iter()
                    .map(|it| it.head.relation)
                    .collect();
                access.tables.extend(tables(catalog, layouts, &helpers));
                let plan = |part| plan_part(catalog, layouts, &mut access, part, None);
                versions.push(parts.iter().map(plan).collect());
            }
            plans.push(RulePlan { versions });
        }
        plans.extend(facts);
    }
    Stratum::new(
        access,
        plans,
        members
            .iter()
            .any(|relation| catalog.lockstep.contains(relation)),
    )
}

fn plan_part(
    catalog: &Catalog<'_>,
    layouts: &Layouts,
    access: &mut Access,
    rule: &Rule,
    fusion: Option<Fusion>,
) -> Part {
    let is_recursive = !catalog.recursive_atoms(rule).is_empty();
    let fusion = fusion.filter(|_| is_recursive);
    let in_each_order = |guess| {
        let recipes = match fusion {
            Some(_) => vec![guess],
            None => alternatives::orders(catalog, layouts, rule, &guess),
        };
        let plan = |recipe| join::plan_join(catalog, layouts, access, rule, recipe, fusion);
        recipes.iter().map(plan).collect()
    };
    let guesses = alternatives::guesses(catalog, layouts, rule);
    Part {
        is_recursive,
        joins: guesses.into_iter().map(in_each_order).collect(),
    }
}

fn plan_constraint(catalog: &Catalog<'_>, layouts: &Layouts, constraint: &Constraint) -> Stratum {
    let mut access = Access::default();
    let join = join::plan_constraint(catalog, layouts, &mut access, constraint);
    Stratum::new(access, vec![RulePlan::single(join)], false)
}

impl Stratum {
    fn new(access: Access, rules: Vec<RulePlan>, is_lockstep: bool) -> Stratum {
        Stratum {
            tables: access.tables,
            indexes: access.indexes,
            memos: access.memos.len(),
            key_indexes: access.key_indexes,
            verdicts: access.verdicts,
            rules,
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
            RelationKind::Plain if catalog.helpers.contains_key(&relation) => Role::Helper,
            RelationKind::Plain => Role::Plain,
            RelationKind::Lattice(merge) => Role::Lattice(merge),
            RelationKind::Equivalence => Role::Equivalence,
            RelationKind::Numbering => Role::Numbering,
            RelationKind::Staging => Role::Staging,
        },
        directories: Vec::new(),
    };
    relations.iter().map(table).collect()
}
