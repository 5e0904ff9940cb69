//! What an argument is, which depends on where its atom stands.

use syn::{Expr, Ident, Pat, Path, UnOp};

use super::names::{as_variable, is_capitalised, is_variable, pattern_variables, subpatterns};
use crate::syntax::{Argument, Item, ItemKind, bare};

#[derive(Clone, Copy, PartialEq)]
pub enum Place {
    Head,
    Positive,
    Negated,
}

pub enum Shape<'a> {
    Wildcard(&'a Expr),
    Variable(&'a Ident),
    Constant(&'a Expr),
    Expression(&'a Expr),
    Pattern(&'a Pat),
}

pub fn shape(argument: &Argument, place: Place) -> Shape<'_> {
    let (expr, pat) = match argument {
        Argument::Pat(pat) => {
            return match borrowed(argument).filter(|_| place == Place::Positive) {
                Some(name) => Shape::Variable(name),
                None => Shape::Pattern(pat),
            };
        }
        Argument::Expr(expr) => (bare(expr), None),
        Argument::Either(expr, pat) => (bare(expr), Some(&**pat)),
    };
    if let Expr::Infer(_) = expr {
        return Shape::Wildcard(expr);
    }
    if let Some(name) = as_variable(expr) {
        return Shape::Variable(name);
    }
    if is_constant(expr) {
        return Shape::Constant(expr);
    }
    let Some(pat) = pat else {
        return Shape::Expression(expr);
    };
    let traits = Traits::of(pat);
    let is_pattern = match place {
        _ if traits.has_gap => true,
        _ if traits.computes => false,
        Place::Head => false,
        Place::Positive => true,
        Place::Negated => traits.has_choice,
    };
    if is_pattern {
        Shape::Pattern(pat)
    } else {
        Shape::Expression(expr)
    }
}

/// The variable of the argument `ref name`.
pub fn borrowed(argument: &Argument) -> Option<&Ident> {
    let Argument::Pat(pat) = argument else {
        return None;
    };
    match &**pat {
        Pat::Ident(it) if it.by_ref.is_some() && it.mutability.is_none() && it.subpat.is_none() => {
            Some(&it.ident).filter(|it| is_variable(it))
        }
        _ => None,
    }
}

fn is_constant(expr: &Expr) -> bool {
    match bare(expr) {
        Expr::Lit(_) => true,
        Expr::Unary(unary) => {
            matches!(unary.op, UnOp::Neg(_)) && matches!(bare(&unary.expr), Expr::Lit(_))
        }
        Expr::Path(path) => path.path.get_ident().is_none_or(is_capitalised),
        Expr::Tuple(tuple) => tuple.elems.iter().all(is_constant),
        Expr::Call(call) => {
            matches!(bare(&call.func), Expr::Path(path) if is_constructor(&path.path))
                && call.args.iter().all(is_constant)
        }
        Expr::Struct(value) => {
            value.dot2_token.is_none() && value.fields.iter().all(|field| is_constant(&field.expr))
        }
        _ => false,
    }
}

fn is_constructor(path: &Path) -> bool {
    path.segments
        .last()
        .is_some_and(|last| is_capitalised(&last.ident))
}

#[derive(Default)]
pub struct Traits {
    /// It has a `_` or `..`, so it is no value.
    has_gap: bool,
    /// It has a `|` or a range.
    has_choice: bool,
    /// It has a part that only an expression can have: a call, a macro, or a variable in a range or an `|`.
    pub computes: bool,
}

impl Traits {
    /// Whether it matches several values, even once its variables are given.
    pub fn is_loose(&self) -> bool {
        self.has_gap || self.has_choice
    }

    pub fn of(pat: &Pat) -> Traits {
        let mut traits = Traits::default();
        for pat in subpatterns(pat) {
            traits.note(pat);
        }
        traits
    }

    fn note(&mut self, pat: &Pat) {
        match pat {
            Pat::Wild(_) | Pat::Rest(_) => self.has_gap = true,
            Pat::Struct(fields) => self.has_gap |= fields.rest.is_some(),
            Pat::Or(choice) => {
                self.has_choice = true;
                // `a | b` and `bits | 1` are arithmetic: as patterns, a lone variable would match everything.
                self.computes |= choice.cases.iter().any(|case| matches!(case, Pat::Ident(lone) if lone.subpat.is_none() && is_variable(&lone.ident)));
            }
            Pat::Range(range) => {
                self.has_choice = true;
                self.computes |= [&range.start, &range.end]
                    .into_iter()
                    .flatten()
                    .any(|bound| as_variable(bound).is_some());
            }
            Pat::TupleStruct(call) => self.computes |= !is_constructor(&call.path),
            Pat::Ident(lone) => self.computes |= lone.ident == "self",
            Pat::Macro(_) | Pat::Const(_) | Pat::Verbatim(_) | Pat::Guard(_) => {
                self.computes = true;
            }
            _ => {}
        }
    }
}

/// The variables that `item` binds for the items beside it, with repeats. A disjunction binds
/// those of any branch.
pub fn binders(item: &Item) -> Vec<&Ident> {
    match &item.kind {
        ItemKind::Positive(atom) => (atom.arguments.iter())
            .flat_map(|argument| match shape(argument, Place::Positive) {
                Shape::Variable(name) => vec![name],
                Shape::Pattern(pat) => pattern_variables(pat),
                _ => Vec::new(),
            })
            .collect(),
        ItemKind::Let(binder, _) | ItemKind::For(binder, _) | ItemKind::Aggregate(binder, _) => {
            pattern_variables(&binder.pat)
        }
        ItemKind::Disjunction(branches) => branches.iter().flatten().flat_map(binders).collect(),
        ItemKind::Negative(_) | ItemKind::Comparison(_) | ItemKind::Condition(_) => Vec::new(),
    }
}
