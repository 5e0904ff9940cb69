//! Pieces of the static data that the runtime reads.

use proc_macro2::{Literal, TokenStream};
use quote::quote;

use crate::program::{Header, Source};

pub fn numbers(numbers: impl IntoIterator<Item = usize>) -> TokenStream {
    let numbers = numbers.into_iter().map(Literal::usize_unsuffixed);
    quote!(&[#(#numbers),*])
}

/// That of the `struct` line.
pub fn program_source(header: &Header) -> Source {
    Source::added(format!("struct {}", header.name), header.name.span())
}

pub fn position(source: &Source) -> (String, u32) {
    let (file, line) = source.position().unwrap_or_default();
    (file, u32::try_from(line).unwrap_or(0))
}

/// An `Origin`.
pub fn origin(header: &Header, relation: &str, source: &Source) -> TokenStream {
    let (runtime, text, (file, line)) = (&header.runtime, &*source.text, position(source));
    quote!(#runtime::Origin { relation: #relation, text: #text, file: #file, line: #line })
}
