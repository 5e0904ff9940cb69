//! Which names are variables.

use syn::ext::IdentExt;
use syn::visit::{self, Visit};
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

/// Every lone name in `pat`, variable or constant, with repeats.
pub fn pattern_names(pat: &Pat) -> Vec<&Ident> {
    struct Names<'a>(Vec<&'a Ident>);
    impl<'a> Visit<'a> for Names<'a> {
        fn visit_pat_ident(&mut self, pat: &'a syn::PatIdent) {
            self.0.push(&pat.ident);
            visit::visit_pat_ident(self, pat);
        }
        fn visit_expr(&mut self, _: &'a Expr) {}
    }
    let mut names = Names(Vec::new());
    names.visit_pat(pat);
    names.0
}

pub fn pattern_variables(pat: &Pat) -> Vec<&Ident> {
    let mut names = pattern_names(pat);
    names.retain(|name| is_variable(name));
    names
}
