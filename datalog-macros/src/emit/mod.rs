//! Turns a plan into Rust.

mod aggregate;
mod borrowing;
mod choice;
mod code;
mod dictionaries;
mod encoding;
mod engine;
#[cfg(feature = "files")]
mod files;
mod generics;
mod graph;
mod grounding;
mod head;
mod interface;
mod join;
#[cfg(feature = "differential")]
pub mod live;
mod load;
mod proofs;
mod queries;
mod seek;
mod semantics;
mod shapes;
mod sharing;
mod specs;
mod witness;

#[cfg(feature = "stable-models")]
mod stable;

pub use interface::{methods, model_type, row_type};

use engine::Engine;
use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::Ident;

use crate::names::{at, internal, private, respan};
use crate::plan::Plan;
use crate::program::Program;
use crate::transform::Driver;

/// `lints` are statements for the body of a method.
pub fn emit(program: &Program, driver: &Driver, plan: Plan, lints: &TokenStream) -> TokenStream {
    let engine = Engine::new(plan);
    let parts = [
        engine.items(),
        semantics::methods(program, driver, &engine),
        graph::emit(program),
        queries::emit(&engine),
        #[cfg(feature = "files")]
        files::emit(program),
        interface::methods(
            &program.header,
            &quote!(#[allow(clippy::all, clippy::pedantic)] fn __lints() { #lints }),
        ),
    ];
    parts.into_iter().collect()
}

/// The program's struct and its model's.
pub fn structs(program: &Program) -> TokenStream {
    [
        interface::program_struct(program),
        interface::model_struct(program),
    ]
    .into_iter()
    .collect()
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
