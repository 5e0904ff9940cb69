//! The literals that generated code evaluates, and the variables that they read and bind.

use std::collections::BTreeSet;

use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use quote::{ToTokens, format_ident, quote, quote_spanned};
use syn::Expr;
use syn::spanned::Spanned;

use super::codecs::Codecs;
use crate::emit::{at, internal, respan};
use crate::names::constant;
use crate::plan::live::site::{Step, Steps, Storage};
use crate::program::{Code, LiteralKind, Pattern, VariableId};

/// Writes the code of one rule or constraint.
pub struct Writer<'a> {
    /// The path of the runtime's hidden module.
    pub rt: TokenStream,
    pub storage: &'a Storage,
    pub codecs: &'a mut Codecs,
    /// The variables whose slots the code mentions.
    pub slots: BTreeSet<VariableId>,
}

pub fn value(variable: VariableId, span: Span) -> Ident {
    format_ident!("__value_{}", variable.0, span = at(span))
}

pub fn slot(variable: VariableId) -> Ident {
    internal(&format!("slot_{}", variable.0))
}

impl Writer<'_> {
    /// What has the `store` and the `load` of this variable.
    fn keeper(&mut self, variable: VariableId) -> TokenStream {
        if let Some(ty) = &self.storage.types[variable.0] {
            return self.codecs.of(ty);
        }
        self.slots.insert(variable);
        respan(
            slot(variable).into_token_stream(),
            self.storage.span(variable),
        )
    }

    pub fn store(&mut self, variable: VariableId) -> TokenStream {
        let span = self.storage.span(variable);
        let (keeper, value) = (self.keeper(variable), value(variable, span));
        quote_spanned!(at(span)=> #keeper.store(&#value))
    }

    /// Loads from `row`, whose columns from `first` on are `columns`, and runs `inner` where all steps pass.
    pub fn steps(
        &mut self,
        steps: &Steps,
        first: usize,
        columns: &[VariableId],
        inner: TokenStream,
    ) -> TokenStream {
        let row = internal("row");
        let mut code = TokenStream::new();
        for (column, &variable) in (first..).zip(columns) {
            if steps.loads.contains(&variable) {
                let span = self.storage.span(variable);
                let (keeper, value) = (self.keeper(variable), value(variable, span));
                code.extend(quote_spanned!(at(span)=> let #value = #keeper.load(#row, #column);));
            }
        }
        code.extend(
            (steps.literals.iter().rev()).fold(inner, |inner, step| self.step(step, &inner)),
        );
        code
    }

    fn step(&mut self, step: &Step, inner: &TokenStream) -> TokenStream {
        let span = step.literal.span;
        let mut binding = |pattern: &Pattern, shares_type| {
            let binds = |variable| step.binds.contains(&variable);
            self.bind(pattern, binds, shares_type, !step.is_replay, inner)
        };
        match &step.literal.kind {
            LiteralKind::Equality {
                left,
                right,
                is_equal,
            } => {
                let (left, right) = (value(*left, span), value(*right, span));
                let operator = if *is_equal {
                    quote_spanned!(span=> ==)
                } else {
                    quote_spanned!(span=> !=)
                };
                quote!(if #left #operator #right { #inner })
            }
            LiteralKind::Condition(code) => {
                let (reads, expr, holds) = (reads(code), &code.expr, internal("holds"));
                quote!({ #reads let #holds: ::core::primitive::bool = #expr; if #holds { #inner } })
            }
            LiteralKind::Let {
                pattern,
                value: code,
            } => {
                let inner = binding(pattern, !may_hold_closure(code.expr.to_token_stream()));
                let (reads, value) = (reads(code), self.let_value(pattern, &code.expr));
                let matching = matching(pattern, &value, &inner);
                quote!({ #reads #matching })
            }
            LiteralKind::Match { pattern, subject } => {
                let subject = value(*subject, span);
                let subject = quote!(::core::clone::Clone::clone(&#subject));
                matching(pattern, &subject, &binding(pattern, true))
            }
            LiteralKind::For {
                pattern,
                values: code,
            } => {
                let (reads, item) = (reads(code), internal("item"));
                let (expr, matching) = (
                    &code.expr,
                    matching(pattern, &item, &binding(pattern, true)),
                );
                let [items, call] = ["items", "call"].map(internal);
                quote!({ #reads match (#expr) { #items => for #item in #items { #call.tick(); #matching } } })
            }
            LiteralKind::Positive(_)
            | LiteralKind::Negative(_)
            | LiteralKind::Absent(_)
            | LiteralKind::Aggregate(_) => unreachable!("the dataflow reads the relations"),
        }
    }

    /// A string literal takes the type of the column that its variable stands in.
    fn let_value(&self, pattern: &Pattern, expr: &Expr) -> TokenStream {
        let variable = pattern.lone_variable().filter(|_| pattern.ty.is_none());
        match variable.and_then(|it| self.storage.types[it.0].as_ref()) {
            Some(ty) => constant(&self.rt, expr, ty),
            None => expr.to_token_stream(),
        }
    }

    /// Moves what `pattern` matched into the variables that it `binds`, and `compares` the others.
    /// With `shares_type`, rustc infers one type for a variable from all the sites that bind it.
    pub fn bind(
        &mut self,
        pattern: &Pattern,
        binds: impl Fn(VariableId) -> bool,
        shares_type: bool,
        compares: bool,
        inner: &TokenStream,
    ) -> TokenStream {
        let mut seen = BTreeSet::new();
        let (mut lets, mut tests) = (Vec::new(), Vec::new());
        for (matched, variable) in &pattern.bindings {
            let value = value(*variable, matched.span());
            if !(binds(*variable) && seen.insert(*variable)) {
                tests.extend(compares.then(|| quote_spanned!(matched.span()=> #value == #matched)));
            } else if let Some(ty) = &self.storage.types[variable.0] {
                lets.push(quote!(let #value: #ty = #matched;));
            } else if shares_type {
                let slot = self.keeper(*variable);
                lets.push(quote!(let #value = #slot.bind(#matched);));
            } else {
                lets.push(quote!(let #value = #matched;));
            }
        }
        quote!(#(#lets)* if true #(&& #tests)* { #inner })
    }
}

/// Gives the user's names the values of their variables, for the rest of a block.
pub fn reads(code: &Code) -> TokenStream {
    let lets = code.reads.iter().map(|(name, variable)| {
        let value = value(*variable, name.span());
        quote!(let #name = ::core::clone::Clone::clone(&#value);)
    });
    lets.collect()
}

/// A `match` keeps the temporaries of `subject`, which the variables may borrow from.
pub fn matching(pattern: &Pattern, subject: &impl ToTokens, inner: &TokenStream) -> TokenStream {
    let pat = &pattern.pat;
    let subject = if let Some(ty) = &pattern.ty {
        quote_spanned!(subject.span()=> ::core::convert::identity::<#ty>(#subject))
    } else {
        quote!((#subject))
    };
    quote!(match #subject { #pat => { #inner } _ => {} })
}

/// Each copy of a closure has a type of its own.
fn may_hold_closure(tokens: TokenStream) -> bool {
    tokens.into_iter().any(|token| match token {
        TokenTree::Punct(punct) => punct.as_char() == '|',
        TokenTree::Group(group) => may_hold_closure(group.stream()),
        TokenTree::Ident(_) | TokenTree::Literal(_) => false,
    })
}
