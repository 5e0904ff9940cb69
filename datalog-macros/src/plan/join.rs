//! The two ends of a join: the atom that it starts from, and what it does with a binding.

use super::access::Access;
use super::layouts::Layouts;
use super::order::{Goal, Nest, Planner, Recipe};
use super::start::first_atom;
use super::{Catalog, End, Fusion, Join, Layout, Operand, Role, SetId, Start, Step};
use crate::program::{
    Atom, Body, Constraint, Literal, LiteralKind, RelationKind, Rule, Source, Term, VariableId,
};

pub fn plan_join(
    catalog: &Catalog<'_>,
    layouts: &Layouts,
    access: &mut Access,
    rule: &Rule,
    recipe: &Recipe,
    fusion: Option<Fusion>,
) -> Join {
    let mut draft = Draft::new(catalog, layouts, access, &rule.body, Some(&rule.head));
    draft.planner.follow(recipe);
    draft.derive(rule, recipe.start, fusion)
}

/// All the facts of one relation are one loop over an array, however many they are.
pub fn plan_facts(
    catalog: &Catalog<'_>,
    layouts: &Layouts,
    access: &mut Access,
    stated: &[&Rule],
) -> Join {
    let first = stated[0];
    let mut body = Body::default();
    let variables: Vec<VariableId> = first
        .head
        .terms
        .iter()
        .map(|_| body.add_variable())
        .collect();
    let head = Atom::over(first.head.relation, &variables, first.head.span);
    let constant = |term: &Term| match term {
        Term::Constant(expr) => Some(expr.clone()),
        _ => None,
    };
    let rows = stated
        .iter()
        .map(|rule| rule.head.terms.iter().filter_map(constant).collect())
        .collect();
    let mut draft = Draft::new(catalog, layouts, access, &body, Some(&head));
    draft.nest.open(Step::Facts {
        variables: variables.clone(),
        rows,
    });
    for &variable in &variables {
        draft.planner.bind_value(&mut draft.nest, variable);
    }
    draft.derive(
        &Rule {
            head: head.clone(),
            body: body.clone(),
            source: first.source.clone(),
        },
        None,
        None,
    )
}

pub fn plan_constraint(
    catalog: &Catalog<'_>,
    layouts: &Layouts,
    access: &mut Access,
    constraint: &Constraint,
) -> Join {
    let body = &constraint.body;
    let mut draft = Draft::new(catalog, layouts, access, body, None);
    let witness = constraint.witness();
    draft.nest.goal.wanted = Some(witness.clone());
    let (start, key) = draft.start(first_atom(body), None);
    draft.planner.complete(&mut draft.nest);
    let mut join = draft.finish(
        &constraint.source,
        start,
        key,
        End::Violate {
            message: constraint.message.clone(),
            witness,
        },
        false,
    );
    add_levels(&mut join, body);
    join
}

/// A level for each variable that a witness shows or takes apart.
fn add_levels(join: &mut Join, body: &Body) {
    let is_subject = |variable| {
        (body.literals.iter())
            .any(|it| matches!(it.kind, LiteralKind::Match { subject, .. } if subject == variable))
    };
    let scope = &join.scope;
    let is_level = |&variable: &VariableId| {
        scope.bindings[variable.0].domain.is_some()
            && (scope.variables[variable.0].name.is_some() || is_subject(variable))
    };
    let mut count = 0..;
    let mut levels = |bound: Vec<VariableId>| -> Vec<Step> {
        let numbered = bound.into_iter().filter(is_level).zip(&mut count);
        numbered
            .map(|(variable, level)| Step::Witness { level, variable })
            .collect()
    };
    let mut steps = levels(join.key.iter().flatten().copied().collect());
    for step in std::mem::take(&mut join.steps) {
        let own = levels(step.stored_variables());
        steps.push(step);
        steps.extend(own);
    }
    join.steps = steps;
}

/// In `twin(x) :- same(x, y), x != y`, one `y` for each `x` is enough. Sets of `x` would take every `y` of the class.
fn differs_from_witness(
    catalog: &Catalog<'_>,
    body: &Body,
    head: &Atom,
    variable: VariableId,
) -> bool {
    let is_witness = |other: VariableId| {
        let mut atoms = body.literals.iter().filter_map(Literal::as_positive);
        head.variables().all(|own| own != other)
            && atoms.any(|atom| {
                catalog.program[atom.relation].kind == RelationKind::Equivalence
                    && atom.terms[0].variable() == Some(other)
            })
    };
    body.literals.iter().any(|literal| {
        matches!(literal.kind, LiteralKind::Equality { left, right, .. }
            if left == variable && is_witness(right) || right == variable && is_witness(left))
    })
}

struct Draft<'a> {
    planner: Planner<'a>,
    nest: Nest<'a>,
}

