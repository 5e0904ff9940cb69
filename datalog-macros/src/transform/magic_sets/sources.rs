//! A query that asks what *any* of many values leads to.
//!
//! In `source(kind, a), path(a, b)` nothing else reads `a`. So one search from all of them together gives the `b`.

use quote::format_ident;

use super::definitions::{Definitions, scheduled};
use super::factoring;
use super::pass::project;
use crate::program::{Atom, Body, Literal, Program, Rule, VariableId, schedule};

/// Rules that together stand for `rule`, of a query. The first literal of each is its guard.
pub fn merge_sources(
    program: &mut Program,
    definitions: &Definitions,
    mut rule: Rule,
) -> Vec<Rule> {
    rule.body.literals = scheduled(&rule.body.literals, &[]);
    let mut rules = Vec::new();
    let mut position = 1;
    while position < rule.body.literals.len() && !rule.body.keeps_order {
        match search(program, definitions, &mut rule, position) {
            Some(added) => {
                rules.extend(added);
                position = 1;
            }
            None => position += 1,
        }
    }
    rules.push(rule);
    rules
}

/// The positions of the literals that give `start` its values and matter for nothing else.
fn sources(
    rule: &Rule,
    position: usize,
    start: VariableId,
    arguments: &[VariableId],
) -> Option<Vec<usize>> {
    let literals = &rule.body.literals;
    let (mut variables, mut part) = (vec![start], Vec::new());
    while let Some(next) = (1..literals.len()).find(|it| {
        *it != position
            && !part.contains(it)
            && literals[*it].mentions().any(|own| variables.contains(&own))
    }) {
        variables.extend(
            literals[next]
                .mentions()
                .filter(|it| !arguments.contains(it)),
        );
        part.push(next);
    }
    part.sort_unstable();
    let own: Vec<Literal> = part.iter().map(|&it| literals[it].clone()).collect();
    // Code must not overtake the items before it.
    let is_movable = |(place, &it): (usize, &usize)| !literals[it].runs_code() || place + 1 == it;
    (!part.is_empty()
        && schedule(&own, arguments).stuck.is_empty()
        && part.iter().enumerate().all(is_movable)
        && !rule.head.variables().any(|it| variables.contains(&it)))
    .then_some(part)
}

/// Replaces the atom at `position` and its sources by what the search finds, and gives the rules of the search.
fn search(
    program: &mut Program,
    definitions: &Definitions,
    rule: &mut Rule,
    position: usize,
) -> Option<Vec<Rule>> {
    let literals = &rule.body.literals;
    let (atom, arguments) = (
        literals[position].as_positive()?.clone(),
        literals[0].binds(),
    );
    let (relation, all) = (atom.relation, 0..atom.terms.len());
    let (part, known, shapes) = atom
        .variables()
        .filter(|it| !arguments.contains(it))
        .find_map(|start| {
            let part = sources(rule, position, start, &arguments)?;
            let is_given = |variable| {
                !arguments.contains(&variable)
                    && part
                        .iter()
                        .any(|&it| literals[it].binds().contains(&variable))
            };
            let known: Vec<usize> = all
                .clone()
                .filter(|&it| atom.terms[it].variable().is_some_and(is_given))
                .collect();
            let can_start = known
                .iter()
                .all(|&it| definitions.can_start_from(program, relation, it));
            let shapes = factoring::linear_shapes(program, definitions, relation, &known)?;
            (can_start && !known.is_empty()).then_some((part, known, shapes))
        })?;
    let answered: Vec<usize> = all.filter(|it| !known.contains(it)).collect();
    let original = program[relation].clone();
    let [reached, found] = [("reached", &known), ("found", &answered)].map(|(role, columns)| {
        let columns = columns.iter().map(|&it| original.columns[it].clone());
        program.add_relation(format_ident!("{}_{role}", original.name), columns.collect())
    });

    let seeding = [0].iter().chain(&part).map(|&it| literals[it].clone());
    let mut rules = vec![Rule {
        head: project(&atom, &known, reached),
        body: Body {
            literals: seeding.collect(),
            ..rule.body.clone()
        },
        source: rule.source.clone(),
    }];
    for (own, shape) in definitions.rules(relation).iter().zip(shapes) {
        let mut own = own.clone();
        let delegate = shape.delegate.map(|it| own.body.literals.remove(it));
        let is_recursive = |it: &Literal| {
            it.as_positive()
                .is_some_and(|atom| atom.relation == relation)
        };
        let extended = own
            .body
            .literals
            .iter()
            .position(is_recursive)
            .map(|it| own.body.literals.remove(it));
        let part_of = |literal: &Option<Literal>, columns, to| {
            Some(project(literal.as_ref()?.as_positive()?, columns, to))
        };
        let guard: Atom = part_of(&extended, &answered, found)
            .unwrap_or_else(|| project(&own.head, &known, reached));
        own.head = part_of(&delegate, &known, reached)
            .unwrap_or_else(|| project(&own.head, &answered, found));
        own.body.literals.insert(0, Literal::positive(guard));
        own.body.keeps_order = false;
        rules.push(own);
    }
    rule.body.literals[position] = Literal::positive(project(&atom, &answered, found));
    for &source in part.iter().rev() {
        rule.body.literals.remove(source);
    }
    Some(rules)
}
