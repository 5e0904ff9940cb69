//! The names, paths and spans that several phases put into generated code.
//!
//! Internal names begin with two underscores and have mixed-site hygiene, so they meet neither
//! the user's variables nor their constants.

use std::rc::Rc;

use proc_macro2::{Group, Span, TokenStream, TokenTree};
use quote::{format_ident, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Expr, Ident, Lit, Pat, PatIdent, Type};

use crate::program::{Header, Pattern, VariableId};

/// A name that only generated code can see.
pub fn internal(name: &str) -> Ident {
    Ident::new(&format!("__{name}"), Span::mixed_site())
}

/// Generated tokens that errors blame on the user's `span`.
pub fn at(span: Span) -> Span {
    Span::mixed_site().located_at(span)
}

/// Keeps what the names in `tokens` mean, but has errors blame `span`.
pub fn respan(tokens: TokenStream, span: Span) -> TokenStream {
    let moved = |mut token: TokenTree| {
        let own = token.span();
        if let TokenTree::Group(group) = &token {
            token = Group::new(group.delimiter(), respan(group.stream(), span)).into();
        }
        token.set_span(own.located_at(span));
        token
    };
    tokens.into_iter().map(moved).collect()
}

/// The path of the runtime's hidden module.
pub fn private(header: &Header) -> TokenStream {
    let runtime = &header.runtime;
    quote!(#runtime::__private)
}

/// A constant argument, as a value of its column's type.
pub fn constant(rt: &TokenStream, expr: &Expr, ty: &Type) -> TokenStream {
    match expr {
        Expr::Lit(literal) if matches!(literal.lit, Lit::Str(_)) => {
            let rt = respan(rt.clone(), expr.span());
            let value = quote_spanned!(at(expr.span())=> (#rt::FromLiteral::from_literal)(#expr));
            quote!(::core::convert::identity::<#ty>(#value))
        }
        _ => quote!(#expr),
    }
}

/// The name under which a pattern binds its `occurrence`th mention of `variable`.
pub fn binding_name(variable: VariableId, occurrence: usize, span: Span) -> Ident {
    format_ident!(
        "matched_{}_{occurrence}",
        variable.0,
        span = Span::mixed_site().located_at(span)
    )
}

/// The pattern that binds only `variable`.
pub fn lone_binding(variable: VariableId, span: Span) -> Pattern {
    let ident = binding_name(variable, 0, span);
    let pat = PatIdent {
        attrs: Vec::new(),
        by_ref: None,
        mutability: None,
        ident: ident.clone(),
        subpat: None,
    };
    Pattern {
        pat: Rc::new(Pat::Ident(pat)),
        bindings: vec![(ident, variable)],
        ty: None,
    }
}
