//! Recursions that hand their answers up unchanged.
//!
//! Asked for `path(a, _)`, the rule `path(x, z) :- edge(x, y), path(y, z)` wants `path(y, _)` for
//! every `y` that `a` leads to, which is a square. But each of those answers is one for `a` too. So
//! it is enough to find the `y`, and to credit what the other rules say of them straight to `a`.

use super::definitions::Definitions;
use crate::limits;
use crate::program::{Atom, Literal, Program, RelationId, Rule, Term, VariableId, schedule};

/// How a rule uses the relation that it derives.
#[derive(Clone, Copy)]
pub struct Shape {
    /// Whether it reads rows with the head's own known columns, and has no other use for those.
    pub extends: bool,
    /// The position of the atom whose answers are the head's.
    pub delegate: Option<usize>,
}

/// The shape of each rule, where all have one and some rule delegates.
pub fn shapes(
    program: &Program,
    definitions: &Definitions,
    relation: RelationId,
    known: &[usize],
) -> Option<Vec<Shape>> {
    let shapes = shapes_of(
        program,
        definitions,
        relation,
        definitions.factorable(relation, known),
        known,
    )?;
    shapes
        .iter()
        .any(|shape| shape.delegate.is_some())
        .then_some(shapes)
}

/// The shape of each rule as it is written, where the relation is recursive and one search answers for one value.
pub fn linear_shapes(
    program: &Program,
    definitions: &Definitions,
    relation: RelationId,
    known: &[usize],
) -> Option<Vec<Shape>> {
    let shapes = shapes_of(
        program,
        definitions,
        relation,
        definitions.rules(relation),
        known,
    )?;
    shapes
        .iter()
        .any(|shape| shape.extends || shape.delegate.is_some())
        .then_some(shapes)
}

fn shapes_of(
    program: &Program,
    definitions: &Definitions,
    relation: RelationId,
    rules: &[Rule],
    known: &[usize],
) -> Option<Vec<Shape>> {
    let is_possible = !rules.is_empty()
        && definitions.is_plain_and_alone(program, relation)
        && known.len() < program[relation].columns.len()
        && 2 * known.len() <= limits::COLUMNS;
    is_possible.then(|| rules.iter().map(|rule| shape(rule, known)).collect())?
}

/// Whether each value that the search passes is likely an answer too, as in a closure. Only then is
/// a search for each of many wanted values no slower than the rows that they have anyway.
pub fn is_closure(rules: &[Rule], shapes: &[Shape], known: &[usize]) -> bool {
    let with_shapes = || rules.iter().zip(shapes);
    let exits = || {
        let is_exit = |(_, shape): &(_, &Shape)| !shape.extends && shape.delegate.is_none();
        with_shapes().filter(is_exit).map(|(rule, _)| rule)
    };
    let is_reflexive = |exit: &Rule| {
        let (asked, answered) = split(&exit.head, known);
        (asked.iter()).any(|variable| variable.is_some() && answered.contains(variable))
    };
    let repeats_an_exit = |step: &Rule| {
        let mut read = joined(step);
        read.retain(|&relation| relation != step.head.relation);
        exits()
            .map(joined)
            .any(|by_exit| read.iter().all(|it| by_exit.contains(it)))
    };
    exits().any(is_reflexive)
        || with_shapes().all(|(rule, shape)| shape.delegate.is_none() || repeats_an_exit(rule))
}

/// The relations that the positive atoms of `rule` read.
fn joined(rule: &Rule) -> Vec<RelationId> {
    let positive = rule.body.literals.iter().filter_map(Literal::as_positive);
    positive.map(|atom| atom.relation).collect()
}

type Variables = Vec<Option<VariableId>>;

/// The variables in the known columns, and those in the others.
fn split(atom: &Atom, known: &[usize]) -> (Variables, Variables) {
    let part = |is_known: bool| {
        let columns = (0..atom.terms.len()).filter(|it| known.contains(it) == is_known);
        columns.map(|it| atom.terms[it].variable()).collect()
    };
    (part(true), part(false))
}

pub fn shape(rule: &Rule, known: &[usize]) -> Option<Shape> {
    let literals = &rule.body.literals;
    let occurrences = |variable: VariableId| {
        let body = literals
            .iter()
            .flat_map(|it| [it.needs(), it.binds()].concat());
        let all = body.chain(rule.head.variables());
        all.filter(|&other| other == variable).count()
    };
    // They stand in the head and in one atom, in the same columns, and nowhere else.
    let pass_through = |own: &Variables, other: &Variables| {
        own == other
            && own
                .iter()
                .all(|it| it.is_some_and(|it| occurrences(it) == 2))
    };
    let (asked, answered) = split(&rule.head, known);
    let mut shape = Shape {
        extends: false,
        delegate: None,
    };
    for (position, literal) in literals.iter().enumerate() {
        let is_recursive = |atom: &&Atom| atom.relation == rule.head.relation;
        let Some(atom) = literal.as_positive().filter(is_recursive) else {
            continue;
        };
        let (own_asked, own_answered) = split(atom, known);
        if pass_through(&asked, &own_asked) {
            shape.extends = true;
        } else if pass_through(&answered, &own_answered) && can_go(rule, position, known) {
            shape.delegate = Some(position);
        } else {
            return None;
        }
    }
    Some(shape)
}

/// Whether the rest of the body says what the atom at `position` is asked, and needs nothing from it.
/// Rust code after it does: it may only see bindings that the atom has passed.
fn can_go(rule: &Rule, position: usize, known: &[usize]) -> bool {
    let mut rest = rule.body.literals.clone();
    let removed = rest.remove(position);
    let given: Vec<VariableId> = split(&rule.head, known).0.into_iter().flatten().collect();
    let without = schedule(&rest, &given);
    let is_supplied = |term: &Term| match term {
        Term::Variable(variable, _) => without.bound.contains(variable),
        Term::Constant(_) => true,
        Term::Wildcard => false,
    };
    let is_asked = |atom: &Atom| known.iter().all(|&it| is_supplied(&atom.terms[it]));
    without.stuck.is_empty()
        && removed.as_positive().is_some_and(is_asked)
        && !rest[position..].iter().any(Literal::runs_code)
}
