//! Lets code borrow a variable that it cannot move, so that `&v`, `v[i]` and `v.field` clone no `v`.

use proc_macro2::TokenStream;
use quote::quote;
use syn::visit_mut::{self, VisitMut};
use syn::{BinOp, Expr, Ident, Pat, Stmt, UnOp, parse_quote_spanned};

use crate::plan::may_mention;

/// What the surroundings do with an expression.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Context {
    Borrow,
    /// They take its value, and keep no reference to the place it came from.
    Value,
    Unknown,
}

/// `expr` for a `name` that is a reference, if no use of it could be a move.
pub fn borrowing(expr: &Expr, context: Context, name: &Ident, rt: &TokenStream) -> Option<Expr> {
    let (mut expr, mut rewrite) = (
        expr.clone(),
        Rewrite {
            name,
            rt,
            may_move: false,
        },
    );
    rewrite.within(&mut expr, context);
    (!rewrite.may_move).then_some(expr)
}

struct Rewrite<'a> {
    name: &'a Ident,
    rt: &'a TokenStream,
    may_move: bool,
}

impl Rewrite<'_> {
    /// For a place within the variable, whether an index leads to it, out of which nothing can move.
    fn place(&self, expr: &Expr) -> Option<bool> {
        match expr {
            Expr::Path(path) => path.path.is_ident(self.name).then_some(false),
            Expr::Field(field) => self.place(&field.base),
            Expr::Paren(inner) => self.place(&inner.expr),
            Expr::Index(index) => self.place(&index.expr).map(|_| true),
            _ => None,
        }
    }

    fn dereference(&mut self, place: &mut Expr) {
        match place {
            Expr::Field(field) => self.dereference(&mut field.base),
            Expr::Paren(inner) => self.dereference(&mut inner.expr),
            Expr::Index(index) => {
                self.dereference(&mut index.expr);
                self.within(&mut index.index, Context::Value);
            }
            _ => *place = parse_quote_spanned!(self.name.span()=> (*#place)),
        }
    }

    fn all_values<'e>(&mut self, exprs: impl IntoIterator<Item = &'e mut Expr>) {
        for expr in exprs {
            self.within(expr, Context::Value);
        }
    }

    fn within(&mut self, expr: &mut Expr, context: Context) {
        let (name, rt) = (self.name, self.rt);
        match (self.place(expr), expr) {
            (Some(is_indexed), place) if is_indexed || context == Context::Borrow => {
                self.dereference(place);
            }
            (Some(_), field @ Expr::Field(_)) if context == Context::Value => {
                let whole = field.clone();
                self.dereference(field);
                *field = syn::parse_quote! {({
                                   #[allow(unused_imports)]
                                   use #rt::Unclonable as _;
                                   #rt::Field(&#field).take(|| { let #name = #rt::Clone::clone(#name); #whole })
                })};
            }
            (Some(_), _) => self.may_move = true,
            (_, Expr::Reference(inner)) if inner.mutability.is_none() => {
                self.within(&mut inner.expr, Context::Borrow);
            }
            (_, Expr::Binary(both)) => {
                let is_comparison = matches!(
                    both.op,
                    BinOp::Eq(_)
                        | BinOp::Ne(_)
                        | BinOp::Lt(_)
                        | BinOp::Le(_)
                        | BinOp::Gt(_)
                        | BinOp::Ge(_)
                );
                for side in [&mut both.left, &mut both.right] {
                    self.within(
                        side,
                        if is_comparison {
                            Context::Borrow
                        } else {
                            Context::Value
                        },
                    );
                }
            }
            (_, Expr::Unary(inner)) if !matches!(inner.op, UnOp::Deref(_)) => {
                self.all_values([&mut *inner.expr]);
            }
            (_, Expr::Cast(inner)) => self.all_values([&mut *inner.expr]),
            (_, Expr::Range(range)) => self.all_values(
                range
                    .start
                    .iter_mut()
                    .chain(&mut range.end)
                    .map(|it| &mut **it),
            ),
            (_, Expr::Tuple(tuple)) => self.all_values(&mut tuple.elems),
            (_, Expr::Call(call)) => {
                self.within(&mut call.func, Context::Unknown);
                self.all_values(&mut call.args);
            }
            (_, Expr::MethodCall(call)) => {
                self.within(&mut call.receiver, Context::Unknown);
                self.all_values(&mut call.args);
            }
            // A closure that outlives the variable must own it.
            (
                _,
                closure @ (Expr::Closure(syn::ExprClosure {
                    capture: Some(_), ..
                })
                | Expr::Async(_)),
            ) => {
                self.may_move |= may_mention(quote!(#closure), &name.to_string());
            }
            (_, other) => visit_mut::visit_expr_mut(self, other),
        }
    }
}

impl VisitMut for Rewrite<'_> {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        self.within(expr, Context::Unknown);
    }

    /// After `let name = ..` the name is another variable.
    fn visit_block_mut(&mut self, block: &mut syn::Block) {
        for statement in &mut block.stmts {
            match statement {
                Stmt::Local(syn::Local {
                    pat: Pat::Ident(own),
                    init: Some(init),
                    ..
                }) if own.ident == *self.name => {
                    return self.visit_local_init_mut(init);
                }
                _ => self.visit_stmt_mut(statement),
            }
        }
    }

    fn visit_pat_ident_mut(&mut self, pat: &mut syn::PatIdent) {
        self.may_move |= pat.ident == *self.name;
        visit_mut::visit_pat_ident_mut(self, pat);
    }

    fn visit_macro_mut(&mut self, call: &mut syn::Macro) {
        self.may_move |= may_mention(call.tokens.clone(), &self.name.to_string());
    }

    fn visit_item_mut(&mut self, item: &mut syn::Item) {
        self.may_move |= may_mention(quote!(#item), &self.name.to_string());
    }
}
