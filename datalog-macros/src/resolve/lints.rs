//! Statements that make rustc say what a macro cannot: a warning, or that a name does not exist.

use proc_macro2::{Span, TokenStream};
use quote::{quote, quote_spanned};
use syn::Ident;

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
    let rebound = mentions.rebound.iter().map(|name| rebinding(name));
    quote! {
        #(#rebound)*
        #({ let #used_once = (); })*
        #({ #[allow(unused_imports)] #constants })*
    }
}

/// `let n = n + 1` compares, which is seldom meant. Only a deprecation can carry a text of ours.
fn rebinding(name: &Ident) -> TokenStream {
    let note = format!(
        "`{name}` is bound already, so this compares it with the result, and never shadows it\nhelp: give the new value a name of its own; to compare, write `if {name} == ...`"
    );
    let marker = Ident::new("Rebinding", name.span());
    quote!({ #[deprecated(note = #note)] type #marker = (); let _: #marker; })
}
