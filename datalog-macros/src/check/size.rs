//! Heads, alternatives and recursive atoms each multiply the code of a rule, so they share one limit.

use std::rc::Rc;

use crate::diagnostics::Diagnostics;
use crate::limits;
use crate::program::{Body, Literal, Program, Source, Strata};

pub fn check(program: &Program, diagnostics: &mut Diagnostics) {
    let strata = Strata::new(program);
    let rules = program.rules.iter().map(|rule| {
        let recursive = (rule.body.literals.iter().filter_map(Literal::as_positive))
            .filter(|atom| strata.together(atom.relation, rule.head.relation));
        (&rule.source, recursive.count().max(1) * items(&rule.body))
    });
    let constraints = (program.constraints.iter()).map(|it| (&it.source, items(&it.body)));
    let queries = (program.queries.iter().flat_map(|query| &query.rules))
        .map(|rule| (&rule.source, items(&rule.body)));
    let parts: Vec<(&Source, usize)> = rules.chain(constraints).chain(queries).collect();

    for written in parts.chunk_by(|(left, _), (right, _)| Rc::ptr_eq(&left.text, &right.text)) {
        let size: usize = written.iter().map(|(_, size)| size).sum();
        if size > limits::JOIN_STEPS {
            diagnostics.at(written[0].0.span, written[0].0.locate(&format!(
                "this rule compiles to {size} join steps, and the limit is {}\nnote: its body is repeated for each head, each alternative of its disjunctions, and each recursive atom\nhelp: derive a part of it into a relation of its own",
                limits::JOIN_STEPS
            )));
        }
    }
}

/// Those that the user wrote.
fn items(body: &Body) -> usize {
    fn count(literals: &[Literal]) -> usize {
        let of_literal = |literal: &Literal| {
            usize::from(literal.text.is_some())
                + literal.nested().map_or(0, |nested| count(&nested.literals))
        };
        literals.iter().map(of_literal).sum()
    }
    count(&body.literals)
}
