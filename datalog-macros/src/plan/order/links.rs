//! Finds the literals that relate what is bound with what is not, other than by a shared column.

use std::cmp::Ordering;
use std::rc::Rc;

use proc_macro2::{TokenStream, TokenTree};
use quote::ToTokens;
use syn::{BinOp, Expr};

use super::Nest;
use crate::plan::{Key, Limit, Side};
use crate::program::{Code, Literal, LiteralKind, Pattern, VariableId};
use crate::syntax::{as_comparison, bare};

/// A key, and the side of it that is not bound yet.
pub struct Link {
    pub key: Key,
    pub inner: Side,
}

impl Side {
    pub fn variables(&self) -> Vec<VariableId> {
        match self {
            Side::Variable(variable, _) => vec![*variable],
            Side::Code(code, _) => code.variables().collect(),
        }
    }

    pub fn is_code(&self) -> bool {
        matches!(self, Side::Code(..))
    }

    /// `expr`, which is a part of `whole`.
    fn of(expr: &Expr, whole: &Code) -> Side {
        let mut reads = whole.reads.clone();
        reads.retain(|(name, _)| may_mention(expr.to_token_stream(), &name.to_string()));
        let code = Code {
            expr: Rc::new(bare(expr).clone()),
            reads,
        };
        match code.lone_variable() {
            Some(variable) => Side::Variable(variable, code.reads[0].0.span()),
            None => Side::Code(
                Code {
                    expr: Rc::new(expr.clone()),
                    ..code
                },
                None,
            ),
        }
    }
}

/// A format string may hold a name too.
pub fn may_mention(tokens: TokenStream, name: &str) -> bool {
    let name = name.trim_start_matches("r#");
    tokens.into_iter().any(|token| match token {
        TokenTree::Group(group) => may_mention(group.stream(), name),
        TokenTree::Ident(own) => own.to_string().trim_start_matches("r#") == name,
        TokenTree::Literal(text) => text
            .to_string()
            .split_once('{')
            .is_some_and(|(_, rest)| rest.contains(name)),
        TokenTree::Punct(_) => false,
    })
}

/// Whether it could be a link under some order.
pub fn may_link(literal: &Literal) -> bool {
    match &literal.kind {
        LiteralKind::Condition(code) => {
            code.reads.len() > 1
                && as_comparison(&code.expr).is_some_and(|it| !matches!(it.op, BinOp::Ne(_)))
        }
        LiteralKind::Let { .. }
        | LiteralKind::Match { .. }
        | LiteralKind::Equality { is_equal: true, .. } => true,
        _ => false,
    }
}

pub fn link(nest: &Nest<'_>, literal: &Literal) -> Option<Link> {
    let all = |side: &Side, are_bound: bool| {
        let variables = side.variables();
        !variables.is_empty()
            && variables
                .iter()
                .all(|&it| nest.is_bound(it) == are_bound && !nest.is_held(it))
    };
    let equal = |inner: Side, outer: Side| {
        (all(&inner, false) && all(&outer, true)).then(|| Link {
            inner: inner.clone(),
            key: Key::Equal { inner, outer },
        })
    };
    let matching = |inner: Side, pattern: &Pattern| {
        let is_bound: Vec<bool> = pattern.variables().map(|it| nest.is_bound(it)).collect();
        (all(&inner, false) && is_bound.contains(&true)).then(|| Link {
            inner: inner.clone(),
            key: Key::Pattern {
                inner,
                pattern: pattern.clone(),
                is_bound,
            },
        })
    };
    let variable = |id: VariableId| Side::Variable(id, literal.span);
    match &literal.kind {
        LiteralKind::Match { pattern, subject } => matching(variable(*subject), pattern),
        LiteralKind::Let { pattern, value } => {
            let value = match Side::of(&value.expr, value) {
                Side::Code(..) => Side::Code(value.clone(), pattern.ty.clone()),
                lone @ Side::Variable(..) => lone,
            };
            matching(value.clone(), pattern)
                .or_else(|| equal(variable(pattern.lone_variable()?), value))
        }
        &LiteralKind::Equality {
            left,
            right,
            is_equal: true,
        } => equal(variable(left), variable(right))
            .or_else(|| equal(variable(right), variable(left))),
        LiteralKind::Condition(code) => {
            let comparison = as_comparison(&code.expr)?;
            let [left, right] = [&comparison.left, &comparison.right].map(|it| Side::of(it, code));
            let (side, is_closed) = match comparison.op {
                BinOp::Eq(_) => {
                    return equal(left.clone(), right.clone()).or_else(|| equal(right, left));
                }
                BinOp::Lt(_) => (Ordering::Less, false),
                BinOp::Le(_) => (Ordering::Less, true),
                BinOp::Gt(_) => (Ordering::Greater, false),
                BinOp::Ge(_) => (Ordering::Greater, true),
                _ => return None,
            };
            let ordered = |inner: &Side, side, outer: &Side| {
                let limit = Limit {
                    side,
                    is_closed,
                    outer: outer.clone(),
                };
                (!inner.is_code() && all(inner, false) && all(outer, true)).then(|| Link {
                    inner: inner.clone(),
                    key: Key::Ordered(vec![limit]),
                })
            };
            ordered(&left, side, &right).or_else(|| ordered(&right, side.reverse(), &left))
        }
        _ => None,
    }
}
