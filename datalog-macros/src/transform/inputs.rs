//! Leaves every input without rules, and plain.

use crate::program::{Atom, Body, Literal, Program, RelationKind, Rule, Source};

/// Any other input becomes a derived relation, which first takes the rows of a new input with its name.
pub fn separate(program: &mut Program) {
    let mut has_rules = vec![false; program.relations.len()];
    for rule in &program.rules {
        has_rules[rule.head.relation.0] = true;
    }
    for choice in &program.choices {
        has_rules[choice.relation.0] = true;
    }
    let mut copies = Vec::new();
    for derived in program.relation_ids() {
        let relation = &program[derived];
        if !relation.is_input || !has_rules[derived.0] && relation.kind == RelationKind::Plain {
            continue;
        }
        let (name, columns) = (relation.name.clone(), relation.columns.clone());
        let source = Source::added(format!("input {name}"), name.span());
        let mut body = Body::default();
        let variables: Vec<_> = columns.iter().map(|_| body.add_variable()).collect();
        let rows = program.add_relation(name, columns);
        program.relations[rows.0].is_input = true;
        program.relations[derived.0].is_input = false;
        body.literals
            .push(Literal::positive(Atom::over(rows, &variables, source.span)));
        copies.push(Rule {
            head: Atom::over(derived, &variables, source.span),
            body,
            source,
        });
    }
    program.rules.splice(..0, copies);
}
