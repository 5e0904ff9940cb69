//! An equivalence is stored as `(member, leader)`, so `same(x, y)` is read as `same(x, l), same(y, l)`.

use crate::program::{
    Atom, Literal, LiteralKind, Nested, Program, Relation, RelationKind, Term, Variable, VariableId,
};

pub fn expand(program: &mut Program) {
    let rules = program
        .rules
        .iter_mut()
        .map(|rule| (&mut rule.body, rule.head.variables().collect()));
    let constraints = program
        .constraints
        .iter_mut()
        .map(|constraint| (&mut constraint.body, Vec::new()));
    for (body, wanted) in rules.chain(constraints) {
        expand_all(
            &mut body.literals,
            &mut body.variables,
            &program.relations,
            &wanted,
        );
    }
}

/// A member that is `wanted` comes first, so that the search for the other can stop at one.
fn expand_all(
    literals: &mut Vec<Literal>,
    variables: &mut Vec<Variable>,
    relations: &[Relation],
    wanted: &[VariableId],
) {
    let is_equivalence = |atom: &Atom| relations[atom.relation.0].kind == RelationKind::Equivalence;
    for mut literal in std::mem::take(literals) {
        if let Some(nested) = literal.nested_mut() {
            expand_all(&mut nested.literals, variables, relations, &[]);
        }
        match &literal.kind {
            LiteralKind::Positive(atom) if is_equivalence(atom) => {
                let mut atoms = memberships(atom, variables);
                let is_wanted = |atom: &Atom| atom.variables().any(|own| wanted.contains(&own));
                if !is_wanted(&atoms[0]) && atoms.iter().any(is_wanted) {
                    atoms.reverse();
                }
                literals.extend(atoms.into_iter().map(Literal::positive));
                continue;
            }
            LiteralKind::Negative(atom) if is_equivalence(atom) => {
                let literals = memberships(atom, variables)
                    .into_iter()
                    .map(Literal::positive)
                    .collect();
                let mut group: Vec<VariableId> = atom.variables().collect();
                group.dedup();
                literal.kind = LiteralKind::Absent(Nested { group, literals });
            }
            _ => {}
        }
        literals.push(literal);
    }
}

fn memberships(atom: &Atom, variables: &mut Vec<Variable>) -> Vec<Atom> {
    let member = |term: &Term, leader: Term| Atom {
        terms: vec![term.clone(), leader],
        ..*atom
    };
    match &atom.terms[..] {
        [only, Term::Wildcard] | [Term::Wildcard, only] => vec![member(only, Term::Wildcard)],
        [left, right] if left.variable().is_some() && left.variable() == right.variable() => {
            vec![member(left, Term::Wildcard)]
        }
        terms => {
            variables.push(Variable { name: None });
            let leader = Term::Variable(VariableId(variables.len() - 1), atom.span);
            terms
                .iter()
                .map(|term| member(term, leader.clone()))
                .collect()
        }
    }
}
