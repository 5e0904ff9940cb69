//! Turns each comparison of a sum over guesses into an atom, `within(group, low, high)`.
//!
//! The rule for `within` negates its own head, so every row that may be asked about stays undefined.
//! The solver then ties each to the terms of its group.

use std::rc::Rc;

use proc_macro2::Span;
use quote::{format_ident, quote};
use syn::parse::Parser;
use syn::spanned::Spanned;
use syn::{Pat, Type, parse_quote, parse_quote_spanned};

use crate::names::{at, binding_name, private, respan};
use crate::program::{
    Atom, Body, Code, Column, Comparison, Dependence, Literal, LiteralKind, OpenSum, Operator,
    Pattern, Program, RelationId, Rule, Source, Term, VariableId, aggregates_open, column_for,
    open_sum, schedule,
};

/// Each binding of `body` is one term of a sum.
pub struct Terms {
    pub body: Body,
    pub source: Source,
    /// Its group, its weight, and then whatever tells it from the others.
    pub row: Vec<(Term, Column)>,
    /// Without its bounds. The objective has none.
    pub within: Option<Atom>,
}

pub fn lower(program: &mut Program) -> Vec<Terms> {
    let (rules, constraints) = (
        program.rules.clone(),
        std::mem::take(&mut program.constraints),
    );
    let mut lowering = Lowering {
        dependence: Dependence::new(program),
        number: Column {
            name: None,
            ty: Rc::new(parse_quote!(::core::primitive::i128)),
        },
        terms: Vec::new(),
        program,
    };
    for (index, rule) in rules.iter().enumerate() {
        lowering.program.rules[index].body =
            lowering.body(Some(&rule.head), &rule.body, &rule.source);
    }
    for mut constraint in constraints {
        if constraint.is_objective {
            lowering.objective(&constraint.body, &constraint.source);
        } else {
            constraint.body = lowering.body(None, &constraint.body, &constraint.source);
            lowering.program.constraints.push(constraint);
        }
    }
    lowering.terms
}

struct Lowering<'a> {
    program: &'a mut Program,
    dependence: Dependence,
    /// Of all weights and bounds, which so share one dictionary.
    number: Column,
    terms: Vec<Terms>,
}