impl<'a> Draft<'a> {
    fn new(
        catalog: &'a Catalog<'a>,
        layouts: &'a Layouts,
        access: &'a mut Access,
        body: &'a Body,
        head: Option<&Atom>,
    ) -> Draft<'a> {
        let goal = head.map_or_else(Goal::default, |head| {
            let last = layouts[head.relation.0].unwrap_or(0);
            let key: Vec<VariableId> = head
                .terms
                .iter()
                .enumerate()
                .filter(|(column, _)| *column != last)
                .filter_map(|(_, term)| term.variable())
                .collect();
            let only_travels = |variable: &VariableId| {
                let is_taken_apart = |literal: &Literal| {
                    !matches!(
                        literal.kind,
                        LiteralKind::Positive(_)
                            | LiteralKind::Negative(_)
                            | LiteralKind::Equality {
                                is_equal: false,
                                ..
                            }
                    ) && (literal.needs().contains(variable) || literal.binds().contains(variable))
                };
                !key.contains(variable)
                    && !catalog.is_lattice(head.relation)
                    && !body.literals.iter().any(is_taken_apart)
                    && !differs_from_witness(catalog, body, head, *variable)
            };
            Goal {
                carrier: head
                    .terms
                    .get(last)
                    .and_then(Term::variable)
                    .filter(only_travels),
                key,
                wanted: Some(head.variables().collect()),
                extreme: None,
            }
        });
        Draft {
            planner: Planner::new(catalog, layouts, access, body, head),
            nest: Nest::new(&body.literals, &[], goal),
        }
    }

    fn start(
        &mut self,
        position: Option<usize>,
        fusion: Option<Fusion>,
    ) -> (Start, Vec<Option<VariableId>>) {
        let Some(atom) = position.and_then(|position| self.nest.take_atom(position)) else {
            return (Start::Once, Vec::new());
        };
        let (planner, nest) = (&mut self.planner, &mut self.nest);
        let atom = planner.with_whole_key(atom);
        planner.visit(&atom, false, Vec::new());
        let Some(table) = planner.access.table_of(atom.relation) else {
            let layout = planner.scan_layout(nest, &atom);
            let index = planner.index(&atom, layout.clone(), true);
            let key = planner.bind_columns(nest, &atom, &layout.key);
            planner.hold(nest, SetId::START, &atom, layout.values[0]);
            return (Start::Scan(index), key);
        };
        let layout = planner.access.tables[table].layout.clone();

        if let Some(Fusion::Sweep { .. }) = fusion {
            let mut key = planner.bind_columns(nest, &atom, &layout.columns().collect::<Vec<_>>());
            let last = key
                .pop()
                .flatten()
                .unwrap_or_else(|| planner.add_variable(None));
            return (Start::Sweep(last), key);
        }
        let key = planner.bind_columns(nest, &atom, &layout.key);
        planner.hold_group(nest, SetId::START, &atom, table);
        (
            if fusion.is_some() {
                Start::Flow
            } else {
                Start::Table(table)
            },
            key,
        )
    }

    fn derive(mut self, rule: &Rule, first: Option<usize>, fusion: Option<Fusion>) -> Join {
        let (start, start_key) = self.start(first, fusion);
        let sets = self.planner.complete(&mut self.nest);
        let (planner, head) = (&mut self.planner, &rule.head);
        let table = planner.access.table_of(head.relation).unwrap_or(0);
        let (Layout { key, values }, role) = (
            planner.access.tables[table].layout.clone(),
            planner.access.tables[table].role,
        );
        let key = key
            .iter()
            .map(|&column| planner.stored(head, column, true))
            .collect();
        let end = match (sets, role) {
            (Some(sets), _) => End::Extend { table, key, sets },
            (None, Role::Lattice(_)) => End::Offer {
                table,
                key,
                value: planner.stored(head, values[0], true),
            },
            (None, _) if head.terms.is_empty() => End::Insert {
                table,
                key,
                last: Operand::Zero,
            },
            (None, _) => End::Insert {
                table,
                key,
                last: planner.stored(head, values[0], true),
            },
        };
        let catalog = planner.catalog;
        let is_replay = (catalog.program.barriers.iter())
            .any(|&(barrier, replay)| [barrier, replay].contains(&head.relation));
        let is_recounted =
            rule.source.is_subsumption || catalog.program.follows_gate(head.relation);
        let counts = catalog.counted.contains(&head.relation)
            && !is_replay
            && !is_recounted
            && !planner.scope.loads_input;
        self.finish(&rule.source, start, start_key, end, counts)
    }

    fn finish(
        self,
        source: &Source,
        start: Start,
        key: Vec<Option<VariableId>>,
        end: End,
        counts: bool,
    ) -> Join {
        Join {
            source: source.clone(),
            start,
            key,
            steps: self.nest.into_steps(),
            end,
            scope: self.planner.scope,
            counts,
        }
    }
}
