//! The user's Rust expressions.

use std::rc::Rc;

use proc_macro2::{Group, TokenStream, TokenTree};
use syn::spanned::Spanned;
use syn::visit_mut::{self, VisitMut};
use syn::{Expr, Ident, parse_quote_spanned};

use super::lowering::Lowering;
use super::names::key;
use super::scan::{FreeName, scan};
use super::unbound::Role;
use crate::names::at;
use crate::program::{Code, receiver};

impl Lowering<'_> {
    pub fn code(&mut self, expr: &Expr, role: Role) -> Code {
        let scan = scan(expr);
        for (span, word) in scan.exits {
            self.diagnostics.at(span, format!(
                "`{word}` cannot leave an expression of a rule\nhelp: to drop a binding, write `if condition`, or `let Some(x) = value`"
            ));
        }
        let mut reads = Vec::new();
        for FreeName {
            name,
            is_surely_variable,
        } in scan.free
        {
            let is_variable = is_surely_variable || self.scope.contains_key(&key(&name));
            if is_variable && reads.iter().all(|(read, _)| key(read) != key(&name)) {
                let variable = self.read(&name, role);
                reads.push((name, variable));
            }
        }
        let (mut expr, is_borrowed) = (prepared(expr), |name: &&Ident| {
            self.scope.get(&key(name)).is_some_and(|it| it.is_borrowed)
        });
        let borrowed: Vec<&Ident> = reads
            .iter()
            .map(|(name, _)| name)
            .filter(is_borrowed)
            .collect();
        if !borrowed.is_empty() {
            expr =
                parse_quote_spanned!(at(expr.span())=> { #(let #borrowed = &#borrowed;)* #expr });
        }
        Code {
            expr: Rc::new(expr),
            reads,
        }
    }
}

/// `expr` as it can be emitted.
pub fn prepared(expr: &Expr) -> Expr {
    let mut expr = expr.clone();
    Prepare.visit_expr_mut(&mut expr);
    expr
}

struct Prepare;

impl VisitMut for Prepare {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        // rustc ignores an invisible group that a macro emits. Without one, syn prints the parentheses it needs.
        while let Expr::Group(group) = expr {
            *expr = std::mem::replace(&mut *group.expr, Expr::PLACEHOLDER);
        }
        if let Expr::Path(path) = expr
            && path.path.is_ident("self")
        {
            let name = &mut path.path.segments[0].ident;
            *name = receiver(name.span());
        }
        visit_mut::visit_expr_mut(self, expr);
    }

    fn visit_macro_mut(&mut self, call: &mut syn::Macro) {
        call.tokens = with_receiver(std::mem::take(&mut call.tokens));
    }

    /// A method defined inside the expression has a `self` of its own.
    fn visit_item_mut(&mut self, _: &mut syn::Item) {}
}

pub fn with_receiver(tokens: TokenStream) -> TokenStream {
    let replace = |token| match token {
        TokenTree::Ident(name) if name == "self" => receiver(name.span()).into(),
        TokenTree::Group(group) => {
            let mut copy = Group::new(group.delimiter(), with_receiver(group.stream()));
            copy.set_span(group.span());
            copy.into()
        }
        other => other,
    };
    tokens.into_iter().map(replace).collect()
}
