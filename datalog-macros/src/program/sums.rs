//! Counts and sums over guesses. No rule can have their value, only a comparison of it with a bound.

use std::rc::Rc;

use syn::{BinOp, Expr, Pat};

use super::{
    Aggregate, AggregateFunction, Atom, Body, Code, Column, Dependence, Literal, LiteralKind,
    Program, Use, VariableId, atoms, column_for, schedule,
};

/// An aggregate that reads a relation whose rows differ among the stable models.
pub struct OpenSum<'a> {
    pub aggregate: &'a Aggregate,
    pub group: Vec<(VariableId, Column)>,
    /// The variables that tell its bindings apart.
    pub own: Vec<(VariableId, Column)>,
    pub comparisons: Vec<Comparison>,
}

/// The aggregate's result stands on the left.
pub struct Comparison {
    /// Of the literal that compares, which may be the aggregate itself.
    pub position: usize,
    pub operator: Operator,
    pub bound: Code,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Operator {
    Less,
    AtMost,
    Equal,
    Unequal,
    AtLeast,
    Greater,
}

pub enum Refusal {
    /// It is no `count` or `sum`, has an `else`, or holds another such aggregate.
    Function,
    /// Its result is used, and not only compared.
    Value,
    Untyped(VariableId),
}

pub fn aggregates_open(dependence: &Dependence, literal: &Literal) -> bool {
    let read = atoms(std::slice::from_ref(literal));
    (read.iter()).any(|(atom, how)| *how == Use::Aggregated && dependence.is_open(atom.relation))
}

/// For a `position` whose literal [`aggregates_open`] relations.
pub fn open_sum<'a>(
    program: &Program,
    dependence: &Dependence,
    head: Option<&Atom>,
    body: &'a Body,
    position: usize,
) -> Result<OpenSum<'a>, Refusal> {
    let Some(LiteralKind::Aggregate(aggregate)) = body.literals.get(position).map(|it| &it.kind)
    else {
        return Err(Refusal::Function);
    };
    let inner = &aggregate.over.literals;
    if !matches!(
        aggregate.function,
        AggregateFunction::Count | AggregateFunction::Sum
    ) || aggregate.is_optional
        || inner.iter().any(|it| aggregates_open(dependence, it))
    {
        return Err(Refusal::Function);
    }
    let comparisons =
        comparisons(dependence, head, body, position, aggregate).ok_or(Refusal::Value)?;

    let whole = Body {
        literals: [&body.literals[..], inner].concat(),
        ..body.clone()
    };
    let typed = |&variable: &VariableId| {
        let column = column_for(program, head, &whole, variable);
        Ok((variable, column.ok_or(Refusal::Untyped(variable))?))
    };
    let varies = |it: &&Literal| it.as_positive().is_some() || it.is_generator();
    let mut own: Vec<VariableId> = inner
        .iter()
        .filter(varies)
        .flat_map(Literal::binds)
        .collect();
    own.retain(|it| !aggregate.over.group.contains(it));
    own.sort_unstable();
    own.dedup();
    Ok(OpenSum {
        aggregate,
        group: aggregate
            .over
            .group
            .iter()
            .map(typed)
            .collect::<Result<_, _>>()?,
        own: own.iter().map(typed).collect::<Result<_, _>>()?,
        comparisons,
    })
}

fn comparisons(
    dependence: &Dependence,
    head: Option<&Atom>,
    body: &Body,
    position: usize,
    aggregate: &Aggregate,
) -> Option<Vec<Comparison>> {
    let equal_to = |bound| {
        Some(vec![Comparison {
            position,
            operator: Operator::Equal,
            bound,
        }])
    };
    let result = match &*aggregate.result.pat {
        Pat::Wild(_) => return Some(Vec::new()),
        Pat::Lit(number) => {
            let expr = Rc::new(Expr::Lit(number.clone()));
            return equal_to(Code {
                expr,
                reads: Vec::new(),
            });
        }
        _ => aggregate.result.lone_variable()?,
    };
    let mut others = body.literals.clone();
    others.retain(|it| !aggregates_open(dependence, it));
    let known = schedule(&others, &[]).bound;
    if !aggregate.over.group.iter().all(|it| known.contains(it)) {
        return None;
    }
    if known.contains(&result) {
        return equal_to(variable_code(result));
    }
    if head.is_some_and(|head| head.variables().any(|it| it == result)) {
        return None;
    }
    let uses = (0..body.literals.len())
        .filter(|&it| it != position && body.literals[it].mentions().any(|own| own == result));
    let compare = |position: usize| {
        let (operator, bound) = as_comparison(&body.literals[position], result)?;
        let is_known = bound.variables().all(|it| known.contains(&it));
        is_known.then_some(Comparison {
            position,
            operator,
            bound,
        })
    };
    uses.map(compare).collect()
}

fn variable_code(variable: VariableId) -> Code {
    let name = syn::Ident::new("__bound", proc_macro2::Span::mixed_site());
    Code {
        expr: Rc::new(syn::parse_quote!(#name)),
        reads: vec![(name, variable)],
    }
}

/// Reads `literal` as `result <operator> <bound>`.
fn as_comparison(literal: &Literal, result: VariableId) -> Option<(Operator, Code)> {
    use Operator::{AtLeast, AtMost, Equal, Greater, Less, Unequal};
    let code = match literal.kind {
        LiteralKind::Equality {
            left,
            right,
            is_equal,
        } => {
            let other = if left == result { right } else { left };
            return Some((if is_equal { Equal } else { Unequal }, variable_code(other)));
        }
        LiteralKind::Condition(ref code) => code,
        _ => return None,
    };
    let mut expr = &*code.expr;
    while let Expr::Paren(syn::ExprParen { expr: inner, .. })
    | Expr::Group(syn::ExprGroup { expr: inner, .. }) = expr
    {
        expr = inner;
    }
    let Expr::Binary(binary) = expr else {
        return None;
    };
    let (operator, mirrored) = match binary.op {
        BinOp::Lt(_) => (Less, Greater),
        BinOp::Le(_) => (AtMost, AtLeast),
        BinOp::Eq(_) => (Equal, Equal),
        BinOp::Ne(_) => (Unequal, Unequal),
        BinOp::Ge(_) => (AtLeast, AtMost),
        BinOp::Gt(_) => (Greater, Less),
        _ => return None,
    };
    let (name, _) = code.reads.iter().find(|(_, it)| *it == result)?;
    let is_result = |side: &Expr| matches!(side, Expr::Path(path) if path.path.is_ident(name));
    let (operator, bound) = match (is_result(&binary.left), is_result(&binary.right)) {
        (true, false) => (operator, &binary.right),
        (false, true) => (mirrored, &binary.left),
        _ => return None,
    };
    let mut reads = code.reads.clone();
    if !mentions(quote::ToTokens::to_token_stream(bound), name) {
        reads.retain(|(_, it)| *it != result);
    }
    let expr = Rc::new((**bound).clone());
    Some((operator, Code { expr, reads }))
}

/// Whether `name` stands in `tokens`, other than as a field or a method.
fn mentions(tokens: proc_macro2::TokenStream, name: &syn::Ident) -> bool {
    use proc_macro2::TokenTree::{Group, Ident, Punct};
    let mut follows_dot = false;
    tokens.into_iter().any(|token| {
        let is_member = std::mem::replace(
            &mut follows_dot,
            matches!(&token, Punct(it) if it.as_char() == '.'),
        );
        match token {
            Group(group) => mentions(group.stream(), name),
            Ident(ident) => !is_member && ident == *name,
            _ => false,
        }
    })
}
