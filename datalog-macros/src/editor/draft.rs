//! Reads a rule that may be half written, by its punctuation alone.
//!
//! To complete a word, rust-analyzer expands the text with and without a marker in it, and needs the two
//! expansions to agree up to there. So code is passed on as it is, whether or not it parses.

use proc_macro2::{Delimiter, Ident, Spacing, TokenStream, TokenTree};

use crate::syntax::{is_group, is_punct, is_word};

pub type Tokens = Vec<TokenTree>;

#[derive(Default)]
pub struct Clause {
    /// The parameters and results of a query, each as `name: Type`.
    pub signature: Vec<Tokens>,
    pub heads: Vec<Item>,
    pub body: Vec<Item>,
    pub tokens: TokenStream,
}

pub enum Item {
    Atom {
        name: Ident,
        arguments: Vec<Tokens>,
        binds: bool,
    },
    /// It may become an atom or a comparison.
    Word(Ident),
    Code(Tokens),
    Let(Tokens, Tokens),
    For(Tokens, Tokens),
    Aggregate {
        pattern: Tokens,
        function: Tokens,
        argument: TokenStream,
        over: Vec<Item>,
        default: Tokens,
    },
}

/// There are several where a `;` is missing.
pub fn clauses(statement: &[TokenTree]) -> Vec<Clause> {
    let mut tokens = statement;
    while let [pound, attribute, rest @ ..] = tokens
        && is_punct(pound, '#')
        && is_group(attribute, Delimiter::Bracket)
    {
        tokens = rest;
    }
    if let [rest @ .., end] = tokens
        && is_punct(end, ';')
    {
        tokens = rest;
    }
    let arrow = |tokens: &[TokenTree]| {
        tokens
            .windows(2)
            .position(|it| is_punct(&it[0], ':') && is_punct(&it[1], '-'))
    };
    let (conclusion, mut body) =
        arrow(tokens).map_or((tokens, &[][..]), |at| (&tokens[..at], &tokens[at + 2..]));
    let mut later = Vec::new();
    if let Some(next) = arrow(body).and_then(|at| at.checked_sub(2)) {
        (body, later) = (&body[..next], clauses(&body[next..]));
    }
    let mut clause = Clause {
        body: items(body, true),
        tokens: conclusion.iter().chain(body).cloned().collect(),
        ..Clause::default()
    };
    if matches!(conclusion, [word, TokenTree::Ident(_), ..] if is_word(word, "query")) {
        clause.signature = conclusion
            .iter()
            .flat_map(|it| split(&inside(it)))
            .collect();
    } else {
        clause.heads = items(conclusion, false);
    }
    later.insert(0, clause);
    later
}

fn inside(token: &TokenTree) -> Tokens {
    match token {
        TokenTree::Group(group) => group.stream().into_iter().collect(),
        _ => Vec::new(),
    }
}

/// At each `,` and `;` outside the angle brackets of a type.
fn split(tokens: &[TokenTree]) -> Vec<Tokens> {
    let (mut parts, mut part) = (Vec::new(), Tokens::new());
    let (mut depth, mut is_in_type) = (0_usize, false);
    for token in tokens {
        let follows = |mark| part.last().is_some_and(|it| is_punct(it, mark));
        is_in_type = is_in_type && !is_punct(token, '=') && !is_word(token, "in")
            || matches!(token, TokenTree::Punct(it) if it.as_char() == ':' && it.spacing() == Spacing::Alone)
                && !follows(':');
        if is_punct(token, '<') && (depth > 0 || is_in_type || follows(':')) {
            depth += 1;
        } else if is_punct(token, '>') && !follows('-') {
            depth = depth.saturating_sub(1);
        }
        if depth == 0 && (is_punct(token, ',') || is_punct(token, ';')) {
            parts.push(std::mem::take(&mut part));
            is_in_type = false;
        } else {
            part.push(token.clone());
        }
    }
    parts.extend((!part.is_empty()).then_some(part));
    parts
}

/// The branches of a disjunction stand side by side.
fn items(tokens: &[TokenTree], binds: bool) -> Vec<Item> {
    let mut found = Vec::new();
    for part in split(tokens) {
        let is_negated =
            matches!(&part[..], [bang, TokenTree::Ident(_), ..] if is_punct(bang, '!'));
        let around = |rest: &[TokenTree], is_middle: fn(&TokenTree) -> bool| {
            let at = rest.iter().position(is_middle)?;
            Some((rest[..at].to_vec(), rest[at + 1..].to_vec()))
        };
        found.push(match &part[usize::from(is_negated)..] {
            [] => continue,
            [group] if is_group(group, Delimiter::Parenthesis) => {
                found.extend(items(&inside(group), binds));
                continue;
            }
            [word, rest @ ..] if is_word(word, "if") => Item::Code(rest.to_vec()),
            [word, rest @ ..] if is_word(word, "for") => match around(rest, |it| is_word(it, "in"))
            {
                Some((pattern, values)) => Item::For(pattern, values),
                None => continue,
            },
            [word, rest @ ..] if is_word(word, "let") => match around(rest, |it| is_punct(it, '='))
            {
                Some((pattern, value)) => binding(pattern, value),
                None => continue,
            },
            [TokenTree::Ident(name)] => Item::Word(name.clone()),
            [TokenTree::Ident(name), group] if is_group(group, Delimiter::Parenthesis) => {
                Item::Atom {
                    name: name.clone(),
                    arguments: split(&inside(group)),
                    binds: binds && !is_negated,
                }
            }
            _ => Item::Code(part),
        });
    }
    found
}

fn binding(pattern: Tokens, value: Tokens) -> Item {
    let is_over = |it: &[TokenTree]| {
        is_group(&it[0], Delimiter::Parenthesis)
            && is_word(&it[1], "over")
            && is_group(&it[2], Delimiter::Brace)
    };
    let Some(at) = value.windows(3).position(is_over) else {
        return Item::Let(pattern, value);
    };
    Item::Aggregate {
        pattern,
        function: value[..at].to_vec(),
        argument: inside(&value[at]).into_iter().collect(),
        over: items(&inside(&value[at + 2]), true),
        default: value[at + 3..].iter().skip(1).cloned().collect(),
    }
}
