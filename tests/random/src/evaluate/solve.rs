//! The bindings of a body, by nested loops.

use std::collections::BTreeMap;

use super::fold::{compare, fold};
use super::order::{alternatives, arrange};
use super::table::MOST_COLUMNS;
use super::{Evaluator, Model, TooLarge};
use crate::program::{Aggregate, Atom, Literal, Term, Variable};
use crate::types::Datum;
use crate::value::{Row, Value};

/// Reads bodies against fixed models.
#[derive(Clone, Copy)]
pub struct Reader<'a> {
    pub(super) evaluator: &'a Evaluator<'a>,
    pub(super) positive: &'a Model,
    pub(super) negative: &'a Model,
}

/// A stack: cutting it short undoes the latest bindings.
type Bindings = Vec<(Variable, Value)>;

type Found<'a> = dyn FnMut(&Bindings) + 'a;

impl Reader<'_> {
    /// The values of `terms` in each binding of `body`, with repeats.
    pub fn select(&self, terms: &[Term], body: &[Literal]) -> Result<Vec<Row>, TooLarge> {
        let mut rows = Vec::new();
        for alternative in alternatives(body) {
            let literals = arrange(alternative, Vec::new());
            self.solve(&literals, &mut Vec::new(), &mut |bindings| {
                let values = terms.iter().map(|term| self.value(term, bindings));
                rows.push(values.collect::<Option<Row>>().expect("an unsafe rule"));
            })?;
        }
        Ok(rows)
    }

    fn solve(
        &self,
        literals: &[Literal],
        bindings: &mut Bindings,
        found: &mut Found<'_>,
    ) -> Result<(), TooLarge> {
        self.evaluator.spend(1)?;
        let Some((literal, rest)) = literals.split_first() else {
            found(bindings);
            return Ok(());
        };
        let (pattern, values) = match literal {
            Literal::Positive(atom) => {
                return self.each_match(self.positive, atom, bindings, &mut |bindings| {
                    self.solve(rest, bindings, found)
                });
            }
            Literal::Let(pattern, value) => (pattern, Vec::from_iter(self.value(value, bindings))),
            Literal::For(pattern, list) => (
                pattern,
                self.value(list, bindings).unwrap().fields().to_vec(),
            ),
            Literal::Aggregate(aggregate) => {
                (&aggregate.result, self.results(aggregate, bindings)?)
            }
            _ if self.holds(literal, bindings)? => return self.solve(rest, bindings, found),
            _ => return Ok(()),
        };
        let before = bindings.len();
        for value in &values {
            if self.bind(pattern, value, bindings) {
                self.solve(rest, bindings, found)?;
            }
            bindings.truncate(before);
        }
        Ok(())
    }

    fn holds(&self, test: &Literal, bindings: &mut Bindings) -> Result<bool, TooLarge> {
        Ok(match test {
            Literal::Negative(atom) => {
                let mut is_absent = true;
                self.each_match(self.negative, atom, bindings, &mut |_| {
                    is_absent = false;
                    Ok(())
                })?;
                is_absent
            }
            Literal::Compare(left, comparison, right) => {
                let sides = self.value(left, bindings).zip(self.value(right, bindings));
                sides.is_some_and(|(left, right)| compare(&left, *comparison, &right))
            }
            Literal::If(condition) => self.value(condition, bindings) == Some(Value::Flag(true)),
            Literal::Probe(..) => true,
            _ => unreachable!("{test:?} is not a test"),
        })
    }

    fn each_match(
        &self,
        model: &Model,
        atom: &Atom,
        bindings: &mut Bindings,
        then: &mut dyn FnMut(&mut Bindings) -> Result<(), TooLarge>,
    ) -> Result<(), TooLarge> {
        let key: [Option<Value>; MOST_COLUMNS] =
            std::array::from_fn(|column| self.value(atom.terms.get(column)?, bindings));
        let before = bindings.len();
        for row in model[atom.relation].candidates(&key) {
            self.evaluator.spend(1)?;
            let mut columns = atom.terms.iter().zip(row);
            if columns.all(|(term, value)| self.bind(term, value, bindings)) {
                then(bindings)?;
            }
            bindings.truncate(before);
        }
        Ok(())
    }

    /// Tables are sets, so the loops of one alternative meet each distinct binding exactly once,
    /// `_` included. A binding that several alternatives have counts once.
    fn results(
        &self,
        aggregate: &Aggregate,
        bindings: &mut Bindings,
    ) -> Result<Vec<Value>, TooLarge> {
        let [Literal::Any(alternatives)] = &aggregate.body[..] else {
            unreachable!("{aggregate:?} is not arranged");
        };
        let inner = self.evaluator.reader(self.negative, self.negative);
        let (outside, mut values) = (bindings.len(), Vec::new());
        let mut first_met_in = BTreeMap::new();
        for (number, body) in alternatives.iter().enumerate() {
            inner.solve(body, bindings, &mut |bindings| {
                if alternatives.len() > 1 {
                    let mut own = bindings[outside..].to_vec();
                    own.sort();
                    if *first_met_in.entry(own).or_insert(number) != number {
                        return;
                    }
                }
                values.push(match &aggregate.argument {
                    Some(argument) => self.value(argument, bindings).expect("an unsafe aggregate"),
                    None => ().to_value(),
                });
            })?;
        }
        Ok(match &aggregate.default {
            Some(default) if values.is_empty() => vec![default.clone()],
            _ => fold(aggregate.fold, values),
        })
    }

    /// `None` if a part of the term is unbound or undefined.
    fn value(&self, term: &Term, bindings: &Bindings) -> Option<Value> {
        let all = |terms: &[Term]| -> Option<Row> {
            terms.iter().map(|it| self.value(it, bindings)).collect()
        };
        match term {
            Term::Variable(variable) => {
                let binding = bindings.iter().find(|(bound, _)| bound == variable);
                binding.map(|(_, value)| value.clone())
            }
            Term::Wildcard => None,
            Term::Constant(value) => Some(value.clone()),
            Term::Limit => Some(self.evaluator.input.limit.to_value()),
            Term::Built(constructor, fields) => Some(Value::built(*constructor, all(fields)?)),
            Term::Call(function, arguments) => function.apply(&all(arguments)?),
        }
    }

    /// Matches a pattern: binds its unbound variables, and compares all else.
    fn bind(&self, pattern: &Term, value: &Value, bindings: &mut Bindings) -> bool {
        match pattern {
            Term::Wildcard => true,
            Term::Variable(variable) if bindings.iter().all(|(bound, _)| bound != variable) => {
                bindings.push((*variable, value.clone()));
                true
            }
            Term::Built(constructor, fields) => {
                let mut pairs = fields.iter().zip(value.fields());
                matches!(value, Value::Built(found, _) if found == constructor)
                    && pairs.all(|(field, value)| self.bind(field, value, bindings))
            }
            _ => self.value(pattern, bindings).as_ref() == Some(value),
        }
    }
}
