//! The items of a body.

use std::rc::Rc;

use proc_macro2::Delimiter;
use syn::buffer::Cursor;
use syn::parse::ParseStream;
use syn::spanned::Spanned;
use syn::{Expr, ExprTuple, Ident, Pat, Token, braced, parenthesized, token};

use super::split::{after_atom, after_marks, after_word, between, opens_phrase};
use super::{Aggregate, Binder, Item, ItemKind, argument, as_comparison, bare, foreign, text};
use crate::diagnostics::Diagnostics;

/// Stops where the next statement seems to begin, for the caller to report the missing `;`.
pub fn rule_body(input: ParseStream, diagnostics: &mut Diagnostics) -> syn::Result<Vec<Item>> {
    conjunction(input, diagnostics, |input| {
        input.peek(Token![.]) || input.peek(Token![#]) || begins_statement(input.cursor())
    })
}

fn begins_statement(cursor: Cursor) -> bool {
    let is_declaration = ["input", "output", "relation", "query"]
        .iter()
        .any(|word| opens_phrase(cursor, word));
    is_declaration || after_marks(after_atom(cursor).unwrap_or(cursor), ":-").is_some()
}

fn conjunction(
    input: ParseStream,
    diagnostics: &mut Diagnostics,
    ends: fn(ParseStream) -> bool,
) -> syn::Result<Vec<Item>> {
    let mut items = Vec::new();
    loop {
        items.push(item(input, diagnostics)?);
        if input.is_empty() || ends(input) {
            return Ok(items);
        }
        if input.peek(Token![,]) {
            let comma: Token![,] = input.parse()?;
            if begins_statement(input.cursor()) {
                return Err(syn::Error::new(
                    comma.span,
                    "expected `;` in place of this `,`, since another statement follows",
                ));
            }
            if input.is_empty() || input.peek(Token![;]) {
                return Ok(items);
            }
        } else {
            foreign::separator(input, diagnostics)?;
        }
    }
}

/// `a, b; c`, up to the end of the brackets.
fn branches(input: ParseStream, diagnostics: &mut Diagnostics) -> syn::Result<Vec<Vec<Item>>> {
    let mut branches = Vec::new();
    loop {
        branches.push(conjunction(input, diagnostics, |input| {
            input.peek(Token![;])
        })?);
        input.parse::<Option<Token![;]>>()?;
        if input.is_empty() {
            return Ok(branches);
        }
    }
}

fn item(input: ParseStream, diagnostics: &mut Diagnostics) -> syn::Result<Item> {
    let (start, span) = (input.cursor(), input.span());
    let kind = item_kind(input, diagnostics)?;
    Ok(Item {
        kind,
        text: text(between(start, input.cursor())).into(),
        span,
    })
}

fn item_kind(input: ParseStream, diagnostics: &mut Diagnostics) -> syn::Result<ItemKind> {
    let cursor = input.cursor();
    if input.is_empty() || input.peek(Token![,]) || input.peek(Token![;]) {
        return Err(syn::Error::new(
            input.span(),
            "expected an atom such as `edge(x, y)`, a comparison, `if`, `let` or `for`",
        ));
    }
    if input.peek(Token![if]) {
        let keyword: Token![if] = input.parse()?;
        if !input.peek(Token![let]) {
            return Ok(ItemKind::Condition(input.parse()?));
        }
        diagnostics.at(keyword.span, foreign::IF_LET);
    }
    if input.peek(Token![let]) {
        return binding(input, diagnostics);
    }
    if input.parse::<Option<Token![for]>>()?.is_some() {
        let binder = binder(input)?;
        input.parse::<Token![in]>()?;
        return Ok(ItemKind::For(binder, input.parse()?));
    }
    if after_marks(cursor, "!").and_then(after_atom).is_some() && !is_comparison(input) {
        input.parse::<Token![!]>()?;
        return Ok(ItemKind::Negative(argument::atom(input, diagnostics)?));
    }
    if foreign::negation(input, diagnostics) {
        return Ok(ItemKind::Negative(argument::atom(input, diagnostics)?));
    }
    if after_atom(cursor).is_some() && !is_comparison(input) && !foreign::is_method_call(cursor) {
        let atom = argument::atom(input, diagnostics)?;
        return Ok(ItemKind::Positive(atom));
    }
    if cursor.group(Delimiter::Parenthesis).is_some() && !is_comparison(input) {
        let content;
        parenthesized!(content in input);
        return Ok(ItemKind::Disjunction(branches(&content, diagnostics)?));
    }
    comparison(input)
}

/// Whether what begins like an atom or a disjunction goes on, as `len(x) < 3` or `(a + b) * 2 < c` do.
fn is_comparison(input: ParseStream) -> bool {
    let cursor = after_marks(input.cursor(), "!").unwrap_or(input.cursor());
    let rest = after_atom(cursor).or_else(|| Some(cursor.group(Delimiter::Parenthesis)?.2));
    // After an atom, `|` is more likely meant as "or".
    let or = if after_atom(cursor).is_some() {
        "|"
    } else {
        "||"
    };
    let may_go_on = rest.is_some_and(|rest| {
        !rest.eof()
            && [",", ";", "&&", or]
                .iter()
                .all(|marks| after_marks(rest, marks).is_none())
    });
    let ahead = input.fork();
    may_go_on
        && ahead.parse().is_ok_and(|expr: Expr| {
            matches!(expr, Expr::Binary(_)) && as_comparison(&expr).is_some()
        })
}

fn comparison(input: ParseStream) -> syn::Result<ItemKind> {
    foreign::refuse_item(input)?;
    let expr: Box<Expr> = input.parse()?;
    if as_comparison(&expr).is_none() {
        return Err(foreign::not_an_item(&expr));
    }
    Ok(ItemKind::Comparison(expr))
}

fn binder(input: ParseStream) -> syn::Result<Binder> {
    foreign::refuse_keyword(input)?;
    let pat = Box::new(input.call(Pat::parse_multi_with_leading_vert)?);
    let ty = match input.parse::<Option<Token![:]>>()? {
        Some(_) => Some(Rc::new(input.parse()?)),
        None => None,
    };
    Ok(Binder { pat, ty })
}

fn binding(input: ParseStream, diagnostics: &mut Diagnostics) -> syn::Result<ItemKind> {
    input.parse::<Token![let]>()?;
    let binder = binder(input)?;
    input.parse::<Token![=]>()?;
    foreign::refuse_aggregate(input.cursor())?;
    let value: Box<Expr> = input.parse()?;
    if input.peek(Token![else]) {
        return Err(input.error("a `let` in a rule has no `else`\nhelp: remove it; where the pattern does not match, the rule derives nothing"));
    }
    if input.peek(Token![in]) {
        return Err(input.error(foreign::AGGREGATE));
    }
    if after_word(input.cursor(), "over").is_none() {
        return Ok(ItemKind::Let(binder, value));
    }

    let over: Ident = input.parse()?;
    let misshapen = |span| syn::Error::new(span, foreign::AGGREGATE);
    let Expr::Call(call) = bare(&value) else {
        return Err(misshapen(value.span()));
    };
    let function = match bare(&call.func) {
        Expr::Path(function) if function.qself.is_none() => function.path.clone(),
        other => return Err(misshapen(other.span())),
    };
    if !input.peek(token::Brace) {
        return Err(misshapen(over.span()));
    }
    let argument = match call.args.len() {
        0 | 1 => call.args.first().cloned(),
        _ => Some(Expr::Tuple(ExprTuple {
            attrs: Vec::new(),
            paren_token: call.paren_token,
            elems: call.args.clone(),
        })),
    };

    let content;
    braced!(content in input);
    let (start, span) = (content.cursor(), content.span());
    let mut branches = branches(&content, diagnostics)?;
    let over = if branches.len() == 1 {
        branches.remove(0)
    } else {
        let text = text(between(start, content.cursor())).into();
        vec![Item {
            kind: ItemKind::Disjunction(branches),
            text,
            span,
        }]
    };
    let default = match input.parse::<Option<Token![else]>>()? {
        Some(_) => Some(input.parse()?),
        None => None,
    };
    Ok(ItemKind::Aggregate(
        binder,
        Aggregate {
            function,
            argument: argument.map(Box::new),
            over,
            default,
        },
    ))
}
