//! Chooses the column of each derived relation that is stored as sets.
//!
//! A relation tries each of its columns, and keeps the one under which the rules that mention it
//! plan best: a set at a time, and with no second copy of anything.

use super::access::Access;
use super::{Catalog, End, Fusion, Join, Operand, join, read_by, stratum};
use crate::program::{RelationId, RelationKind, Rule, VariableId};
use crate::sorted::SortedSet;

/// By relation: its set column, where it is derived into a table.
pub type Layouts = Vec<Option<usize>>;

/// Longer rules have no say, so that planning stays quick. Of several versions, the usual one has.
const LONGEST_BODY: usize = 10;
const PASSES: usize = 3;

pub fn choose(catalog: &Catalog<'_>) -> Layouts {
    let program = catalog.program;
    let mut layouts: Layouts = vec![None; program.relations.len()];
    let mut free: Vec<RelationId> = Vec::new();
    for relation in program
        .relation_ids()
        .filter(|relation| !catalog.rules[relation.0].is_empty())
    {
        let last = program[relation].columns.len().saturating_sub(1);
        layouts[relation.0] = Some(match (program[relation].kind, catalog.fusion(relation)) {
            (RelationKind::Equivalence, _) => 0,
            (_, Some(Fusion::Sweep { changed: column } | Fusion::Flow { carried: column })) => {
                column
            }
            (kind, None) => {
                free.extend((kind == RelationKind::Plain && last > 0).then_some(relation));
                last
            }
        });
    }

    let mut voters: Vec<Vec<&Rule>> = vec![Vec::new(); program.relations.len()];
    for &(rule, _) in catalog.rules.iter().flatten().filter(|(rule, contest)| {
        (1..=LONGEST_BODY).contains(&rule.body.literals.len())
            && contest.is_none_or(|it| it.own == 0)
    }) {
        let mentioned: SortedSet<_> = read_by(&rule.body).chain([rule.head.relation]).collect();
        for relation in mentioned.iter() {
            voters[relation.0].push(rule);
        }
    }
    for _ in 0..PASSES {
        let before = layouts.clone();
        for &relation in &free {
            let current = layouts[relation.0];
            let rank = |&column: &usize| {
                layouts[relation.0] = Some(column);
                let cost: usize = voters[relation.0]
                    .iter()
                    .map(|rule| rule_cost(catalog, &layouts, rule))
                    .sum();
                (cost, current != Some(column))
            };
            layouts[relation.0] = (0..program[relation].columns.len()).rev().min_by_key(rank);
        }
        if layouts == before {
            break;
        }
    }
    layouts
}

/// For planning `rule` alone, to see what it would cost.
pub fn trial_access(catalog: &Catalog<'_>, layouts: &Layouts, rule: &Rule) -> Access {
    Access {
        tables: stratum::tables(catalog, layouts, &catalog.growing(rule)),
        ..Access::default()
    }
}

fn rule_cost(catalog: &Catalog<'_>, layouts: &Layouts, rule: &Rule) -> usize {
    let mut access = trial_access(catalog, layouts, rule);
    let weight = if access.tables.len() > 1 { 3 } else { 1 };
    let fusion = catalog.fusion(rule.head.relation);
    weight
        * join::plan_rule(catalog, layouts, &mut access, rule, fusion)
            .iter()
            .map(cost)
            .sum::<usize>()
}

pub fn cost(join: &Join) -> usize {
    let output = match &join.end {
        // A set whose members each go to another group is as costly as their number.
        End::Extend { key, .. } => {
            let is_key = |own: &VariableId| {
                key.iter().any(
                    |operand| matches!(operand, Operand::Variable(variable, _) if variable == own),
                )
            };
            usize::from(join.scattered().is_some_and(|variable| is_key(&variable)))
        }
        _ => 4,
    };
    output + 6 * join.scope.rearranged
}
