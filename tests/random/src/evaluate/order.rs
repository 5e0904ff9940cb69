//! An order in which a body can be read from left to right. Any such order gives the same bindings.

use crate::program::{Literal, Term, Variable};

/// The bodies without disjunction that together mean the same as `body`.
pub fn alternatives(body: &[Literal]) -> Vec<Vec<Literal>> {
    let Some((last, before)) = body.split_last() else {
        return vec![Vec::new()];
    };
    let endings = match last {
        Literal::Any(branches) => branches.iter().flat_map(|it| alternatives(it)).collect(),
        _ => vec![vec![last.clone()]],
    };
    let join = |start: Vec<Literal>| endings.iter().map(move |end| [&start[..], end].concat());
    alternatives(before).into_iter().flat_map(join).collect()
}

/// Puts tests first, then atoms that share a variable with what came before. Leaves out the
/// literals that need a variable which nothing binds: only a part of a body has such.
pub fn arrange(mut waiting: Vec<Literal>, mut bound: Vec<Variable>) -> Vec<Literal> {
    let mut arranged = Vec::new();
    loop {
        let is_bound = |variable: &Variable| bound.contains(variable);
        let cost = |literal: &Literal| match (literal, literal.variables()) {
            (_, variables) if variables.iter().all(is_bound) => 0,
            (Literal::Positive(_), variables) if variables.iter().any(is_bound) => 2,
            (Literal::Positive(_) | Literal::Any(_), _) => 3,
            _ => 1,
        };
        let ready = (0..waiting.len()).filter(|&at| needs(&waiting[at]).iter().all(is_bound));
        let Some(next) = ready.min_by_key(|&at| cost(&waiting[at])) else {
            return arranged;
        };
        let mut literal = waiting.remove(next);
        if let Literal::Aggregate(aggregate) = &mut literal {
            aggregate.body = arrange(aggregate.body.clone(), bound.clone());
        }
        bound.extend(literal.variables());
        arranged.push(literal);
    }
}

fn needs(literal: &Literal) -> Vec<Variable> {
    match literal {
        Literal::Positive(atom) => {
            let calls = atom.terms.iter().filter(|it| matches!(it, Term::Call(..)));
            calls.flat_map(Term::variables).collect()
        }
        Literal::Let(_, value) | Literal::For(_, value) => value.variables(),
        Literal::Aggregate(aggregate) => aggregate.group.clone(),
        Literal::Any(branches) => {
            let supplied = supplied(branches);
            let mut variables = literal.variables();
            variables.retain(|variable| !supplied.contains(variable));
            variables
        }
        _ => literal.variables(),
    }
}

/// The variables that stand in a positive atom of every branch.
pub fn supplied(branches: &[Vec<Literal>]) -> Vec<Variable> {
    let of_branch = |branch: &[Literal]| -> Vec<Variable> {
        let atoms = branch
            .iter()
            .filter(|it| matches!(it, Literal::Positive(_)));
        atoms.flat_map(Literal::variables).collect()
    };
    let mut variables = of_branch(&branches[0]);
    variables.retain(|variable| branches.iter().all(|it| of_branch(it).contains(variable)));
    variables
}
