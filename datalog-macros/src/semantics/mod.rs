//! Negation beyond stratification, as rewrites to stratified programs that a runtime driver steers.

mod dependence;
mod grounding;
mod projection;
mod stepping;

pub use dependence::Dependence;
pub use grounding::{Grounding, Pick, Template};
pub use projection::{is_ground, untyped_variable};
pub use stepping::Stepping;

use quote::format_ident;

use crate::program::{
    Atom, Body, Literal, LiteralKind, Program, RelationId, Rule, Source, VariableId,
};
use crate::sorted::SortedSet;

/// The relations that step in rounds. One that the compiler added does not, which would cost a round.
pub fn derived(program: &Program) -> Vec<RelationId> {
    let heads: SortedSet<RelationId> = program
        .rules
        .iter()
        .map(|rule| rule.head.relation)
        .collect();
    heads
        .into_vec()
        .into_iter()
        .filter(|&head| program[head].is_declared)
        .collect()
}

/// Adds a plain relation with the columns of `original`.
fn add_twin(program: &mut Program, original: RelationId, role: &str) -> RelationId {
    let relation = &program[original];
    let name = format_ident!("{}_{role}", relation.name);
    program.add_relation(name, relation.columns.clone())
}

/// Adds the rule that puts the rows of `from` into `to`, except those of `unless`.
fn add_copy(program: &mut Program, to: RelationId, from: RelationId, unless: Option<RelationId>) {
    let span = program[from].name.span();
    let mut body = Body::default();
    let variables: Vec<VariableId> = (program[from].columns.iter())
        .map(|_| body.add_variable())
        .collect();
    let atom = |relation| Atom::over(relation, &variables, span);
    body.literals.push(Literal::positive(atom(from)));
    body.literals.extend(unless.map(atom).map(negation));
    let text = format!(
        "{} takes rows from {}",
        program[to].name, program[from].name
    )
    .into();
    program.rules.push(Rule {
        head: atom(to),
        body,
        source: Source { text, span },
    });
}

fn negation(atom: Atom) -> Literal {
    Literal {
        span: atom.span,
        kind: LiteralKind::Negative(atom),
        text: None,
    }
}
