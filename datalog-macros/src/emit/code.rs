//! The steps of a join that work on Rust values: the user's code, patterns and constants.

use std::rc::Rc;

use proc_macro2::{Span, TokenStream};
use quote::{quote, quote_spanned};
use syn::ext::IdentExt;
use syn::spanned::Spanned;
use syn::{Expr, Lit, Type};

use super::dictionaries::dictionary;
use super::join::{JoinWriter, numbered, set, variable};
use super::{at, internal, optional, respan};
use crate::plan::{DomainId, Operand, PatternIndex, Values};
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
        let value = self.value(id, span);
        quote_spanned!(at(span)=> &#value)
    }

    /// Gives `code` its own copy of each variable, which lives as long as anything that borrows from it.
    pub fn reads(&self, code: &Code) -> TokenStream {
        let read = |(name, id): &(syn::Ident, VariableId)| {
            let value = if *name == raw_name(*id) {
                self.id(Operand::Variable(*id, name.span()), true)
            } else {
                self.value(*id, name.span())
            };
            quote!(let #name = #value;)
        };
        code.reads.iter().map(read).collect()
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
        let (rt, task) = (&self.engine.rt, &self.task);
        let item = syn::Ident::new("__item", at(span));
        let mut matched = inner.clone();
        for ((name, id), &is_new) in pattern.bindings.iter().zip(is_new).rev() {
            matched = if is_new {
                let (own, ty) = (variable(*id), self.column_type(*id).into_iter());
                quote_spanned!(name.span()=> let #own #(: &#ty)* = &#name; #matched)
            } else {
                let is_equal =
                    self.compared(name, *id, &quote_spanned!(at(name.span())=> is_equal()));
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
                let (reads, expr) = (self.reads(code), &code.expr);
                let domain = lone.filter(|_| pattern.ty.is_none());
                let matching = matching(
                    domain.map_or(quote!(#expr), |domain| self.engine.constant(expr, domain)),
                );
                quote!(#reads #matching)
            }
            Values::Match(subject) => matching(self.value(*subject, span)),
            Values::For {
                values,
                is_distinct,
            } => {
                let (reads, expr, matching) =
                    (self.reads(values), &values.expr, matching(quote!(#item)));
                let values = if *is_distinct {
                    self.distinct(&quote!(#expr), expr.span())
                } else {
                    quote_spanned!(expr.span()=> (#expr))
                };
                quote!(#reads for #item in #values { #rt::tick(#task, 1)?; #matching })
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

    pub fn pattern_index(&self, pattern_index: &PatternIndex, inner: &TokenStream) -> TokenStream {
        let (rt, task, digests) = (&self.engine.rt, &self.task, internal("digests"));
        let (cell, column, found) = (
            numbered("pattern_index", pattern_index.number),
            set(pattern_index.column),
            set(pattern_index.set),
        );
        let (id, value) = (
            variable(pattern_index.subject),
            self.value(pattern_index.subject, pattern_index.span),
        );
        let (pat, item) = (
            &pattern_index.pattern.pat,
            syn::Ident::new("__item", at(pattern_index.span)),
        );
        let subject = quote_spanned!(pat.span()=> { #item });
        let compared = (pattern_index
            .pattern
            .bindings
            .iter()
            .zip(&pattern_index.is_bound))
        .filter(|(_, is_bound)| **is_bound)
        .map(|((name, id), _)| self.compared(name, *id, &quote!(digest(#digests))));
        quote! {
            let #found = #cell.get(#column, &mut |#id, #digests| {
                #rt::tick(#task, 1)?;
                let #item = #value;
                #rt::Ok(if let #pat = #subject { #(#compared;)* true } else { false })
            })?;
            if !#found.is_empty() { #inner }
        }
    }

    /// Calls a `method` of a result together with the variable that the plan has bound already.
    fn compared(&self, result: &syn::Ident, id: VariableId, method: &TokenStream) -> TokenStream {
        let (rt, other) = (&self.engine.rt, self.reference(id, result.span()));
        let call = quote_spanned!(at(result.span())=> #rt::Compared(&#result, #other).#method);
        quote! {({
            #[allow(unused_imports)]
            use #rt::Unlike as _;
            #call
        })}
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

    pub fn violate(&self, message: Option<&str>, witness: &[VariableId]) -> TokenStream {
        let (rt, task) = (&self.engine.rt, &self.task);
        let message = optional(rt, message);
        let shown = witness.iter().filter_map(|&id| {
            let (written, binding, name) = (
                self.join.scope.variables[id.0].name.as_ref()?,
                self.join.scope.bindings[id.0],
                variable(id),
            );
            let label = written.unraw().to_string();
            if let Some(dictionary) = binding.domain.filter(|_| !binding.is_value).map(dictionary) {
                return Some(quote!((#label, #dictionary.show(#name))));
            }
            let span = written.span();
            let (rt, name) = (self.engine.rt_at(span), respan(quote!(#name), span));
            Some(quote_spanned!(at(span)=> (#label, (#rt::show)(#name))))
        });
        quote!(#task.violate(#message, &[#(#shown),*])?;)
    }
}
