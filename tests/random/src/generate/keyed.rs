//! Rules whose atoms are linked only by a computed key or by an order.

use super::Generator;
use super::rule::RuleWriter;
use crate::program::{
    Aggregate, Atom, Comparison, Fold, Kind, Literal, RelationId, Term, Variable,
};
use crate::types::Type;

const ORDERS: [Comparison; 4] = [
    Comparison::Less,
    Comparison::AtMost,
    Comparison::Greater,
    Comparison::AtLeast,
];

impl Generator {
    pub(super) fn add_keyed_rules(&mut self) {
        let [left, right] = [(); 2].map(|()| self.add_input(vec![Type::U32; 2]));
        let [joined, extreme] = [(); 2].map(|()| self.add_derived(vec![Type::U32; 2], Kind::Plain));
        RuleWriter::new(self).linked_join(joined, [left, right]);
        let recursive = self
            .pick(&[[joined, right], [left, joined], [joined, joined]])
            .unwrap();
        RuleWriter::new(self).linked_join(joined, recursive);
        for _ in 0..2 {
            RuleWriter::new(self).linked_aggregate(extreme, [left, right]);
        }
        let counted = self.add_derived(vec![Type::U32, Type::Usize], Kind::Plain);
        RuleWriter::new(self).count_of_branches(counted, [left, right]);
        self.settled.append(&mut self.open);
    }
}

fn pair(relation: RelationId, variables: [Variable; 2]) -> Atom {
    Atom {
        relation,
        terms: variables.map(Term::Variable).into(),
    }
}

impl RuleWriter<'_> {
    /// `head(a, b) :- left(a, x), right(b, y), ..`, where `b` may be `a`, and the head then takes `y`.
    fn linked_join(mut self, head: RelationId, [left, right]: [RelationId; 2]) {
        let [a, x, other, y] = [(); 4].map(|()| self.variable(Type::U32));
        let b = if self.chance(30) { a } else { other };
        self.body
            .extend([pair(left, [a, x]), pair(right, [b, y])].map(Literal::Positive));
        self.relate(x, y);
        self.finish(vec![pair(head, [a, if a == b { y } else { b }])]);
    }

    /// `head(a, least) :- left(a, x), let least = min(y) over { right(_, y), .. }`.
    fn linked_aggregate(mut self, head: RelationId, [left, right]: [RelationId; 2]) {
        let [a, x, b, y, result] = [(); 5].map(|()| self.variable(Type::U32));
        self.body.push(Literal::Positive(pair(right, [b, y])));
        self.relate(x, y);
        let aggregate = Aggregate {
            default: None,
            result: Term::Variable(result),
            fold: self.pick(&[Fold::Min, Fold::Max]).unwrap(),
            argument: Some(Term::Variable(y)),
            body: std::mem::take(&mut self.body),
        };
        self.body.extend([
            Literal::Positive(pair(left, [a, x])),
            Literal::Aggregate(aggregate),
        ]);
        self.finish(vec![pair(head, [a, result])]);
    }

    /// `head(x, n) :- left(x, y), let n = count() over { left(x, z); right(y, z) }`.
    fn count_of_branches(mut self, head: RelationId, [left, right]: [RelationId; 2]) {
        let ([x, y, z], count) = (
            [(); 3].map(|()| self.variable(Type::U32)),
            self.variable(Type::Usize),
        );
        let branches =
            [pair(left, [x, z]), pair(right, [y, z])].map(|atom| vec![Literal::Positive(atom)]);
        let aggregate = Aggregate {
            default: None,
            result: Term::Variable(count),
            fold: Fold::Count,
            argument: None,
            body: vec![Literal::Any(branches.into())],
        };
        self.body.extend([
            Literal::Positive(pair(left, [x, y])),
            Literal::Aggregate(aggregate),
        ]);
        self.finish(vec![pair(head, [x, count])]);
    }

    /// Some functions put a guard before themselves, and panic where the engine runs them too early.
    fn key_of(&mut self, variable: Variable, percent: u8) -> Term {
        self.bound = vec![variable];
        let computed = self.chance(percent).then(|| self.call_giving(Type::U32));
        computed.flatten().unwrap_or(Term::Variable(variable))
    }

    fn relate(&mut self, x: Variable, y: Variable) {
        match self.generator.rng.u8(..6) {
            0 => {
                let keys = (self.key_of(y, 50), self.key_of(x, 80));
                self.body
                    .push(Literal::Compare(keys.0, Comparison::Equal, keys.1));
            }
            1 => {
                let key = self.key_of(x, 100);
                self.body.push(Literal::Let(Term::Variable(y), key));
            }
            2 => {
                let shared = Term::Variable(self.variable(Type::U32));
                for variable in [x, y] {
                    let key = self.key_of(variable, 100);
                    self.body.push(Literal::Let(shared.clone(), key));
                }
            }
            _ => {
                for _ in 0..self.generator.rng.usize(1..=2) {
                    let (order, bound) = (self.pick(&ORDERS).unwrap(), self.key_of(x, 50));
                    self.body
                        .push(Literal::Compare(Term::Variable(y), order, bound));
                }
            }
        }
    }
}
