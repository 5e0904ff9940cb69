//! Pieces of the static data that the runtime reads.

use proc_macro2::{Literal, Span, TokenStream};
use quote::quote;

use crate::program::Header;

pub fn numbers(numbers: impl IntoIterator<Item = usize>) -> TokenStream {
    let numbers = numbers.into_iter().map(Literal::usize_unsuffixed);
    quote!(&[#(#numbers),*])
}

/// The file and line of a token. Unit tests have no compiler to ask.
pub fn position(span: Span) -> (String, u32) {
    if proc_macro::is_available() {
        (
            span.unwrap().file(),
            u32::try_from(span.unwrap().line()).unwrap_or(0),
        )
    } else {
        (String::new(), 0)
    }
}

/// An `Origin`.
pub fn origin(header: &Header, relation: &str, text: &str, span: Span) -> TokenStream {
    let (runtime, (file, line)) = (&header.runtime, position(span));
    quote!(#runtime::Origin { relation: #relation, text: #text, file: #file, line: #line })
}
