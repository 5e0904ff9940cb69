//! A ground rule negates single rows. So `!owns(x, _)` becomes `!owns_some(x)`, with the rule
//! `owns_some(x) :- owns(x, _)`, and likewise a negated atom that holds a pattern.

use quote::format_ident;

use super::Dependence;
use crate::program::{
    Atom, Body, Column, Literal, LiteralKind, Nested, Program, Rule, Semantics, Source, Term,
    VariableId, atoms,
};
use crate::sorted::SortedSet;

/// Rewrites the negations of open relations in the rules and constraints that are ground.
pub fn project_negations(program: &mut Program) {
    let dependence = Dependence::new(program);
    for index in 0..program.rules.len() {
        let Rule { head, body, source } = program.rules[index].clone();
        if is_ground(program, &dependence, Some(&head)) {
            program.rules[index].body =
                projected(program, &dependence, Some(&head), &body, &source);
        }
    }
    for index in 0..program.constraints.len() {
        let constraint = program.constraints[index].clone();
        if is_ground(program, &dependence, None) {
            program.constraints[index].body = projected(
                program,
                &dependence,
                None,
                &constraint.body,
                &constraint.source,
            );
        }
    }
}

/// Whether the rule for `head`, or without one a constraint, is ground.
pub fn is_ground(program: &Program, dependence: &Dependence, head: Option<&Atom>) -> bool {
    match program.options.semantics {
        Semantics::Stable => true,
        Semantics::WellFounded => {
            head.is_some_and(|it| dependence.is_on_negative_cycle(it.relation))
        }
        _ => false,
    }
}

/// A variable that a negated pattern in `body` compares with, and that no column can be declared for.
pub fn untyped_variable<'a>(
    program: &Program,
    dependence: &Dependence,
    head: Option<&Atom>,
    body: &'a Body,
) -> Option<(&'a Literal, VariableId)> {
    body.literals.iter().find_map(|literal| {
        let mut group = loose_negation(dependence, literal)?.group.into_iter();
        let variable = group.find(|&it| column_for(program, head, body, it).is_none())?;
        Some((literal, variable))
    })
}

fn projected(
    program: &mut Program,
    dependence: &Dependence,
    head: Option<&Atom>,
    body: &Body,
    source: &Source,
) -> Body {
    let mut result = body.clone();
    for literal in &mut result.literals {
        let Some(Nested { group, literals }) = loose_negation(dependence, literal) else {
            continue;
        };
        let column = |&variable: &VariableId| column_for(program, head, body, variable);
        let columns = group.iter().filter_map(column).collect();
        let negated = atoms(&literals)[0].0;
        let name = format_ident!("{}_some", program[negated.relation].name);
        let atom = Atom::over(program.add_relation(name, columns), &group, negated.span);
        literal.kind = LiteralKind::Negative(atom.clone());
        program.rules.push(Rule {
            head: atom,
            body: Body {
                variables: body.variables.clone(),
                literals,
                keeps_order: false,
            },
            source: source.clone(),
        });
    }
    result
}

/// What `literal` denies, where that may be several rows of an open relation.
fn loose_negation(dependence: &Dependence, literal: &Literal) -> Option<Nested> {
    let nested = match &literal.kind {
        LiteralKind::Absent(nested) => nested.clone(),
        LiteralKind::Negative(atom) if atom.terms.iter().any(|it| matches!(it, Term::Wildcard)) => {
            let group = atom.variables().collect::<SortedSet<_>>().into_vec();
            let literals = vec![Literal::positive(atom.clone())];
            Nested { group, literals }
        }
        _ => return None,
    };
    let is_open = |(atom, _): &(&Atom, _)| dependence.is_open(atom.relation);
    atoms(&nested.literals)
        .iter()
        .any(is_open)
        .then_some(nested)
}

/// From an atom that has `variable` for an argument, or else from `let variable: Type`.
fn column_for(
    program: &Program,
    head: Option<&Atom>,
    body: &Body,
    variable: VariableId,
) -> Option<Column> {
    let annotated = |literal: &Literal| match &literal.kind {
        LiteralKind::Let { pattern, .. } if pattern.lone_variable() == Some(variable) => {
            pattern.ty.clone().map(|ty| Column { name: None, ty })
        }
        _ => None,
    };
    let in_atom = program.column_of(variable, body, head).cloned();
    in_atom.or_else(|| body.literals.iter().find_map(annotated))
}
