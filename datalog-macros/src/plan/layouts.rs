//! Chooses the column of each derived relation that is stored as sets.
//!
//! A relation tries each of its columns, and keeps the one under which the rules that mention it
//! plan best: a set at a time, and with no second copy of anything.

use super::access::Access;
use super::{Catalog, End, Fusion, Join, Operand, alternatives, join, read_by, stratum};
use crate::program::{RelationId, RelationKind, Rule, VariableId};
use crate::sorted::{SortedMap, SortedSet};

/// By relation: its set column, where it is derived into a table.
pub type Layouts = Vec<Option<usize>>;

/// Longer rules have no say, so that planning stays quick.
const LONGEST_BODY: usize = 10;
const PASSES: usize = 3;

pub fn choose<'a>(catalog: &Catalog<'a>) -> Layouts {
    let program = catalog.program;
    let mut layouts: Layouts = vec![None; program.relations.len()];
    let mut free: Vec<RelationId> = Vec::new();
    for relation in program
        .relation_ids()
        .filter(|it| !catalog.rules[it.0].is_empty() || catalog.helpers.contains_key(it))
    {
        let last = program[relation].columns.len().saturating_sub(1);
        layouts[relation.0] = Some(match (program[relation].kind, catalog.fusion(relation)) {
            (RelationKind::Equivalence, _) => 0,
            (_, Some(Fusion::Sweep { changed: column } | Fusion::Flow { carried: column })) => {
                column
            }
            (kind, None) => {
                free.extend(
                    (matches!(kind, RelationKind::Plain | RelationKind::Staging) && last > 0)
                        .then_some(relation),
                );
                last
            }
        });
    }

    let mut voters: Vec<Voter<'a>> = Vec::new();
    let mut voters_on: Vec<Vec<usize>> = vec![Vec::new(); program.relations.len()];
    let mut enrol = |rule: &'a Rule, has_say: &dyn Fn(&RelationId) -> bool| {
        let Rule { head, body, .. } = rule;
        if (1..=LONGEST_BODY).contains(&body.literals.len()) {
            let mentioned: SortedSet<_> = read_by(body).chain([head.relation]).collect();
            for relation in mentioned.iter().filter(|it| has_say(it)) {
                voters_on[relation.0].push(voters.len());
            }
            voters.push(Voter {
                rule,
                mentioned: mentioned.into_vec(),
                costs: SortedMap::new(),
            });
        }
    };
    for &(rule, versions) in catalog.rules.iter().flatten() {
        if versions.is_empty() || catalog.recursive_atoms(rule).len() != 1 {
            enrol(rule, &|_| true);
        }
        // Of its other versions, only the most divided has a say about the user's relations. A linear recursion starts on that one.
        let speaker = versions
            .iter()
            .rev()
            .max_by_key(|version| version.parts.len());
        for version in versions {
            let speaks = speaker.is_some_and(|speaker| std::ptr::eq(speaker, version));
            for part in &version.parts {
                enrol(part, &|relation| {
                    speaks || catalog.helpers.contains_key(relation)
                });
            }
        }
    }
    for _ in 0..PASSES {
        let before = layouts.clone();
        for &relation in &free {
            let current = layouts[relation.0];
            let others = (0..program[relation].columns.len())
                .rev()
                .map(Some)
                .filter(|&it| it != current);
            let (mut best, mut least) = (current, usize::MAX);
            for column in [current].into_iter().chain(others) {
                layouts[relation.0] = column;
                let mut cost = 0;
                for &voter in &voters_on[relation.0] {
                    if cost < least {
                        cost += voters[voter].cost(catalog, &layouts);
                    }
                }
                if cost < least {
                    (best, least) = (column, cost);
                }
            }
            layouts[relation.0] = best;
        }
        if layouts == before {
            break;
        }
    }
    layouts
}

struct Voter<'a> {
    rule: &'a Rule,
    mentioned: Vec<RelationId>,
    /// By the layouts of those relations. Planning the rule again is most of the macro's time.
    costs: SortedMap<Layouts, usize>,
}

impl Voter<'_> {
    fn cost(&mut self, catalog: &Catalog<'_>, layouts: &Layouts) -> usize {
        let own: Layouts = self.mentioned.iter().map(|it| layouts[it.0]).collect();
        let known = self.costs.get(&own).copied();
        known.unwrap_or_else(|| {
            *self
                .costs
                .get_or_insert(own, rule_cost(catalog, layouts, self.rule))
        })
    }
}

/// For planning `rule` alone, to see what it would cost.
pub fn trial_access(catalog: &Catalog<'_>, layouts: &Layouts, rule: &Rule) -> Access {
    Access {
        tables: stratum::tables(catalog, layouts, &catalog.tables_of(rule)),
        ..Access::default()
    }
}

fn rule_cost(catalog: &Catalog<'_>, layouts: &Layouts, rule: &Rule) -> usize {
    let mut access = trial_access(catalog, layouts, rule);
    let weight = if access.tables.len() > 1 { 3 } else { 1 };
    let fusion = catalog.fusion(rule.head.relation);
    let guess = |recipe| {
        cost(&join::plan_join(
            catalog,
            layouts,
            &mut access,
            rule,
            &recipe,
            fusion,
        ))
    };
    weight
        * alternatives::guesses(catalog, layouts, rule)
            .into_iter()
            .map(guess)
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
