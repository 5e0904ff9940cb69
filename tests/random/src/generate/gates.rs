//! Gives some relations of a finished program a choice or a subsumption.

use fastrand::Rng;

use crate::program::{Atom, Comparison, Gate, Kind, Literal, Program, RelationId, Rule, Term};
use crate::types::Type;

/// Only columns whose type `suits` are chosen among, or compared by their order.
pub fn with_gates(mut program: Program, seed: u64, suits: fn(Type) -> bool) -> Program {
    let mut rng = Rng::with_seed(seed.rotate_left(17));
    for id in 0..program.relations.len() {
        let relation = &program.relations[id];
        let percent = if is_derived(&program, id) { 50 } else { 8 };
        if relation.kind != Kind::Plain || relation.columns.is_empty() || rng.u8(..100) >= percent {
            continue;
        }
        let width = relation.columns.len();
        program.relations[id].gate = Some(
            if rng.bool() && relation.columns.iter().all(|&it| suits(it)) {
                let keys = rng.usize(1..=2);
                let mut key = |_| {
                    let (sure, left_out) = (rng.usize(..width), rng.usize(..width));
                    (0..width)
                        .filter(|&it| it != left_out && (it == sure || rng.bool()))
                        .collect()
                };
                Gate::Choice((0..keys).map(&mut key).collect())
            } else {
                let rules = 0..rng.usize(1..=3) / 3 + 1;
                Gate::Subsumption(
                    rules
                        .map(|_| subsumption(&program, id, &mut rng, suits))
                        .collect(),
                )
            },
        );
    }
    program
}

fn is_derived(program: &Program, relation: RelationId) -> bool {
    let mut heads = program.rules.iter().flat_map(|it| &it.heads);
    heads.any(|it| it.relation == relation)
}

/// Its heads are its two sides. It need not be an order: the meaning of any is defined.
fn subsumption(
    program: &Program,
    relation: RelationId,
    rng: &mut Rng,
    suits: fn(Type) -> bool,
) -> Rule {
    let columns = &program.relations[relation].columns;
    let (mut left, mut right, mut body) = (Vec::new(), Vec::new(), Vec::new());
    let compared = rng.usize(..columns.len());
    for (column, &ty) in columns.iter().enumerate() {
        let (mut own, mut other) = (Term::Variable(2 * column), Term::Variable(2 * column + 1));
        let is_edge =
            program.relations[0].columns == [ty, ty] && !is_derived(program, 0) && relation != 0;
        let edge = Atom {
            relation: 0,
            terms: vec![own.clone(), other.clone()],
        };
        match rng.u8(if column == compared { 0..6 } else { 2..16 }) {
            0 if is_edge => body.push(Literal::Positive(edge)),
            1 if is_edge && rng.u8(..3) == 0 => body.push(Literal::Negative(edge)),
            0..5 if suits(ty) => {
                let orders = [
                    Comparison::Less,
                    Comparison::AtMost,
                    Comparison::Greater,
                    Comparison::AtLeast,
                ];
                body.push(Literal::Compare(
                    own.clone(),
                    orders[rng.usize(..4)],
                    other.clone(),
                ));
            }
            0..6 => {
                *[&mut own, &mut other][rng.usize(..2)] = Term::Constant(ty.value(rng.u32(..3)));
            }
            6 => {}
            _ => other = own.clone(),
        }
        left.push(own);
        right.push(other);
    }
    let heads = [left, right].map(|terms| Atom { relation, terms }).into();
    Rule {
        heads,
        body,
        ..Rule::default()
    }
}
