//! Collects the mistakes of a program, so that one build reports them all.

use std::collections::BTreeSet;

use proc_macro2::{Ident, Span};
use quote::{ToTokens, quote};

#[derive(Default)]
pub struct Mistakes {
    errors: Vec<syn::Error>,
    /// A rule is resolved once per alternative, but a mistake in it is one mistake.
    seen: BTreeSet<String>,
}

impl Mistakes {
    pub fn add(&mut self, error: syn::Error) {
        if self.seen.insert(format!("{:?} {error}", error.span())) {
            self.errors.push(error);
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
    pub fn into_error(mut self) -> Option<syn::Error> {
        self.errors.sort_by_cached_key(|error| place(error.span()));
        self.errors.into_iter().reduce(|mut all, next| {
            all.combine(next);
            all
        })
    }
}

/// File, line and column. Only the compiler knows them, so unit tests get `None`.
pub fn place(span: Span) -> Option<(String, usize, usize)> {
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
