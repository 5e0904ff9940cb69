//! Turns a checked program into Rust.
//!
//! Internal names begin with two underscores and have mixed-site hygiene, so they meet neither
//! the user's variables nor their constants.

pub mod aggregate;
mod code;
pub mod dictionaries;
mod engine;
#[cfg(feature = "files")]
mod files;
pub mod generics;
mod graph;
mod grounding;
mod head;
pub mod interface;
mod join;
mod proofs;
mod queries;
mod semantics;
pub mod specs;
#[cfg(feature = "stable-models")]
mod stable;

pub use engine::Engine;
use proc_macro2::{Group, Span, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::Ident;

use crate::program::{Header, Program};

/// `lints` are statements for a function body.
pub fn emit(program: &Program, lints: &TokenStream) -> TokenStream {
    let (engine, methods) = semantics::engine_and_methods(program);
    let parts = [
        interface::program_struct(program),
        interface::model_struct(program),
        engine.items(),
        methods,
        graph::emit(program),
        queries::emit(&engine),
        #[cfg(feature = "files")]
        files::emit(program),
        #[cfg(feature = "differential")]
        crate::live::emit(program),
    ];
    quote! {
        #(#parts)*
        const _: () = {
            #[allow(dead_code, clippy::all, clippy::pedantic)]
            fn __lints() { #lints }
        };
    }
}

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

/// A tuple, or the bare item where there is one: the shape of a row.
pub fn row<T: ToTokens>(parts: impl IntoIterator<Item = T>) -> TokenStream {
    match &parts.into_iter().collect::<Vec<T>>()[..] {
        [only] => quote!(#only),
        parts => quote!((#(#parts),*)),
    }
}

/// A reference to one of the `width` columns of the row that `row` refers to.
pub fn cell(row: &Ident, column: usize, width: usize) -> TokenStream {
    let index = syn::Index::from(column);
    if width == 1 {
        quote!(#row)
    } else {
        quote!(&#row.#index)
    }
}

/// An expression of type `Option`. `rt` is the path of the runtime's hidden module.
pub fn optional(rt: &TokenStream, value: Option<impl ToTokens>) -> TokenStream {
    value.map_or(quote!(#rt::None), |value| quote!(#rt::Some(#value)))
}
