//! Which of a program's generic parameters a generated type needs.

use proc_macro2::{TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::{GenericParam, Generics, WherePredicate};

use crate::sorted::SortedSet;

/// The names in some tokens. A lifetime keeps its quote, and `T::` is noted besides `T`.
fn names(tokens: TokenStream, found: &mut SortedSet<String>) {
    let mut previous = String::new();
    for token in tokens {
        match &token {
            TokenTree::Group(group) => names(group.stream(), found),
            TokenTree::Ident(name) if previous == "'" => _ = found.insert(format!("'{name}")),
            TokenTree::Ident(name) => _ = found.insert(name.to_string()),
            TokenTree::Punct(punct) if punct.as_char() == ':' => {
                _ = found.insert(format!("{previous}::"));
            }
            _ => {}
        }
        previous = if let TokenTree::Group(_) = token {
            String::new()
        } else {
            token.to_string()
        };
    }
}

fn names_in(tokens: &impl ToTokens) -> SortedSet<String> {
    let mut found = SortedSet::new();
    names(tokens.to_token_stream(), &mut found);
    found
}

fn name(parameter: &GenericParam) -> String {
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

/// Only the parameters that `types` mention, with the bounds that need no others.
pub fn used_by(generics: &Generics, types: &TokenStream) -> Generics {
    let mut kept = names_in(types);
    let predicates = || {
        generics
            .where_clause
            .iter()
            .flat_map(|clause| &clause.predicates)
    };
    // `T::Node` means nothing without the bounds of `T`.
    for parameter in generics
        .type_params()
        .filter(|parameter| names_in(types).contains(&format!("{}::", parameter.ident)))
    {
        names(parameter.bounds.to_token_stream(), &mut kept);
        let is_own = |predicate: &&WherePredicate| matches!(predicate, WherePredicate::Type(own) if parameter.ident == own.bounded_ty.to_token_stream().to_string());
        predicates()
            .filter(is_own)
            .for_each(|predicate| names(predicate.to_token_stream(), &mut kept));
    }
    let dropped: SortedSet<String> = generics
        .params
        .iter()
        .map(name)
        .filter(|name| !kept.contains(name))
        .collect();
    let stands =
        |tokens: &dyn ToTokens| !names_in(&tokens).iter().any(|name| dropped.contains(name));

    let mut result = Generics {
        params: generics
            .params
            .iter()
            .filter(|parameter| kept.contains(&name(parameter)))
            .cloned()
            .collect(),
        ..generics.clone()
    };
    for parameter in &mut result.params {
        match parameter {
            GenericParam::Lifetime(parameter) => {
                parameter.bounds = parameter
                    .bounds
                    .iter()
                    .filter(|bound| stands(bound))
                    .cloned()
                    .collect();
            }
            GenericParam::Type(parameter) => {
                parameter.bounds = parameter
                    .bounds
                    .iter()
                    .filter(|bound| stands(bound))
                    .cloned()
                    .collect();
                parameter.default = None;
            }
            GenericParam::Const(parameter) => parameter.default = None,
        }
    }
    if let Some(clause) = &mut result.where_clause {
        clause.predicates = predicates()
            .filter(|predicate| stands(predicate))
            .cloned()
            .collect();
    }
    result
}
