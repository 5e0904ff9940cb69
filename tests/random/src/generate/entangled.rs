//! Rules in which a disjunction decides what a variable of another item means.

use super::Generator;
use super::rule::RuleWriter;
use crate::program::{Aggregate, Atom, Fold, Literal, Relation, Term, Variable};
use crate::types::Type;

/// Adds items that start from a bound variable, and returns one that they bind.
type Items = fn(&mut RuleWriter<'_>, Variable) -> Variable;

const EXTREMES: [Fold; 2] = [Fold::Min, Fold::Max];

impl Generator {
    pub(super) fn add_entangled_rules(&mut self) {
        let extreme = self.pick(&EXTREMES);
        RuleWriter::new(self).entangled_rule(joined_disjunctions, extreme);
        let fold = self.pick(&[Fold::Count, Fold::Min, Fold::Max]);
        RuleWriter::new(self).entangled_rule(result_as_group, fold);
        let choices: [Items; 3] = [joined_disjunctions, result_as_group, grouped_by_one_branch];
        let items = self.pick(&choices).unwrap();
        RuleWriter::new(self).entangled_rule(items, None);
    }
}

/// `(a(p, k); test), (b(p, k); test)`. Under an aggregate, only `min` and `max` allow it.
fn joined_disjunctions(writer: &mut RuleWriter<'_>, start: Variable) -> Variable {
    let [value, shared] = writer.main_variables();
    let is_bound_by_branches = writer.chance(40);
    if !is_bound_by_branches {
        writer.link(start, value);
    }
    writer.bound.push(value);
    for position in 0..writer.pick(&[2, 2, 3]).unwrap() {
        let source = writer.pick(&[start, value, value]).unwrap();
        writer.either(|writer, is_first| {
            if position == 0 && is_bound_by_branches {
                writer.link(start, value);
            }
            if is_first {
                writer.link(source, shared);
            } else {
                writer.sure_filter();
            }
        });
    }
    value
}

/// `let n = max(y) over { a(n, y) }, (b(x, n); c(x, n))`.
fn result_as_group(writer: &mut RuleWriter<'_>, start: Variable) -> Variable {
    let [result] = writer.main_variables();
    writer.extreme_neighbour(result, result);
    writer.bound.push(result);
    writer.either(|writer, _| {
        writer.link(start, result);
        if writer.chance(25) {
            writer.sure_filter();
        }
    });
    result
}

/// `(a(x, k); test), let n = max(y) over { b(k, y) }`. No aggregate allows it in its braces.
fn grouped_by_one_branch(writer: &mut RuleWriter<'_>, start: Variable) -> Variable {
    let [group, result] = writer.main_variables();
    writer.either(|writer, is_first| {
        if is_first {
            writer.link(start, group);
        } else {
            writer.sure_filter();
        }
    });
    writer.extreme_neighbour(group, result);
    result
}

impl RuleWriter<'_> {
    /// Declares an output, with a rule that has `items` in its body, or in the braces of `fold`.
    fn entangled_rule(mut self, items: Items, fold: Option<Fold>) {
        let [start, unused] = self.main_variables();
        self.link(start, unused);
        self.bound.push(start);
        let value = match fold {
            None => items(&mut self, start),
            Some(fold) => {
                let (body, value) = self.nested(|writer| items(writer, start));
                let is_count = fold == Fold::Count;
                let ty = if is_count {
                    Type::Usize
                } else {
                    self.types[value]
                };
                let result = self.variable(ty);
                self.body.push(Literal::Aggregate(Aggregate {
                    default: None,
                    result: Term::Variable(result),
                    fold,
                    argument: (!is_count).then_some(Term::Variable(value)),
                    body,
                }));
                result
            }
        };
        let relation = self.generator.declare(Relation {
            columns: vec![self.types[start], self.types[value]],
            is_output: true,
            ..Relation::default()
        });
        let terms = vec![Term::Variable(start), Term::Variable(value)];
        self.finish(vec![Atom { relation, terms }]);
    }

    /// An atom of an input, which is seldom empty, and without `_`, which a counted branch cannot have.
    fn link(&mut self, source: Variable, target: Variable) {
        let program = &self.generator.program;
        let is_pair = |&id: &usize| program.relations[id].columns.len() == 2;
        let pairs: Vec<_> = program.inputs().filter(is_pair).collect();
        let view = self.view(&pairs, 2);
        let atom = self.atom_through(&view, [source, target].map(Term::Variable).into());
        self.body.push(Literal::Positive(atom));
    }

    fn sure_filter(&mut self) {
        let before = self.body.len();
        while self.body.len() == before {
            self.filter();
        }
    }

    /// A disjunction of two branches. `branch` is told whether it writes the first.
    fn either(&mut self, branch: impl Fn(&mut Self, bool)) {
        let branches = [true, false].map(|is_first| self.nested(|it| branch(it, is_first)).0);
        self.body.push(Literal::Any(branches.into()));
    }

    fn extreme_neighbour(&mut self, of: Variable, result: Variable) {
        let [neighbour] = self.main_variables();
        let (body, ()) = self.nested(|writer| writer.link(of, neighbour));
        let fold = self.pick(&EXTREMES).unwrap();
        self.body.push(Literal::Aggregate(Aggregate {
            default: None,
            result: Term::Variable(result),
            fold,
            argument: Some(Term::Variable(neighbour)),
            body,
        }));
    }
}
