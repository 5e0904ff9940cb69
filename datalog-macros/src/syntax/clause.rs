//! Facts, rules, constraints and queries.

use proc_macro2::TokenStream;
use quote::quote_spanned;
use syn::buffer::Cursor;
use syn::parse::{ParseStream, Parser};
use syn::{Attribute, Ident, Meta, Token, token};

use super::split::{after_atom, after_marks, after_word, between, take_marks};
use super::{
    Aggregate, Atom, Clause, Conclusion, Item, ItemKind, Signature, argument, body, declaration,
    foreign, text,
};
use crate::diagnostics::Diagnostics;
use crate::program::Source;

/// Adds the clause even where its body is broken, since a query's method must still exist.
pub fn clause(
    attributes: Vec<Attribute>,
    input: ParseStream,
    clauses: &mut Vec<Clause>,
    diagnostics: &mut Diagnostics,
) -> syn::Result<()> {
    let (start, span) = (input.cursor(), input.span());
    let mut compared = Vec::new();
    let conclusion = if is_subsumption(start) {
        compared = compared_rows(input, diagnostics)?;
        Conclusion::Dominated
    } else if after_marks(start, ":-").is_some() {
        Conclusion::Violation
    } else if after_word(start, "minimize").is_some() && after_atom(start).is_none() {
        Conclusion::Cost
    } else if after_word(start, "query").is_some() && after_atom(start).is_none() {
        Conclusion::Answer(signature(input, diagnostics)?)
    } else {
        Conclusion::Heads(heads(input, diagnostics)?)
    };

    let body = if let Conclusion::Cost = conclusion {
        objective(input, diagnostics)
    } else if take_marks(input, ":-").is_some() || foreign::arrow(input, diagnostics) {
        body::rule_body(input, diagnostics)
    } else if let Conclusion::Answer(_) = conclusion {
        Err(input.error(format!(
            "expected `:-` and the body of the query\n{QUERY_HELP}"
        )))
    } else if input.peek(Token![if]) {
        Err(input.error("a rule is written `head :- body;`\nhelp: write `:-` in place of this `if`, and bind each variable with an atom, as in `a(x) :- b(x), x > 1;`"))
    } else if input.is_empty()
        || input.peek(Token![.])
        || input.peek(Ident)
        || input.peek(Token![#])
    {
        Ok(Vec::new())
    } else if input.peek(Token![->]) || input.peek(Token![=>]) {
        Err(input.error("a rule is written `head :- body;`\nhelp: the conclusion comes first, as in `path(x, y) :- edge(x, y);`"))
    } else {
        Err(input.error("expected `:-` and a body, or `;` to end a fact"))
    };
    let (body, result) = match body {
        Ok(body) => (Some(compared.into_iter().chain(body).collect()), Ok(())),
        Err(error) => (None, Err(error)),
    };
    let is_guess = attributes.iter().any(|it| it.path().is_ident("guess"));
    // A cursor that has passed the whole rest no longer compares with others.
    let tokens = if input.is_empty() {
        start.token_stream()
    } else {
        between(start, input.cursor())
    };
    let text = format!(
        "{}{};",
        if is_guess { "#[guess] " } else { "" },
        text(tokens)
    )
    .into();
    let source = Source {
        text,
        span,
        outside: None,
        is_guess,
        is_subsumption: matches!(conclusion, Conclusion::Dominated),
        is_monotone: attributes.iter().any(|it| it.path().is_ident("monotone")),
        lint_levels: attributes.iter().filter_map(lint_level).collect(),
    };
    clauses.push(Clause {
        attributes,
        conclusion,
        body,
        source,
    });
    result
}

/// `a(x) <= b(x);` is more likely a rule with another language's arrow.
fn is_subsumption(start: Cursor) -> bool {
    let right = after_atom(start).and_then(|rest| after_marks(rest, "<="));
    let name = |atom: Cursor| atom.ident().map(|(name, _)| name);
    right.is_some_and(|right| {
        after_atom(right).is_some_and(|rest| {
            after_marks(rest, ":-").is_some() || rest.eof() && name(start) == name(right)
        })
    })
}

fn compared_rows(input: ParseStream, diagnostics: &mut Diagnostics) -> syn::Result<Vec<Item>> {
    let mut row = || {
        let (start, span) = (input.cursor(), input.span());
        let kind = ItemKind::Positive(argument::atom(input, diagnostics)?);
        let text = text(between(start, input.cursor())).into();
        syn::Result::Ok(Item { kind, text, span })
    };
    let left = row()?;
    take_marks(input, "<=");
    Ok(vec![left, row()?])
}

fn objective(input: ParseStream, diagnostics: &mut Diagnostics) -> syn::Result<Vec<Item>> {
    let span = input.parse::<Ident>()?.span();
    let aggregate: TokenStream = input.parse()?;
    let as_body = |input: ParseStream| body::rule_body(input, diagnostics);
    let items = as_body.parse2(quote_spanned!(span=> let _ = #aggregate))?;
    let is_sum = |it: &Aggregate| {
        it.default.is_none() && (it.function.is_ident("sum") || it.function.is_ident("count"))
    };
    match &items[..] {
        [
            Item {
                kind: ItemKind::Aggregate(_, aggregate),
                ..
            },
        ] if is_sum(aggregate) => Ok(items),
        _ => Err(syn::Error::new(
            span,
            "`minimize` takes one `sum` or `count`\nhelp: write `minimize sum(w) over { chosen(x), weight(x, w) };`, with `-w` to maximise",
        )),
    }
}

/// A rule is emitted more than once, and not every copy would meet an `expect`. So that becomes `allow`.
pub fn lint_level(attribute: &Attribute) -> Option<Attribute> {
    let mut attribute = attribute.clone();
    let Meta::List(list) = &mut attribute.meta else {
        return None;
    };
    let level = list.path.get_ident()?;
    if level == "expect" {
        list.path = Ident::new("allow", level.span()).into();
    }
    ["allow", "warn", "deny"]
        .iter()
        .any(|it| list.path.is_ident(it))
        .then_some(attribute)
}

const QUERY_HELP: &str =
    "help: a query is written `query reachable(start: u32) -> (to: u32) :- path(start, to);`";

fn signature(input: ParseStream, diagnostics: &mut Diagnostics) -> syn::Result<Signature> {
    input.parse::<Ident>()?;
    let name = declaration::name(input, diagnostics)?;
    let columns = |what: &str| {
        if !input.peek(token::Paren) {
            return Err(input.error(format!(
                "expected the {what} of the query, in parentheses\n{QUERY_HELP}"
            )));
        }
        declaration::columns(input)
    };
    let parameters = columns("parameters")?;
    let results = match input.parse::<Option<Token![->]>>()? {
        Some(_) => columns("results")?,
        None => Vec::new(),
    };
    Ok(Signature {
        name,
        parameters,
        results,
    })
}

fn heads(input: ParseStream, diagnostics: &mut Diagnostics) -> syn::Result<Vec<Atom>> {
    let mut heads = Vec::new();
    loop {
        if after_atom(input.cursor()).is_none() {
            return Err(foreign::not_a_head(input));
        }
        heads.push(argument::atom(input, diagnostics)?);
        if input.parse::<Option<Token![,]>>()?.is_none() {
            return Ok(heads);
        }
    }
}
