//! The compiler behind `datalog_runtime::datalog!`.

mod program;

use proc_macro::TokenStream;

/// Compiles `<path of the runtime>; <program>`. Call it through `datalog_runtime::datalog!`.
#[doc(hidden)]
#[proc_macro]
pub fn compile(input: TokenStream) -> TokenStream {
    input
}
