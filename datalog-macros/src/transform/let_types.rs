//! A `let` that binds a variable for a later atom gives its value the type of that column.
//!
//! The planner may read the atom first and only compare the value, which tells rustc nothing of its type.

use std::rc::Rc;

use syn::{Expr, Lit, Type};

use crate::program::{Literal, LiteralKind, Program, Relation, VariableId};
use crate::sorted::SortedSet;

pub fn state_let_types(program: &mut Program) {
    let queries = program.queries.iter_mut().flat_map(|it| &mut it.rules);
    let rules = (program.rules.iter_mut().chain(queries)).map(|it| &mut it.body);
    for body in rules.chain(program.constraints.iter_mut().map(|it| &mut it.body)) {
        state(&mut body.literals, &[], &program.relations);
    }
}

fn state(mut literals: &mut [Literal], group: &[VariableId], relations: &[Relation]) {
    let mut bound: SortedSet<VariableId> = group.iter().copied().collect();
    while let [literal, later @ ..] = literals {
        match &mut literal.kind {
            // Text is converted, and a variable has its type already.
            LiteralKind::Let { pattern, value }
                if pattern.ty.is_none()
                    && !matches!(&*value.expr, Expr::Lit(it) if matches!(it.lit, Lit::Str(_)))
                    && value.lone_variable().is_none()
                    && value.variables().all(|it| bound.contains(&it)) =>
            {
                let new = pattern.lone_variable().filter(|it| !bound.contains(it));
                pattern.ty = new.and_then(|it| column_type(it, later, relations));
            }
            LiteralKind::Absent(nested) => state(&mut nested.literals, &nested.group, relations),
            LiteralKind::Aggregate(it) => state(&mut it.over.literals, &it.over.group, relations),
            _ => {}
        }
        bound.extend(literal.binds());
        literals = later;
    }
}

fn column_type(
    variable: VariableId,
    literals: &[Literal],
    relations: &[Relation],
) -> Option<Rc<Type>> {
    let mut columns = (literals.iter().filter_map(Literal::as_positive))
        .flat_map(|atom| atom.terms.iter().zip(&relations[atom.relation.0].columns));
    let (_, column) = columns.find(|(term, _)| term.variable() == Some(variable))?;
    Some(Rc::clone(&column.ty))
}
