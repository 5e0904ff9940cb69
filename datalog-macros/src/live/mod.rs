//! The second back end: for `#![incremental]`, the rules as a differential dataflow.

mod emit;
mod equivalence;
mod plan;

use proc_macro2::TokenStream;

use crate::check::incremental::borrows;
use crate::program::Program;

/// The items that the option adds to those of every program.
pub fn emit(program: &Program) -> TokenStream {
    if !program.options.incremental {
        return TokenStream::new();
    }
    if borrows(program) {
        return emit::stand_ins(program);
    }
    emit::items(program, &plan::plan(&equivalence::expand(program)))
}
