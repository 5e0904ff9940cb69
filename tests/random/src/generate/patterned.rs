//! Rules whose atoms are joined only through the variables inside their patterns.

use super::Generator;
use super::rule::RuleWriter;
use crate::program::{Aggregate, Atom, Fold, Literal, Relation, RelationId, Term, Variable};
use crate::types::Type;

const WRAPPERS: [Type; 5] = [Type::Id, Type::Maybe, Type::Pair, Type::Shape, Type::Shape];

impl Generator {
    pub(super) fn add_patterned_rules(&mut self) {
        let inputs = [(); 2].map(|()| {
            let wrapper = self.pick(&WRAPPERS).unwrap();
            self.add_input(vec![self.main_type, wrapper])
        });
        let [joined, lonely, counted] = [self.main_type, self.main_type, Type::Usize].map(|last| {
            self.declare(Relation {
                columns: vec![self.main_type, last],
                is_output: true,
                ..Relation::default()
            })
        });
        RuleWriter::new(self).patterned_rule(joined, inputs, |writer, _, atom, end| {
            writer.body.push(Literal::Positive(atom));
            end
        });
        if self.chance(50) {
            RuleWriter::new(self).patterned_rule(joined, inputs, |writer, _, atom, end| {
                let [next] = writer.main_variables();
                let rest = pair(joined, Term::Variable(end), Term::Variable(next));
                writer.body.extend([atom, rest].map(Literal::Positive));
                next
            });
        }
        RuleWriter::new(self).patterned_rule(lonely, inputs, |writer, start, mut atom, _| {
            atom.terms[0] = Term::Wildcard;
            writer.body.push(Literal::Negative(atom));
            start
        });
        RuleWriter::new(self).patterned_rule(counted, inputs, |writer, _, atom, _| {
            let count = writer.variable(Type::Usize);
            writer.body.push(Literal::Aggregate(Aggregate {
                default: None,
                result: Term::Variable(count),
                fold: Fold::Count,
                argument: None,
                body: vec![Literal::Positive(atom)],
            }));
            count
        });
    }
}

fn pair(relation: RelationId, first: Term, second: Term) -> Atom {
    Atom {
        relation,
        terms: vec![first, second],
    }
}

impl RuleWriter<'_> {
    /// `head(start, last) :- a(start, P(x, y)), ...`. `rest` gets `start`, `b(end, Q(x, _))` and
    /// `end`, adds the other items, and gives `last`.
    fn patterned_rule(
        mut self,
        head: RelationId,
        inputs: [RelationId; 2],
        rest: impl Fn(&mut Self, Variable, Atom, Variable) -> Variable,
    ) {
        let [start, end] = self.main_variables();
        let first = self.wrapped_atom(&inputs, start, &mut |writer| {
            let field = writer.variable(Type::U32);
            writer.bound.push(field);
            Term::Variable(field)
        });
        self.body.push(Literal::Positive(first));
        let mut has_key = false;
        let second = self.wrapped_atom(&inputs, end, &mut |writer| {
            if std::mem::replace(&mut has_key, true) && writer.chance(60) {
                Term::Wildcard
            } else {
                Term::Variable(writer.any_bound().unwrap())
            }
        });
        let last = rest(&mut self, start, second, end);
        self.finish(vec![pair(
            head,
            Term::Variable(start),
            Term::Variable(last),
        )]);
    }

    fn wrapped_atom(
        &mut self,
        inputs: &[RelationId],
        node: Variable,
        field: &mut dyn FnMut(&mut Self) -> Term,
    ) -> Atom {
        let relation = self.pick(inputs).unwrap();
        let wrapper = self.generator.program.relations[relation].columns[1];
        pair(
            relation,
            Term::Variable(node),
            self.pattern(wrapper, field).unwrap(),
        )
    }
}
