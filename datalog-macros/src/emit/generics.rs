//! Which of a program's generic parameters a generated type needs.

use proc_macro2::{TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::punctuated::Punctuated;
use syn::{GenericParam, Generics, PathSegment, Token, TypeParamBound, WherePredicate};

use crate::sorted::SortedSet;
use crate::syntax::bounds_of;

/// A lifetime keeps its quote, and `T::` and `T as` are noted besides `T`.
fn add_names(tokens: TokenStream, found: &mut SortedSet<String>) {
    let mut previous = String::new();
    for token in tokens {
        if let TokenTree::Group(group) = token {
            add_names(group.stream(), found);
            previous.clear();
            continue;
        }
        let text = token.to_string();
        found.insert(match (previous.as_str(), text.as_str()) {
            ("'", _) => format!("'{text}"),
            (_, ":") => format!("{previous}::"),
            (_, "as") => format!("{previous} as"),
            _ => text.clone(),
        });
        previous = text;
    }
}

fn names_in(tokens: &dyn ToTokens) -> SortedSet<String> {
    let mut found = SortedSet::new();
    add_names(tokens.to_token_stream(), &mut found);
    found
}

pub fn mentions(tokens: &dyn ToTokens, names: &[String]) -> bool {
    names_in(tokens).iter().any(|name| names.contains(name))
}

pub fn name(parameter: &GenericParam) -> String {
    match parameter {
        GenericParam::Lifetime(parameter) => parameter.lifetime.to_string(),
        GenericParam::Type(parameter) => parameter.ident.to_string(),
        GenericParam::Const(parameter) => parameter.ident.to_string(),
    }
}

/// A type that uses the parameters which `types` leave out, if there are any.
pub fn unused(generics: &Generics, types: &TokenStream) -> Option<TokenStream> {
    let used = names_in(types);
    let uses = generics
        .params
        .iter()
        .filter(|parameter| !used.contains(&name(parameter)))
        .filter_map(|parameter| match parameter {
            GenericParam::Lifetime(syn::LifetimeParam { lifetime, .. }) => {
                Some(quote!(&#lifetime ()))
            }
            GenericParam::Type(syn::TypeParam { ident, .. }) => Some(quote!(*const #ident)),
            GenericParam::Const(_) => None,
        });
    let uses: Vec<TokenStream> = uses.collect();
    (!uses.is_empty()).then(|| quote!(fn() -> (#(#uses,)*)))
}

/// Only the parameters that `types` need, with the bounds that mention no others.
pub fn used_by(generics: &Generics, types: &TokenStream) -> Generics {
    let kept = needed_names(generics, types);
    let dropped: Vec<String> = (generics.params.iter().map(name))
        .filter(|name| !kept.contains(name))
        .collect();

    let mut result = generics.clone();
    result.params = (result.params.into_iter())
        .filter(|parameter| kept.contains(&name(parameter)))
        .collect();
    for parameter in &mut result.params {
        match parameter {
            GenericParam::Lifetime(parameter) => drop_bounds(&mut parameter.bounds, &dropped),
            GenericParam::Type(parameter) => {
                drop_bounds(&mut parameter.bounds, &dropped);
                parameter.default = None;
            }
            GenericParam::Const(parameter) => parameter.default = None,
        }
    }
    if let Some(clause) = &mut result.where_clause {
        for mut predicate in std::mem::take(&mut clause.predicates) {
            match &mut predicate {
                WherePredicate::Lifetime(own) => drop_bounds(&mut own.bounds, &dropped),
                WherePredicate::Type(own) => drop_bounds(&mut own.bounds, &dropped),
                _ => {}
            }
            if !mentions(&predicate, &dropped) {
                clause.predicates.push(predicate);
            }
        }
    }
    result
}

fn drop_bounds<T: ToTokens>(bounds: &mut Punctuated<T, Token![+]>, dropped: &[String]) {
    let all = std::mem::take(bounds).into_iter();
    *bounds = all.filter(|bound| !mentions(bound, dropped)).collect();
}

/// False of the standard traits that have parameters and no associated type.
fn may_have_types(bound: &PathSegment) -> bool {
    let plain = [
        "AsMut",
        "AsRef",
        "Borrow",
        "From",
        "Into",
        "PartialEq",
        "PartialOrd",
    ];
    !plain.iter().any(|name| bound.ident == name)
}

/// The names in `types`, and in the bounds that give their associated types a meaning.
fn needed_names(generics: &Generics, types: &TokenStream) -> SortedSet<String> {
    let written = names_in(types);
    let mut needed = written.clone();
    for parameter in generics.type_params() {
        // `T::Node` may come from any trait of `T`, while `<T as Graph>::Node` says which.
        let from_any = written.contains(&format!("{}::", parameter.ident));
        let from_named = written.contains(&format!("{} as", parameter.ident));
        let is_named = |last: &PathSegment| written.contains(&last.ident.to_string());
        for bound in bounds_of(parameter, generics) {
            if let TypeParamBound::Trait(bound) = bound
                && let Some(last) = bound.path.segments.last()
                && (from_any && may_have_types(last) || from_named && is_named(last))
            {
                add_names(bound.to_token_stream(), &mut needed);
            }
        }
    }
    needed
}
