//! The steps of a join that work on Rust values: the user's code, patterns and constants.

use std::rc::Rc;

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};

use syn::spanned::Spanned;
use syn::{Expr, Lit, Type};

use super::borrowing::{Context, borrowing};
use super::dictionaries::dictionary;
use super::join::{JoinWriter, numbered, variable};
use super::{at, internal, respan};
use crate::plan::{DomainId, Operand, Values};
use crate::program::{Code, Pattern, VariableId, raw_name};

impl JoinWriter<'_> {
    /// A variable as an owned value.
    pub fn value(&self, id: VariableId, span: Span) -> TokenStream {
        let (rt, binding, mut name) = (
            self.engine.rt_at(span),
            self.join.scope.bindings[id.0],
            variable(id),
        );
        name.set_span(at(span));
        match binding.domain {
            _ if self.decoded.borrow().contains(&id) => {
                respan(numbered("x", id.0).into_token_stream(), span)
            }
            Some(domain) if !binding.is_value => {
                self.engine.call(domain, "value", &quote!(#name), span)
            }
            _ => quote_spanned!(at(span)=> (#rt::Clone::clone)(#name)),
        }
    }

    pub fn reference(&self, id: VariableId, span: Span) -> TokenStream {
        let mut name = variable(id);
        name.set_span(at(span));
        if self.join.scope.bindings[id.0].is_value {
            return quote!(#name);
        }
        match self.join.scope.bindings[id.0].domain {
            Some(domain) if !self.is_integer(id) => {
                let lent = self.engine.call(domain, "lend", &quote!(#name), span);
                quote_spanned!(at(span)=> &*#lent)
            }
            _ => {
                let value = self.value(id, span);
                quote_spanned!(at(span)=> &#value)
            }
        }
    }

    /// The statements that give `code` its variables, and its expression, which is `borrowed` or else taken as a value.
    /// A variable that it may move is a copy of its own, which lives as long as anything that borrows from it.
    pub fn code(&self, code: &Code, is_borrowed: bool) -> (TokenStream, TokenStream) {
        let context = if is_borrowed {
            Context::Borrow
        } else {
            Context::Value
        };
        let (mut reads, mut expr) = (TokenStream::new(), Rc::clone(&code.expr));
        for (name, id) in &code.reads {
            let value = if *name == raw_name(*id) {
                let raw = self.id(Operand::Variable(*id, name.span()), true);
                match self.join.scope.bindings[id.0].domain.map(dictionary) {
                    Some(dictionary) => {
                        quote!({ let #name = #raw; (#name, #dictionary.rank(#name)) })
                    }
                    None => raw,
                }
            } else if !self.is_integer(*id)
                && let Some(rewritten) = borrowing(&expr, context, name, &self.engine.rt)
            {
                expr = Rc::new(rewritten);
                self.reference(*id, name.span())
            } else {
                self.value(*id, name.span())
            };
            reads.extend(quote!(let #name = #value;));
        }
        (reads, quote!(#expr))
    }

    pub fn equality(
        &self,
        left: VariableId,
        right: VariableId,
        is_equal: bool,
        span: Span,
        inner: &TokenStream,
    ) -> TokenStream {
        let (own, other) = (
            self.join.scope.bindings[left.0],
            self.join.scope.bindings[right.0],
        );
        let operator = if is_equal {
            quote_spanned!(at(span)=> ==)
        } else {
            quote_spanned!(at(span)=> !=)
        };
        if !own.is_value && !other.is_value && own.domain == other.domain {
            let (left, right) = (variable(left), variable(right));
            return quote!(if #left #operator #right { #inner });
        }
        let (left, right) = (self.reference(left, span), self.reference(right, span));
        quote_spanned!(at(span)=> if *#left #operator *#right { #inner })
    }

    pub fn bind(
        &self,
        pattern: &Pattern,
        is_new: &[bool],
        values: &Values,
        span: Span,
        inner: &TokenStream,
    ) -> TokenStream {
        let item = syn::Ident::new("__item", at(span));
        let mut matched = inner.clone();
        for ((name, id), &is_new) in pattern.bindings.iter().zip(is_new).rev() {
            matched = if is_new {
                let (own, ty) = (variable(*id), self.column_type(*id).into_iter());
                quote_spanned!(name.span()=> let #own #(: &#ty)* = &#name; #matched)
            } else {
                let (span, other) = (name.span(), self.reference(*id, name.span()));
                let is_equal = self.relate(
                    &quote_spanned!(at(span)=> &#name),
                    &other,
                    &quote_spanned!(at(span)=> is_equal()),
                    span,
                );
                quote!(if #is_equal { #matched })
            };
        }
        let pat = &pattern.pat;
        let is_text = matches!(values, Values::Let(code) if matches!(&*code.expr, Expr::Lit(it) if matches!(it.lit, Lit::Str(_))));
        let lone = self
            .lone_domain(pattern)
            .filter(|_| is_new == [true] || is_text);
        // Then `x.into()` works, and a mismatch blames the value.
        let ty = (pattern.ty.as_deref())
            .or(lone.map(|domain| self.engine.domain_type(domain)))
            .map(|ty| quote!(: #ty));
        // In braces of the user's, or else a mismatch would put a label on the whole macro.
        let subject = quote_spanned!(pat.span()=> { #item });
        let matching = |value: TokenStream| quote!(let #item #ty = #value; if let #pat = #subject { #matched });
        match values {
            Values::Let(code) => {
                let (reads, expr) = self.code(code, false);
                let domain = lone.filter(|_| is_text && pattern.ty.is_none());
                let matching = matching(
                    domain.map_or(expr, |domain| self.engine.constant(&code.expr, domain)),
                );
                quote!(#reads #matching)
            }
            Values::Match(subject) => matching(self.value(*subject, span)),
            Values::For {
                values,
                is_distinct,
            } => {
                let ((reads, expr), span) = (self.code(values, false), values.expr.span());
                let matching = matching(quote!(#item));
                let values = if *is_distinct {
                    self.distinct(&expr, span)
                } else {
                    quote_spanned!(span=> (#expr))
                };
                let tick = self.charge(1);
                quote!(#reads for #item in #values { #tick #matching })
            }
            Values::Aggregate { fold, is_distinct } => {
                let (results, fold, matching) = (
                    internal("results"),
                    self.fold(fold, span),
                    matching(quote!(#item)),
                );
                let fold = if *is_distinct {
                    self.distinct(&fold, span)
                } else {
                    fold
                };
                quote!(let #results = #fold; for #item in #results { #matching })
            }
        }
    }

    pub fn is_integer(&self, id: VariableId) -> bool {
        (self.join.scope.bindings[id.0].domain)
            .is_some_and(|it| self.engine.plan.domains.all[it.0].is_integer)
    }

    pub fn column_type(&self, id: VariableId) -> Option<&Type> {
        let domain = self.join.scope.bindings[id.0].domain?;
        Some(self.engine.domain_type(domain))
    }

    /// Of a pattern that is one variable.
    fn lone_domain(&self, pattern: &Pattern) -> Option<DomainId> {
        self.join.scope.bindings[pattern.lone_variable()?.0].domain
    }

    pub fn facts(
        &self,
        variables: &[VariableId],
        rows: &[Vec<Rc<Expr>>],
        inner: &TokenStream,
    ) -> TokenStream {
        let domains: Vec<_> = variables
            .iter()
            .filter_map(|id| self.join.scope.bindings[id.0].domain)
            .collect();
        let types = domains
            .iter()
            .map(|&domain| self.engine.domain_type(domain));
        let rows = rows.iter().map(|row| {
            let values = row
                .iter()
                .zip(&domains)
                .map(|(expr, &domain)| self.engine.constant(expr, domain));
            quote!((#(#values,)*))
        });
        let rt = &self.engine.rt;
        let (facts, names, task) = (
            internal("facts"),
            variables.iter().copied().map(variable),
            &self.task,
        );
        quote! {
            let #facts: &[(#(#types,)*)] = &[#(#rows),*];
            for (#(#names,)*) in #facts { #rt::tick(#task, 1)?; #inner }
        }
    }
}
