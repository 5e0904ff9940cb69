//! The compiler behind `datalog_runtime::datalog!`.

mod check;
mod demand;
mod emit;
mod explain;
mod front;
mod limits;
#[cfg(feature = "differential")]
mod live;
mod mistakes;
mod plan;
mod program;
mod resolve;
mod rewrite;
mod semantics;
mod shared_rules;
mod sorted;
mod syntax;
#[cfg(test)]
mod tests;

use front::Outcome;
use proc_macro::TokenStream;

/// Compiles `<path of the runtime>; <program>`. Call it through `datalog_runtime::datalog!`.
#[doc(hidden)]
#[proc_macro]
pub fn compile(input: TokenStream) -> TokenStream {
    expand(input.into()).into()
}

fn expand(input: proc_macro2::TokenStream) -> proc_macro2::TokenStream {
    match front::read(input) {
        Outcome::Checked { program, lints } => emit::emit(&program, &lints),
        Outcome::Rejected { interface, errors } => {
            let types =
                interface.map(|program| emit::emit(&program, &proc_macro2::TokenStream::new()));
            let errors = errors.into_compile_error();
            quote::quote!(#errors #types)
        }
        Outcome::Deferred(call) => call,
    }
}

/// Defines `<path of the runtime>; <shared rules>`. Call it through `datalog_runtime::datalog_rules!`.
#[doc(hidden)]
#[proc_macro]
pub fn define_rules(input: TokenStream) -> TokenStream {
    shared_rules::define(input.into()).into()
}
