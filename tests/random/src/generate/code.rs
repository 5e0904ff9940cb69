//! The items of a body that run Rust code, and expressions with their guards.

use super::rule::RuleWriter;
use crate::functions::{CONDITIONS, EXPRESSIONS, Function, Guard, MONOTONE, SEQUENCES};
use crate::program::{Atom, Comparison, Literal, Merge, Relation, Rule, Term, Variable};
use crate::types::Type;

const COMPARISONS: [Comparison; 9] = [
    Comparison::Equal,
    Comparison::Unequal,
    Comparison::Unequal,
    Comparison::Unequal,
    Comparison::Less,
    Comparison::AtMost,
    Comparison::AtMost,
    Comparison::Greater,
    Comparison::AtLeast,
];

impl RuleWriter<'_> {
    pub fn comparison(&mut self) {
        let Some(left) = self.any_bound() else {
            return;
        };
        let (ty, comparison) = (self.types[left], self.pick(&COMPARISONS).unwrap());
        let other = self.bound_of(ty).filter(|&other| other != left);
        let sides = match (self.generator.rng.u8(..8), other) {
            (0, _) if self.generator.program.has_limit => {
                self.call_giving(Type::U32).map(|call| (call, Term::Limit))
            }
            (1, _) => self.call_giving(ty).map(|it| (Term::Variable(left), it)),
            (_, other) => other.map(|other| (Term::Variable(left), Term::Variable(other))),
        };
        if let Some((left, right)) = sides {
            self.body.push(Literal::Compare(left, comparison, right));
        } else {
            let mild = [Comparison::Unequal, Comparison::Greater, comparison];
            let (comparison, value) = (self.pick(&mild).unwrap(), self.generator.constant(ty));
            self.compare_with_constant(left, comparison, value);
        }
    }

    pub fn compare_with_constant(&mut self, left: Variable, comparison: Comparison, value: Term) {
        // Rust has no order between `String` and `&str`, and cannot infer an empty collection.
        let is_ordered = !matches!(comparison, Comparison::Equal | Comparison::Unequal);
        match self.types[left] {
            Type::Set | Type::List => {}
            Type::Text if is_ordered => {}
            _ => self
                .body
                .push(Literal::Compare(Term::Variable(left), comparison, value)),
        }
    }

    pub fn condition(&mut self) {
        let condition = self.call(CONDITIONS, |_| true);
        self.body.extend(condition.map(Literal::If));
    }

    /// A `let`, whose pattern may also hold variables that are bound already.
    pub fn binding(&mut self) {
        let Some(value @ Term::Call(function, _)) = self.call(EXPRESSIONS, |_| true) else {
            return;
        };
        let mut fresh = Vec::new();
        let pattern = self.pattern_for(&value, function.result, &mut fresh);
        self.bound.extend(fresh);
        self.body.push(Literal::Let(pattern, value));
    }

    pub fn generator_item(&mut self) {
        if let Some(values) = self.call(SEQUENCES, |_| true) {
            let mut fresh = Vec::new();
            let pattern = self.pattern_for(&values, Type::U32, &mut fresh);
            self.bound.extend(fresh);
            self.body.push(Literal::For(pattern, values));
        }
    }

    /// A pattern without the variables that `value` reads, which would draw a warning.
    fn pattern_for(&mut self, value: &Term, ty: Type, fresh: &mut Vec<Variable>) -> Term {
        let (all, read) = (self.bound.clone(), value.variables());
        self.bound.retain(|variable| !read.contains(variable));
        let pattern = self.result_pattern(ty, fresh);
        self.bound = all;
        pattern
    }

    /// What a `let`, a `for` or an aggregate matches its value with.
    pub fn result_pattern(&mut self, ty: Type, fresh: &mut Vec<Variable>) -> Term {
        loop {
            match self.binding_argument(ty, fresh) {
                Term::Constant(_) | Term::Wildcard => {}
                pattern => return pattern,
            }
        }
    }

    pub fn probe(&mut self) {
        if let Some(variable) = self.any_bound() {
            self.generator.probes += 1;
            self.body
                .push(Literal::Probe(self.generator.probes, variable));
        }
    }

    /// Any value of this type, for a head.
    pub fn expression(&mut self, ty: Type) -> Term {
        let term = match self.generator.rng.u8(..10) {
            1 if ty == Type::U32 && self.generator.program.has_limit => Some(Term::Limit),
            1..4 => self.bound_of(ty).map(Term::Variable),
            4..6 if self.bound_of(Type::U32).is_some() => self.pattern(ty, &mut |it| {
                Term::Variable(it.bound_of(Type::U32).unwrap())
            }),
            _ => None,
        };
        term.or_else(|| self.chance(85).then(|| self.call_giving(ty))?)
            .unwrap_or_else(|| self.generator.constant(ty))
    }

    pub fn call_giving(&mut self, ty: Type) -> Option<Term> {
        let has_code = self.generator.features.code;
        self.call(EXPRESSIONS, |function| has_code && function.result == ty)
    }

    /// Applies one of `functions` to bound variables. Adds its guard to the body.
    pub fn call(
        &mut self,
        functions: &'static [Function],
        is_wanted: impl Fn(&Function) -> bool,
    ) -> Option<Term> {
        let is_at_hand = |ty: &Type| self.bound.iter().any(|&it| self.types[it] == *ty);
        let fitting = functions
            .iter()
            .filter(|function| is_wanted(function) && function.parameters.iter().all(is_at_hand));
        let function = self.pick(&fitting.collect::<Vec<_>>())?;
        let parameters = function.parameters.iter();
        let arguments: Vec<_> = parameters.map(|&ty| self.bound_of(ty).unwrap()).collect();
        if let Some(guard) = function.guard {
            let guard = self.guard(guard, arguments[0]);
            self.body.push(guard);
        }
        let arguments = arguments.into_iter().map(Term::Variable).collect();
        Some(Term::Call(function, arguments))
    }

    /// A comparison, a negation or an atom that only lets fitting values of `variable` through.
    fn guard(&mut self, guard: Guard, variable: Variable) -> Literal {
        let ty = self.types[variable];
        let (term, number) = (Term::Variable(variable), |it| Term::Constant(ty.value(it)));
        let mut listing = |numbers: &[u32]| {
            let relation = self.generator.declare(Relation {
                columns: vec![ty],
                ..Relation::default()
            });
            let atom = |term| Atom {
                relation,
                terms: vec![term],
            };
            self.generator
                .program
                .rules
                .extend(numbers.iter().map(|&it| Rule {
                    heads: vec![atom(number(it))],
                    ..Rule::default()
                }));
            atom(term.clone())
        };
        match (guard, variable % 4) {
            (Guard::Below(bound), _) => Literal::Compare(term, Comparison::Less, number(bound)),
            (Guard::NonZero, 0) => Literal::Negative(listing(&[0])),
            (Guard::NonZero, 1) => Literal::Positive(listing(&[1, 2, 4])),
            (Guard::NonZero, _) => Literal::Compare(term, Comparison::Unequal, number(0)),
        }
    }

    /// A value for a lattice column, from the rising values that merge in the same way.
    pub fn rising_value(&mut self, merge: Merge, ty: Type) -> Option<Term> {
        let rising = self.rising.iter().filter(|it| it.1 == merge).map(|it| it.0);
        let rising: Vec<Variable> = rising.filter(|&it| self.types[it] == ty).collect();
        let first = self.pick(&rising)?;
        let Some(function) = self.monotone(merge, ty, ty).filter(|_| self.chance(75)) else {
            return Some(Term::Variable(first));
        };
        let second = rising.iter().copied().find(|&it| it != first);
        let second = second.or_else(|| self.bound_of(ty)).unwrap_or(first);
        let arguments = [first, second].into_iter().take(function.parameters.len());
        Some(Term::Call(
            function,
            arguments.map(Term::Variable).collect(),
        ))
    }

    pub fn rising_condition(&mut self) {
        if let Some((variable, merge)) = self.generator.pick(&self.rising)
            && let Some(function) = self.monotone(merge, self.types[variable], Type::Flag)
        {
            let call = Term::Call(function, vec![Term::Variable(variable)]);
            self.body.push(Literal::If(call));
        }
    }

    fn monotone(&mut self, merge: Merge, from: Type, to: Type) -> Option<&'static Function> {
        let functions = MONOTONE.iter().filter(|it| it.0 == merge).map(|it| &it.1);
        let fitting = functions.filter(|it| it.parameters[0] == from && it.result == to);
        self.pick(&fitting.collect::<Vec<_>>())
    }
}
