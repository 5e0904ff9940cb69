//! Collects the mistakes of a program, so that one build reports them all.

use proc_macro2::{Ident, Span};
use quote::{ToTokens, quote};

use crate::sorted::{SortedMap, SortedSet};

#[derive(Default)]
pub struct Diagnostics {
    /// By their place in the source, and then in the order they were found.
    errors: SortedMap<(Option<Place>, usize), syn::Error>,
    /// A rule is resolved once per alternative, but a mistake in it is one mistake.
    seen: SortedSet<String>,
}

impl Diagnostics {
    pub fn add(&mut self, error: syn::Error) {
        if self.seen.insert(format!("{:?} {error}", error.span())) {
            self.errors
                .insert((place(error.span()), self.errors.len()), error);
        }
    }

    pub fn at(&mut self, span: Span, message: impl AsRef<str>) {
        self.add(syn::Error::new(span, message.as_ref()));
    }

    pub fn on(&mut self, tokens: impl ToTokens, message: impl AsRef<str>) {
        self.add(syn::Error::new_spanned(tokens, message.as_ref()));
    }

    pub fn between(&mut self, first: Span, last: Span, message: impl AsRef<str>) {
        let (first, last) = (Ident::new("first", first), Ident::new("last", last));
        self.on(quote!(#first #last), message);
    }

    /// All of them, in the order of the source.
    pub fn into_error(self) -> Option<syn::Error> {
        self.errors.into_values().reduce(|mut all, next| {
            all.combine(next);
            all
        })
    }
}

/// File, line and column.
pub type Place = (String, usize, usize);

/// Only the compiler knows it, so unit tests get `None`.
pub fn place(span: Span) -> Option<Place> {
    proc_macro::is_available().then(|| {
        let span = span.unwrap();
        (span.file(), span.line(), span.column())
    })
}

/// The candidate that `name` is most likely a misspelling of.
pub fn nearest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let name = name.to_lowercase();
    let tolerance = name.chars().count().div_ceil(3);
    candidates
        .into_iter()
        .map(|candidate| {
            (
                strsim::osa_distance(&name, &candidate.to_lowercase()),
                candidate,
            )
        })
        .filter(|&(distance, _)| distance <= tolerance && distance < name.chars().count())
        .min_by_key(|&(distance, _)| distance)
        .map(|(_, candidate)| candidate)
}

/// `1 column`, `2 columns`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
