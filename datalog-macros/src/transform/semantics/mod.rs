//! Negation beyond stratification, as rewrites to stratified programs that a runtime driver steers.

mod bounds;
mod elimination;
mod grounding;
mod instances;
mod projection;
mod stepping;
mod sums;

pub use grounding::{Grounding, Sum};
pub use instances::{Pick, Template};
pub use stepping::Stepping;

use quote::format_ident;

use crate::program::{Atom, Dependence, Literal, Program, RelationId, Source, derived};

/// Adds a plain relation with the columns of `original`.
fn add_twin(program: &mut Program, original: RelationId, role: &str) -> RelationId {
    let relation = &program[original];
    let name = format_ident!("{}_{role}", relation.name);
    program.add_relation(name, relation.columns.clone())
}

/// Adds the rule that puts the rows of `from` into `to`, except those of `unless`.
fn add_copy(program: &mut Program, to: RelationId, from: RelationId, unless: Option<RelationId>) {
    let text = format!(
        "{} takes rows from {}",
        program[to].name, program[from].name
    );
    let source = Source::added(text, program[from].name.span());
    let mut rule = program.copying(from, to, source);
    if let Some(relation) = unless {
        let excluded = Atom {
            relation,
            ..rule.head.clone()
        };
        rule.body.literals.push(Literal::negative(excluded));
    }
    program.rules.push(rule);
}
