//! The compiler behind `datalog_runtime::datalog!`. Its phases are listed in `expand.rs`.

mod check;
mod diagnostics;
mod editor;
mod emit;
mod expand;
mod limits;
mod names;
mod plan;
mod program;
mod resolve;
mod shared_rules;
#[cfg(test)]
mod snapshot;
mod sorted;
#[cfg(feature = "souffle")]
mod souffle;
mod syntax;
#[cfg(test)]
mod tests;
mod transform;

use proc_macro::TokenStream;

/// Compiles `<path of the runtime>; <program>`. Call it through `datalog_runtime::datalog!`.
#[doc(hidden)]
#[proc_macro]
pub fn compile(input: TokenStream) -> TokenStream {
    expand::expand(input.into()).into()
}

/// Defines `<path of the runtime>; <shared rules>`. Call it through `datalog_runtime::datalog_rules!`.
#[doc(hidden)]
#[proc_macro]
pub fn define_rules(input: TokenStream) -> TokenStream {
    shared_rules::define(input.into()).into()
}

/// Compiles `<path of the runtime>; <options and struct line>`. Call it through `datalog_runtime::souffle!`.
#[cfg(feature = "souffle")]
#[doc(hidden)]
#[proc_macro]
pub fn compile_souffle(input: TokenStream) -> TokenStream {
    expand::expand_souffle(input.into()).into()
}
