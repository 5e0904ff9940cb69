//! The compiler behind `datalog_runtime::datalog!`.

mod check;
mod front;
mod limits;
mod mistakes;
mod program;
mod resolve;
mod semantics;
mod shared_rules;
mod syntax;

use proc_macro::TokenStream;

/// Compiles `<path of the runtime>; <program>`. Call it through `datalog_runtime::datalog!`.
#[doc(hidden)]
#[proc_macro]
pub fn compile(input: TokenStream) -> TokenStream {
    input
}

/// Defines `<path of the runtime>; <shared rules>`. Call it through `datalog_runtime::datalog_rules!`.
#[doc(hidden)]
#[proc_macro]
pub fn define_rules(input: TokenStream) -> TokenStream {
    shared_rules::define(input.into()).into()
}
