//! Lets a recursion be factored although Rust code follows its recursive atom.
//!
//! In `path(x, z) :- edge(x, y), path(y, z), y < 100` the code may only see a `y` for which the atom has a row.
//! It is enough to know that there is one, and `path_some(y)` says so without listing them.

use quote::format_ident;

use super::factoring::{self, Shape};
use super::pass::project;
use crate::program::{Literal, Program, Rule};

/// The rules of one relation, in a form that can be factored by the columns `known`.
pub struct Witnessed {
    pub known: Vec<usize>,
    pub rules: Vec<Rule>,
    /// Those of the added relation.
    pub witnesses: Vec<Rule>,
}

/// For the rules of a plain relation that is alone in its stratum.
pub fn witnessed(program: &mut Program, rules: &[Rule]) -> Option<Witnessed> {
    let (relation, known) = rules.iter().find_map(|rule| {
        let atom = rule.body.literals[waiting_atom(rule)?].as_positive()?;
        let changes =
            |&column: &usize| !atom.terms[column].is_same_variable(&rule.head.terms[column]);
        Some((
            atom.relation,
            (0..atom.terms.len()).filter(changes).collect::<Vec<_>>(),
        ))
    })?;
    let original = program[relation].clone();
    let some = crate::program::RelationId(program.relations.len());
    let (mut factored, mut witnesses) = (Vec::new(), Vec::new());
    for rule in rules {
        let mut own = rule.clone();
        let shape = factoring::shape(rule, &known).or_else(|| {
            let position = waiting_atom(rule)?;
            let witness = project(own.body.literals[position].as_positive()?, &known, some);
            let atom =
                std::mem::replace(&mut own.body.literals[position], Literal::positive(witness));
            own.body.literals.push(atom);
            factoring::shape(&own, &known)
                .filter(|it| it.delegate == Some(rule.body.literals.len()))
        });
        let Shape { extends, delegate } = shape?;
        // A rule that extends a row of the same known columns needs a witness already.
        if !extends {
            let mut witness = Rule {
                head: project(&rule.head, &known, some),
                ..rule.clone()
            };
            let is_recursive = |it: &&mut Literal| {
                it.as_positive()
                    .is_some_and(|atom| atom.relation == relation)
            };
            if let Some(literal) = witness
                .body
                .literals
                .iter_mut()
                .find(is_recursive)
                .filter(|_| delegate.is_some())
            {
                *literal = Literal::positive(project(literal.as_positive()?, &known, some));
            }
            witnesses.push(witness);
        }
        factored.push(own);
    }
    let is_gain = rules
        .iter()
        .any(|rule| factoring::shape(rule, &known).is_none());
    (is_gain && !known.is_empty() && known.len() < original.columns.len()).then(|| {
        let columns = known.iter().map(|&it| original.columns[it].clone());
        program.add_relation(format_ident!("{}_some", original.name), columns.collect());
        Witnessed {
            known,
            rules: factored,
            witnesses,
        }
    })
}

/// The last recursive atom, where code follows it.
fn waiting_atom(rule: &Rule) -> Option<usize> {
    let literals = &rule.body.literals;
    let is_recursive = |it: &Literal| {
        it.as_positive()
            .is_some_and(|atom| atom.relation == rule.head.relation)
    };
    let position = literals.iter().rposition(is_recursive)?;
    literals[position..]
        .iter()
        .any(Literal::runs_code)
        .then_some(position)
}