impl Lowering<'_> {
    fn objective(&mut self, body: &Body, source: &Source) {
        if let Ok(sum) = open_sum(self.program, &self.dependence, None, body, 0) {
            self.add_terms(&sum, body, source, None);
        }
    }

    fn body(&mut self, head: Option<&Atom>, written: &Body, source: &Source) -> Body {
        let positions = 0..written.literals.len();
        let sums: Vec<(usize, OpenSum<'_>)> = positions
            .filter(|&it| aggregates_open(&self.dependence, &written.literals[it]))
            .filter_map(|it| {
                Some((
                    it,
                    open_sum(self.program, &self.dependence, head, written, it).ok()?,
                ))
            })
            .collect();
        if sums.is_empty() {
            return written.clone();
        }
        let relations: Vec<RelationId> = sums
            .iter()
            .map(|(_, sum)| self.add_sum(sum, written, source))
            .collect();

        let mut body = Body {
            literals: Vec::new(),
            ..written.clone()
        };
        let (mut context, mut waiting) = (Vec::new(), Vec::new());
        for position in schedule(&written.literals, &[]).order {
            let asked = waiting.len();
            for ((_, sum), &relation) in sums.iter().zip(&relations) {
                let own = sum.comparisons.iter().filter(|it| it.position == position);
                waiting.extend(own.map(|comparison| (sum, relation, comparison)));
            }
            if waiting.len() == asked && sums.iter().all(|(own, _)| *own != position) {
                context.push(written.literals[position].clone());
                body.literals.push(written.literals[position].clone());
            }
            // A bound may get its value only after the aggregate.
            let known = schedule(&context, &[]).bound;
            let is_ready = |(sum, _, comparison): &mut (&OpenSum<'_>, _, &Comparison)| {
                (comparison
                    .bound
                    .variables()
                    .chain(sum.group.iter().map(|it| it.0)))
                .all(|it| known.contains(&it))
            };
            for (sum, relation, comparison) in waiting.extract_if(.., is_ready) {
                let span = written.literals[comparison.position].span;
                let range = [body.add_variable(), body.add_variable()];
                let binding = self.range(comparison, &self.result_type(sum, written), range, span);
                let columns: Vec<VariableId> =
                    sum.group.iter().map(|it| it.0).chain(range).collect();
                let atom = Atom::over(relation, &columns, span);
                let asking = [binding.clone(), Literal::negative(atom.clone())];
                self.program.rules.push(Rule {
                    head: atom.clone(),
                    body: Body {
                        variables: body.variables.clone(),
                        literals: [&context[..], &asking].concat(),
                        keeps_order: false,
                    },
                    source: source.clone(),
                });
                let test = if comparison.operator == Operator::Unequal {
                    Literal::negative
                } else {
                    Literal::positive
                };
                body.literals.extend([binding, test(atom)]);
            }
        }
        body
    }

    fn add_sum(&mut self, sum: &OpenSum<'_>, body: &Body, source: &Source) -> RelationId {
        let (group, mut columns): (Vec<_>, Vec<_>) = sum.group.iter().cloned().unzip();
        columns.extend([self.number.clone(), self.number.clone()]);
        let relation = self
            .program
            .add_relation(format_ident!("sum_within", span = source.span), columns);
        if !sum.comparisons.is_empty() {
            self.add_terms(
                sum,
                body,
                source,
                Some(Atom::over(relation, &group, source.span)),
            );
        }
        relation
    }

    fn add_terms(
        &mut self,
        sum: &OpenSum<'_>,
        outer: &Body,
        source: &Source,
        within: Option<Atom>,
    ) {
        let mut body = Body {
            literals: sum.aggregate.over.literals.clone(),
            ..outer.clone()
        };
        let weight = match &sum.aggregate.argument {
            None => Term::Constant(Rc::new(parse_quote!(1))),
            Some(argument) => {
                let variable = body.add_variable();
                let span = at(argument.expr.span());
                let (rt, expr) = (respan(private(&self.program.header), span), &argument.expr);
                let value = parse_quote_spanned!(span=> (#rt::Weight::widen(#expr),));
                body.literals
                    .push(binding(&[variable], value, argument, span));
                Term::Variable(variable, span)
            }
        };
        let cell = |(variable, column): &(VariableId, Column)| {
            (Term::Variable(*variable, source.span), column.clone())
        };
        let row = (sum.group.iter().map(cell))
            .chain([(weight, self.number.clone())])
            .chain(sum.own.iter().map(cell));
        self.terms.push(Terms {
            body,
            source: source.clone(),
            row: row.collect(),
            within,
        });
    }

    /// As far as it is known. It gives a literal bound its type.
    fn result_type(&self, sum: &OpenSum<'_>, body: &Body) -> Type {
        let Some(argument) = &sum.aggregate.argument else {
            return parse_quote!(::core::primitive::usize);
        };
        let column = argument
            .lone_variable()
            .and_then(|it| column_for(self.program, None, body, it));
        column.map_or_else(|| parse_quote!(_), |column| (*column.ty).clone())
    }

    /// Binds the least and the greatest sum that pass, or for `!=` those that fail.
    fn range(
        &self,
        comparison: &Comparison,
        ty: &Type,
        range: [VariableId; 2],
        span: Span,
    ) -> Literal {
        let (rt, expr) = (
            respan(private(&self.program.header), at(span)),
            &comparison.bound.expr,
        );
        let bound = crate::names::internal("widened");
        let (least, most) = (
            quote!(::core::primitive::i128::MIN),
            quote!(::core::primitive::i128::MAX),
        );
        let ends = match comparison.operator {
            Operator::Less => quote!(#least, #bound - 1),
            Operator::AtMost => quote!(#least, #bound),
            Operator::Equal | Operator::Unequal => quote!(#bound, #bound),
            Operator::AtLeast => quote!(#bound, #most),
            Operator::Greater => quote!(#bound + 1, #most),
        };
        let value = parse_quote_spanned!(at(span)=> { let #bound = <#ty as #rt::Weight>::widen(#expr); (#ends) });
        binding(&range, value, &comparison.bound, span)
    }
}

/// `let (variables..) = expr`, which reads what `code` does.
fn binding(variables: &[VariableId], expr: syn::Expr, code: &Code, span: Span) -> Literal {
    let bindings: Vec<_> = variables
        .iter()
        .map(|&it| (binding_name(it, 0, span), it))
        .collect();
    let names = bindings.iter().map(|it| &it.0);
    let pat = Pat::parse_single
        .parse2(quote!((#(#names,)*)))
        .unwrap_or_else(|_| parse_quote!(_));
    let kind = LiteralKind::Let {
        pattern: Pattern {
            pat: Rc::new(pat),
            bindings,
            ty: None,
        },
        value: Code {
            expr: Rc::new(expr),
            reads: code.reads.clone(),
        },
    };
    Literal::added(kind, span)
}
