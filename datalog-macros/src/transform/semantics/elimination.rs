//! A ground rule has an instance for each binding of its undecided atoms, so `out(y) :- out(x), member(x, g), member(y, g)`
//! has one for each pair in a group. With a relation for "some member of `g` is out" it has one for each member.

use quote::format_ident;

use crate::program::{
    Atom, Body, Dependence, Literal, LiteralKind, Program, Rule, Source, VariableId, is_ground,
};
use crate::sorted::SortedSet;

pub fn eliminate_variables(program: &mut Program) {
    // One at a time, since each adds a relation.
    while eliminate_one(program) {}
}

fn eliminate_one(program: &mut Program) -> bool {
    let dependence = Dependence::new(program);
    let rules = program
        .rules
        .iter()
        .map(|it| (Some(&it.head), &it.body, &it.source));
    let constraints = program
        .constraints
        .iter()
        .map(|it| (None, &it.body, &it.source));
    let found = rules
        .chain(constraints)
        .enumerate()
        .find_map(|(index, (head, body, source))| {
            let is_split = is_ground(program, &dependence, head) && !body.keeps_order;
            let part = is_split.then(|| part(&dependence, head, &body.literals))??;
            Some((index, body.clone(), source.clone(), part))
        });
    let Some((index, mut body, source, part)) = found else {
        return false;
    };
    let rule = set_apart(program, &mut body, source, part);
    match index.checked_sub(program.rules.len()) {
        Some(index) => program.constraints[index].body = body,
        None => program.rules[index].body = body,
    }
    program.rules.push(rule);
    true
}

/// Some literals, and those of their variables that the rest of the rule reads.
struct Part {
    positions: Vec<usize>,
    live: Vec<VariableId>,
}

/// All that mentions one variable of an open atom, where the rest multiplies the instances.
fn part(dependence: &Dependence, head: Option<&Atom>, literals: &[Literal]) -> Option<Part> {
    let open_variables = |literal: &Literal| match &literal.kind {
        LiteralKind::Positive(atom) | LiteralKind::Negative(atom)
            if dependence.is_open(atom.relation) =>
        {
            atom.variables().collect()
        }
        _ => Vec::new(),
    };
    let in_head: Vec<VariableId> = head.iter().flat_map(|it| it.variables()).collect();
    let mut candidates = literals
        .iter()
        .flat_map(open_variables)
        .filter(|it| !in_head.contains(it));
    candidates.find_map(|dying| {
        let (positions, rest): (Vec<usize>, Vec<usize>) =
            (0..literals.len()).partition(|&it| literals[it].mentions().any(|own| own == dying));
        let own = || positions.iter().map(|&it| &literals[it]);
        let rest = || rest.iter().map(|&it| &literals[it]);
        let positives = || own().filter_map(Literal::as_positive);
        let bound: SortedSet<VariableId> = positives().flat_map(Atom::variables).collect();
        let is_plain = |it: &Literal| {
            matches!(
                it.kind,
                LiteralKind::Positive(_) | LiteralKind::Negative(_) | LiteralKind::Equality { .. }
            ) && it.mentions().all(|it| bound.contains(&it))
        };
        let read: Vec<VariableId> = rest()
            .flat_map(Literal::mentions)
            .chain(in_head.clone())
            .collect();
        let live: Vec<VariableId> = bound
            .iter()
            .copied()
            .filter(|it| read.contains(it))
            .collect();
        let multiplies =
            (rest().flat_map(open_variables).chain(in_head.clone())).any(|it| !bound.contains(&it));
        // The part then has no more bindings than one of its atoms has rows.
        let is_small = positives().any(|atom| {
            bound
                .iter()
                .all(|&it| atom.variables().any(|own| own == it))
        });
        (own().all(is_plain) && multiplies && is_small).then_some(Part {
            positions: positions.clone(),
            live,
        })
    })
}

fn set_apart(
    program: &mut Program,
    body: &mut Body,
    source: Source,
    Part { positions, live }: Part,
) -> Rule {
    let inner = Body {
        literals: positions
            .iter()
            .map(|&it| body.literals[it].clone())
            .collect(),
        ..body.clone()
    };
    let columns = live
        .iter()
        .filter_map(|&it| program.column_of(it, &inner, None).cloned());
    let relation = program.add_relation(format_ident!("some"), columns.collect());
    let head = Atom::over(relation, &live, source.span);
    for &position in positions[1..].iter().rev() {
        body.literals.remove(position);
    }
    body.literals[positions[0]] = Literal::positive(head.clone());
    Rule {
        head,
        body: inner,
        source,
    }
}
