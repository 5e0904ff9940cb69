//! The items that hold bodies of their own: disjunctions and aggregates.

use std::mem;

use super::rule::RuleWriter;
use crate::functions::{QUARTERS, SUMMANDS};
use crate::program::{Aggregate, Fold, Literal, RelationId, Term, Variable};
use crate::types::Type;

impl RuleWriter<'_> {
    /// Each branch tests the bound variables, or all of them bind one and the same new variable.
    pub fn disjunction(&mut self, readable: &[RelationId]) {
        let ty = self.generator.main_type;
        let has_source = self.bound_of(ty).is_some();
        let shared = (has_source && self.chance(60)).then(|| self.variable(ty));
        let mut branches = Vec::new();
        for _ in 0..self.pick(&[2, 2, 2, 3]).unwrap() {
            let (branch, ()) = self.nested(|writer| {
                if let Some(shared) = shared {
                    writer.step_to(shared, readable);
                } else if writer.chance(50) {
                    writer.join(readable);
                }
                if writer.body.is_empty() || writer.chance(20) {
                    writer.filter();
                }
                if writer.chance(5) {
                    writer.disjunction(readable);
                }
            });
            branches.push(branch);
        }
        if branches.iter().all(|branch| !branch.is_empty()) {
            self.body.push(Literal::Any(branches));
            self.bound.extend(shared);
        }
    }

    /// Binds `target` by an atom that starts from a bound variable of the same type.
    fn step_to(&mut self, target: Variable, readable: &[RelationId]) {
        let source = self.bound_of(self.types[target]).unwrap();
        let view = self.view(readable, 2);
        let atom = self.atom_through(&view, [source, target].map(Term::Variable).into());
        self.body.push(Literal::Positive(atom));
        self.bound.push(target);
    }

    pub fn aggregate(&mut self) {
        let outer = self.bound.clone();
        let readable = self.generator.settled.clone();
        let (body, folded) = self.nested(|writer| {
            if writer.chance(15) {
                writer.bound.clear();
            }
            writer.join(&readable);
            match writer.generator.rng.u8(..12) {
                0..2 => writer.join(&readable),
                2..5 => writer.filter(),
                5 if writer.generator.features.code => writer.binding(),
                6..10 if writer.generator.features.corners => writer.corner_of_aggregate(&readable),
                _ => {}
            }
            // Most arguments should read a variable from inside the braces.
            if writer.chance(85) {
                writer.bound.retain(|variable| !outer.contains(variable));
            }
            writer.fold().unwrap_or((Fold::Count, None, Type::Usize))
        });
        if !body.iter().any(|it| matches!(it, Literal::Positive(_))) {
            return;
        }
        let (fold, argument, ty) = folded;
        let mut fresh = Vec::new();
        let result = self.result_pattern(ty, &mut fresh);
        self.body.push(Literal::Aggregate(Aggregate {
            default: None,
            result: result.clone(),
            fold,
            argument,
            body,
        }));
        if fold == Fold::Mean {
            fresh = vec![self.variable(QUARTERS.result)];
            let quarters = Term::Call(&QUARTERS, vec![result]);
            self.body
                .push(Literal::Let(Term::Variable(fresh[0]), quarters));
        }
        self.bound.extend(fresh);
    }

    fn corner_of_aggregate(&mut self, readable: &[RelationId]) {
        match self.generator.rng.u8(..5) {
            0..2 => self.aggregate(),
            2 if self.generator.features.code => self.generator_item(),
            _ => self.even_disjunction(readable),
        }
    }

    /// Its branches have neither `_` nor variables of their own, as an aggregate demands.
    fn even_disjunction(&mut self, readable: &[RelationId]) {
        let ty = self.generator.main_type;
        let shared = (self.bound_of(ty).is_some() && self.chance(70)).then(|| self.variable(ty));
        let branch = |writer: &mut Self| {
            if let Some(shared) = shared {
                writer.step_to(shared, readable);
            }
            if shared.is_none() || writer.chance(30) {
                writer.filter();
            }
        };
        let branches = vec![self.nested(branch).0, self.nested(branch).0];
        let has_wildcard = |literal: &Literal| matches!(literal, Literal::Positive(atom) if atom.terms.iter().any(|it| matches!(it, Term::Wildcard)));
        let is_even =
            |branch: &Vec<Literal>| !branch.is_empty() && !branch.iter().any(has_wildcard);
        if branches.iter().all(is_even) {
            self.body.push(Literal::Any(branches));
            self.bound.extend(shared);
        }
    }

    /// A fold, its argument and the type of its result.
    fn fold(&mut self) -> Option<(Fold, Option<Term>, Type)> {
        use Fold::{Collect, Count, Max, Mean, Min, Sum, TwoLeast};
        let fold = self.pick(&[Count, Sum, Sum, Min, Max, Mean, Collect, Collect, TwoLeast])?;
        let (argument, ty) = match fold {
            Count => return None,
            Min | Max => {
                let variable = self.any_bound()?;
                (Term::Variable(variable), self.types[variable])
            }
            Sum | Mean => {
                let call @ Term::Call(function, _) = self.call(SUMMANDS, |_| true)? else {
                    return None;
                };
                (
                    call,
                    if fold == Sum {
                        function.result
                    } else {
                        Type::Real
                    },
                )
            }
            Collect | TwoLeast => {
                let variable = self.bound_of(Type::U32).filter(|_| self.chance(70));
                let argument = variable.map(Term::Variable);
                let argument = argument.or_else(|| self.call_giving(Type::U32))?;
                (
                    argument,
                    if fold == Collect {
                        Type::List
                    } else {
                        Type::U32
                    },
                )
            }
        };
        Some((fold, Some(argument), ty))
    }

    /// The items that `write` adds. What they bind is not visible afterwards.
    pub fn nested<T>(&mut self, write: impl FnOnce(&mut Self) -> T) -> (Vec<Literal>, T) {
        let outer = (
            mem::take(&mut self.body),
            self.bound.clone(),
            self.rising.clone(),
        );
        let result = write(self);
        let inner = mem::take(&mut self.body);
        (self.body, self.bound, self.rising) = outer;
        (inner, result)
    }
}
