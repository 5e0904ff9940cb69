//! Lets a `for` take what Rust's own would: an iterator from a `let`, and references for a column of values.

use std::rc::Rc;

use syn::spanned::Spanned;
use syn::{Expr, Ident, parse_quote_spanned};

use super::names::as_variable;
use crate::names::{at, private, respan};
use crate::program::{Atom, Body, Code, Literal, LiteralKind, Pattern, Program, Term, VariableId};

/// The methods of an iterator that consume it, and that collections lack.
const ADAPTERS: [&str; 16] = [
    "chain",
    "cloned",
    "copied",
    "enumerate",
    "filter",
    "filter_map",
    "flat_map",
    "flatten",
    "map",
    "map_while",
    "rev",
    "skip",
    "step_by",
    "take",
    "take_while",
    "zip",
];

pub fn adapt(program: &Program, body: &mut Body, head: Option<&Atom>) {
    if has_generator(&body.literals) {
        let whole = body.clone();
        let read_later: Vec<VariableId> = head
            .iter()
            .flat_map(|it| &it.terms)
            .filter_map(Term::variable)
            .collect();
        adapt_literals(&mut body.literals, &read_later, &|pattern, values| {
            if let Some(column) = pattern
                .lone_variable()
                .filter(|_| pattern.ty.is_none())
                .and_then(|it| program.column_of(it, &whole, head))
            {
                let (span, expr, ty) = (at(values.expr.span()), &values.expr, &column.ty);
                let rt = respan(private(&program.header), span);
                values.expr = Rc::new(parse_quote_spanned! {span=>
                    #rt::items(#expr, |__item| {
                        #[allow(unused_imports)]
                        use #rt::{Referenced as _, Unrelated as _};
                        #rt::Item::<#ty, _>::of(&__item).take(__item)
                    })
                });
            }
        });
    }
}

fn has_generator(literals: &[Literal]) -> bool {
    literals.iter().any(|literal| {
        matches!(literal.kind, LiteralKind::For { .. })
            || literal
                .nested()
                .is_some_and(|it| has_generator(&it.literals))
    })
}

fn adapt_literals(
    literals: &mut Vec<Literal>,
    read_later: &[VariableId],
    fit: &dyn Fn(&Pattern, &mut Code),
) {
    while let Some((binding, consumer)) =
        (0..literals.len()).find_map(|it| Some((it, only_consumer(literals, it, read_later)?)))
    {
        let binding = literals.remove(binding);
        merge(binding, &mut literals[consumer - 1]);
    }
    for literal in literals {
        match &mut literal.kind {
            LiteralKind::For { pattern, values } if !matches!(*values.expr, Expr::Range(_)) => {
                fit(pattern, values);
            }
            LiteralKind::Absent(nested) => adapt_literals(&mut nested.literals, &nested.group, fit),
            LiteralKind::Aggregate(aggregate) => {
                let argument = aggregate.argument.iter().flat_map(Code::variables);
                let read_later: Vec<_> = argument
                    .chain(aggregate.over.group.iter().copied())
                    .collect();
                adapt_literals(&mut aggregate.over.literals, &read_later, fit);
            }
            _ => {}
        }
    }
}

/// The later `for` that consumes the variable of the `let` at `position`, where nothing else mentions it.
/// Other variables are cloned for each use, which an iterator may not allow.
fn only_consumer(
    literals: &[Literal],
    position: usize,
    read_later: &[VariableId],
) -> Option<usize> {
    let LiteralKind::Let { pattern, .. } = &literals[position].kind else {
        return None;
    };
    let variable = pattern
        .lone_variable()
        .filter(|it| !read_later.contains(it))?;
    let mentions = |(place, literal): (usize, &Literal)| {
        literal
            .mentions()
            .filter(|&it| it == variable)
            .map(move |_| place)
    };
    let places: Vec<usize> = literals.iter().enumerate().flat_map(mentions).collect();
    let &[first, consumer] = &places[..] else {
        return None;
    };
    let LiteralKind::For { values, .. } = &literals[consumer].kind else {
        return None;
    };
    let (name, _) = values.reads.iter().find(|(_, own)| *own == variable)?;
    let mut rest = Expr::clone(&values.expr);
    *source(&mut rest, name)? = Expr::PLACEHOLDER;
    let is_read_again = super::scan::scan(&rest)
        .free
        .iter()
        .any(|it| it.name == *name);
    (first == position && consumer > position && !is_read_again).then_some(consumer)
}

/// Where `name` starts the chain of adapters that is `expr`.
fn source<'e>(expr: &'e mut Expr, name: &Ident) -> Option<&'e mut Expr> {
    if as_variable(expr) == Some(name) {
        return Some(expr);
    }
    match expr {
        Expr::MethodCall(call) if ADAPTERS.iter().any(|it| call.method == it) => {
            source(&mut call.receiver, name)
        }
        _ => None,
    }
}

fn merge(binding: Literal, consumer: &mut Literal) {
    let (LiteralKind::Let { pattern, value }, LiteralKind::For { values, .. }) =
        (binding.kind, &mut consumer.kind)
    else {
        return;
    };
    let mut reads = values
        .reads
        .extract_if(.., |(_, it)| pattern.lone_variable() == Some(*it))
        .collect::<Vec<_>>();
    let (expr, ty) = (&value.expr, pattern.ty.iter());
    if let Some(place) = reads
        .pop()
        .and_then(|(name, _)| source(Rc::make_mut(&mut values.expr), &name))
    {
        *place =
            parse_quote_spanned!(at(expr.span())=> ::core::convert::identity #(::<#ty>)* (#expr));
    }
    for read in value.reads {
        if values.reads.iter().all(|(name, _)| *name != read.0) {
            values.reads.push(read);
        }
    }
    if let (Some(first), Some(second)) = (binding.text, &consumer.text) {
        consumer.text = Some(format!("{first}, {second}").into());
    }
}
