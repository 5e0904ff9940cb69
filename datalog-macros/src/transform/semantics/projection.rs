//! A ground rule negates single rows. So `!owns(x, _)` becomes `!owns_some(x)`, with the rule
//! `owns_some(x) :- owns(x, _)`, and likewise a negated atom that holds a pattern.

use quote::format_ident;

use super::sums::Terms;
use crate::program::{
    Atom, Body, Dependence, LiteralKind, Nested, Program, Rule, Source, VariableId, atoms,
    column_for, is_ground, loose_negation,
};

/// Rewrites the negations of open relations in the rules and constraints that are ground.
pub fn project_negations(program: &mut Program, sums: &mut [Terms]) {
    let dependence = Dependence::new(program);
    for terms in sums {
        terms.body = projected(
            program,
            &dependence,
            terms.within.as_ref(),
            &terms.body,
            &terms.source,
        );
    }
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
