//! A dataflow joins on whole columns. So where a pattern holds a variable that another item binds,
//! the atom's matches become a relation, in which that variable has a column.

use crate::program::{
    Atom, Body, Column, Literal, LiteralKind, Program, RelationKind, Rule, Source, VariableId,
};

pub fn index_patterns(program: &mut Program) {
    for index in 0..program.rules.len() {
        let Rule { body, source, .. } = program.rules[index].clone();
        program.rules[index].body.literals = indexed(program, &body.literals, &[], &body, &source);
    }
    for index in 0..program.constraints.len() {
        let constraint = program.constraints[index].clone();
        let body = &constraint.body;
        program.constraints[index].body.literals =
            indexed(program, &body.literals, &[], body, &constraint.source);
    }
}

/// The matches stay, for their variables of unknown type.
fn indexed(
    program: &mut Program,
    literals: &[Literal],
    group: &[VariableId],
    body: &Body,
    source: &Source,
) -> Vec<Literal> {
    let mut result = literals.to_vec();
    for (position, literal) in result.iter_mut().enumerate() {
        if let Some(nested) = literal.nested_mut() {
            nested.literals = indexed(program, &nested.literals, &nested.group, body, source);
        }
        let Some(atom) = literal
            .as_positive()
            .filter(|it| program[it.relation].kind == RelationKind::Plain)
        else {
            continue;
        };
        let is_own = |it: &&Literal| matches!(it.kind, LiteralKind::Match { subject, .. } if atom.variables().any(|own| own == subject));
        let matches: Vec<Literal> = literals[position + 1..]
            .iter()
            .take_while(is_own)
            .cloned()
            .collect();
        let others = || {
            literals[..position]
                .iter()
                .chain(&literals[position + 1 + matches.len()..])
        };
        let is_shared = |variable: &VariableId| {
            group.contains(variable) || others().any(|it| it.binds().contains(variable))
        };
        let mut columns: Vec<(VariableId, Column)> = Vec::new();
        let mut add = |variable: VariableId| {
            let column = program
                .column_of(variable, body, None)
                .filter(|_| columns.iter().all(|it| it.0 != variable));
            column
                .map(|column| columns.push((variable, column.clone())))
                .is_some()
        };
        atom.variables().for_each(|it| _ = add(it));
        let keys = matches
            .iter()
            .flat_map(Literal::binds)
            .filter(is_shared)
            .filter(|&it| add(it))
            .count();
        if keys == 0 || columns.len() > crate::limits::COLUMNS {
            continue;
        }
        let (variables, columns): (Vec<_>, Vec<_>) = columns.into_iter().unzip();
        let head = Atom::over(
            program.add_relation(program[atom.relation].name.clone(), columns),
            &variables,
            atom.span,
        );
        let matching = std::mem::replace(literal, Literal::positive(head.clone()));
        let body = Body {
            literals: [vec![matching], matches].concat(),
            ..body.clone()
        };
        program.rules.push(Rule {
            head,
            body,
            source: source.clone(),
        });
    }
    result
}
