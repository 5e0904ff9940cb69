//! Which names are variables.

use syn::ext::IdentExt;
use syn::{Expr, Ident, Pat};

use crate::syntax::bare;

/// What tells names apart: `r#type` is `type`.
pub fn key(name: &Ident) -> String {
    name.unraw().to_string()
}

pub fn is_capitalised(name: &Ident) -> bool {
    key(name).starts_with(char::is_uppercase)
}

pub fn is_variable(name: &Ident) -> bool {
    !is_capitalised(name)
        && !["self", "super", "crate", "$crate", "_"]
            .iter()
            .any(|word| name == word)
}

pub fn as_variable(expr: &Expr) -> Option<&Ident> {
    match bare(expr) {
        Expr::Path(path) if path.qself.is_none() => {
            path.path.get_ident().filter(|name| is_variable(name))
        }
        _ => None,
    }
}

/// `pat` and every pattern inside it, in written order.
pub fn subpatterns(pat: &Pat) -> Vec<&Pat> {
    let inner: Vec<&Pat> = match pat {
        Pat::Ident(binding) => binding.subpat.iter().map(|(_, pat)| &**pat).collect(),
        Pat::Guard(syn::PatGuard { pat, .. })
        | Pat::Paren(syn::PatParen { pat, .. })
        | Pat::Reference(syn::PatReference { pat, .. })
        | Pat::Type(syn::PatType { pat, .. }) => vec![pat],
        Pat::Slice(syn::PatSlice { elems, .. })
        | Pat::Tuple(syn::PatTuple { elems, .. })
        | Pat::TupleStruct(syn::PatTupleStruct { elems, .. }) => elems.iter().collect(),
        Pat::Or(choice) => choice.cases.iter().collect(),
        Pat::Struct(value) => value.fields.iter().map(|field| &*field.pat).collect(),
        _ => Vec::new(),
    };
    let mut all = vec![pat];
    for pat in inner {
        all.append(&mut subpatterns(pat));
    }
    all
}

/// Every lone name in `pat`, variable or constant, with repeats.
pub fn pattern_names(pat: &Pat) -> Vec<&Ident> {
    let names = subpatterns(pat).into_iter().filter_map(|pat| match pat {
        Pat::Ident(binding) => Some(&binding.ident),
        _ => None,
    });
    names.collect()
}

pub fn pattern_variables(pat: &Pat) -> Vec<&Ident> {
    let mut names = pattern_names(pat);
    names.retain(|name| is_variable(name));
    names
}
