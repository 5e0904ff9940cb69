//! Statements that make rustc say what a macro cannot: a warning, or that a name does not exist.

use proc_macro2::{Span, TokenStream};
use quote::{quote, quote_spanned};

use super::mentions::Mentions;
use super::names::key;
use crate::syntax::Clause;

pub fn lints(clause: &Clause) -> TokenStream {
    let mentions = Mentions::of(clause);
    let used_once = (mentions.bound.iter())
        .filter(|name| mentions.counts[&key(name)] == 1 && !key(name).starts_with('_'));
    // In a pattern, rustc would take a misspelt constant for a binding that matches everything.
    let constants = (mentions.pattern_constants.iter())
        .filter(|name| **name != "None")
        .map(|name| quote_spanned!(Span::call_site().located_at(name.span())=> use #name as _;));
    quote! {
        #({ let #used_once = (); })*
        #({ #[allow(unused_imports)] #constants })*
    }
}
