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
///
/// `waiting` has no disjunction. The body of each aggregate becomes one, of its arranged alternatives.
pub fn arrange(mut waiting: Vec<Literal>, mut bound: Vec<Variable>) -> Vec<Literal> {
    let mut arranged = Vec::new();
    loop {
        let is_bound = |variable: &Variable| bound.contains(variable);
        let cost = |literal: &Literal| match (literal, literal.variables()) {
            (_, variables) if variables.iter().all(is_bound) => 0,
            (Literal::Positive(_), variables) if variables.iter().any(is_bound) => 2,
            (Literal::Positive(_), _) => 3,
            _ => 1,
        };
        let ready = (0..waiting.len()).filter(|&at| needs(&waiting, at).iter().all(is_bound));
        let Some(next) = ready.min_by_key(|&at| cost(&waiting[at])) else {
            return arranged;
        };
        let mut literal = waiting.remove(next);
        if let Literal::Aggregate(aggregate) = &mut literal {
            let bodies = alternatives(&aggregate.body).into_iter();
            let bodies = bodies.map(|body| arrange(body, bound.clone()));
            aggregate.body = vec![Literal::Any(bodies.collect())];
        }
        bound.extend(binds(&literal));
        arranged.push(literal);
    }
}

fn needs(literals: &[Literal], position: usize) -> Vec<Variable> {
    match &literals[position] {
        Literal::Positive(atom) => {
            let calls = atom.terms.iter().filter(|it| matches!(it, Term::Call(..)));
            calls.flat_map(Term::variables).collect()
        }
        Literal::Let(_, value) | Literal::For(_, value) => value.variables(),
        // Its group: the variables inside that another literal binds.
        Literal::Aggregate(aggregate) => {
            let others = literals[..position].iter().chain(&literals[position + 1..]);
            let outside: Vec<Variable> = others.flat_map(binds).collect();
            let inside = aggregate.body.iter().flat_map(Literal::variables);
            let inside = inside.chain(aggregate.argument.iter().flat_map(Term::variables));
            inside.filter(|it| outside.contains(it)).collect()
        }
        literal => literal.variables(),
    }
}

fn binds(literal: &Literal) -> Vec<Variable> {
    match literal {
        Literal::Positive(atom) => {
            let patterns = atom.terms.iter().filter(|it| !matches!(it, Term::Call(..)));
            patterns.flat_map(Term::variables).collect()
        }
        Literal::Let(pattern, _) | Literal::For(pattern, _) => pattern.variables(),
        Literal::Aggregate(aggregate) => aggregate.result.variables(),
        _ => Vec::new(),
    }
}
