//! What choice and subsumption go with.

use crate::diagnostics::Diagnostics;
use crate::program::{Program, RelationKind, Semantics};

pub fn check(program: &Program, diagnostics: &mut Diagnostics) {
    let objection = |relation, what: &str| {
        let (name, kind) = (&program[relation].name, program[relation].kind);
        if kind != RelationKind::Plain {
            Some(format!(
                "`{name}` merges its rows already, as a lattice or an equivalence relation, so it cannot have {what}\nhelp: copy its rows into a plain relation, and give that one {what}"
            ))
        } else if program.options.semantics != Semantics::Stratified {
            Some(format!(
                "{what} needs the stratified semantics\nhelp: remove `#![semantics(...)]`, or say with a negation which rows to leave out"
            ))
        } else if program.options.incremental {
            Some(format!(
                "{what} cannot be combined with `#![incremental]`\nhelp: keep one row for each key with a lattice, such as `#[min]`, or negate the dominated rows"
            ))
        } else {
            None
        }
    };
    for choice in &program.choices {
        if let Some(message) = objection(choice.relation, "a choice") {
            diagnostics.on(&program[choice.relation].name, message);
        }
    }
    for rule in program.rules.iter().filter(|it| it.source.is_subsumption) {
        let relation = rule.head.relation;
        let name = &program[relation].name;
        let both = (program.choices.iter().any(|it| it.relation == relation)).then(|| {
            format!("`{name}` keeps each row that it has chosen, so it cannot have a subsumption\nhelp: drop the dominated rows in one relation, and choose among the rest in another")
        });
        if let Some(message) = objection(relation, "a subsumption").or(both) {
            diagnostics.at(rule.source.span, rule.source.locate(&message));
        }
    }
}
