//! Cuts tokens into statements, so that a mistake in one leaves the others readable.

use proc_macro2::{Delimiter, Spacing, Span, TokenStream, TokenTree};
use syn::buffer::Cursor;

use super::foreign;
use crate::diagnostics::Diagnostics;
use crate::limits;

/// Parts `<path of the runtime>; <rest>`.
pub fn split_runtime(tokens: TokenStream) -> (TokenStream, TokenStream) {
    let mut tokens = tokens.into_iter();
    let runtime = tokens
        .by_ref()
        .take_while(|token| !is_punct(token, ';'))
        .collect();
    (runtime, tokens.collect())
}

/// The length of the first statement of `tokens`, with its `;` if it has one.
pub fn statement_length(tokens: &[TokenTree]) -> usize {
    let mut is_header = false;
    for (position, token) in tokens.iter().enumerate() {
        is_header |= is_word(token, "struct");
        let ends_header = is_header && is_group(token, Delimiter::Brace) && {
            // Braces in the generics, as in `<const N: usize = { 1 }>`, end nothing.
            !tokens
                .get(position + 1)
                .is_some_and(|next| ";,>".chars().any(|mark| is_punct(next, mark)))
        };
        if is_punct(token, ';') || ends_header || is_full_stop(tokens, position) {
            return position + 1;
        }
    }
    tokens.len()
}

/// Whether this is a `.` that cannot be Rust, and so was meant to end a statement.
fn is_full_stop(tokens: &[TokenTree], position: usize) -> bool {
    let is_joined = |token: &TokenTree| matches!(token, TokenTree::Punct(punct) if punct.as_char() == '.' && punct.spacing() == Spacing::Joint);
    if position == 0 || !is_punct(&tokens[position], '.') || is_joined(&tokens[position - 1]) {
        return false;
    }
    match &tokens[position + 1..] {
        [] => true,
        [next, ..] if is_punct(next, '.') => !is_joined(&tokens[position]),
        [next, ..] if is_punct(next, '#') || is_punct(next, ':') => true,
        [TokenTree::Ident(_), TokenTree::Group(_), colon, dash, ..] => {
            is_punct(colon, ':') && is_punct(dash, '-')
        }
        _ => false,
    }
}

/// Takes the `;` off a statement. Returns whether it had an end.
pub fn strip_end<'a>(
    statement: &'a [TokenTree],
    diagnostics: &mut Diagnostics,
) -> (&'a [TokenTree], bool) {
    match statement {
        [rest @ .., last] if is_punct(last, ';') => (rest, true),
        [rest @ .., last] if is_punct(last, '.') => {
            diagnostics.at(last.span(), foreign::FULL_STOP);
            (rest, true)
        }
        _ => (statement, false),
    }
}

/// The first bracket that lies deeper than the limit.
pub fn too_deep(tokens: impl IntoIterator<Item = TokenTree>, depth: usize) -> Option<Span> {
    tokens.into_iter().find_map(|token| match token {
        TokenTree::Group(group) if depth == limits::NESTING => Some(group.span_open()),
        TokenTree::Group(group) => too_deep(group.stream(), depth + 1),
        _ => None,
    })
}

pub fn between(mut start: Cursor, end: Cursor) -> TokenStream {
    let mut tokens = TokenStream::new();
    while start < end
        && let Some((token, next)) = start.token_tree()
    {
        tokens.extend([token]);
        start = next;
    }
    tokens
}

pub fn is_punct(token: &TokenTree, mark: char) -> bool {
    matches!(token, TokenTree::Punct(punct) if punct.as_char() == mark)
}

pub fn is_word(token: &TokenTree, word: &str) -> bool {
    matches!(token, TokenTree::Ident(ident) if ident == word)
}

pub fn is_group(token: &TokenTree, delimiter: Delimiter) -> bool {
    matches!(token, TokenTree::Group(group) if group.delimiter() == delimiter)
}

/// The cursor after `marks`, if they come next.
pub fn after_marks<'a>(cursor: Cursor<'a>, marks: &str) -> Option<Cursor<'a>> {
    marks.chars().try_fold(cursor, |cursor, mark| {
        let (punct, rest) = cursor.punct()?;
        (punct.as_char() == mark).then_some(rest)
    })
}

/// The cursor after `word`, if it comes next.
pub fn after_word<'a>(cursor: Cursor<'a>, word: &str) -> Option<Cursor<'a>> {
    let (ident, rest) = cursor.ident()?;
    (ident == word).then_some(rest)
}

/// Whether `word` comes next and then a name, as where it opens a phrase and is no variable.
pub fn opens_phrase(cursor: Cursor, word: &str) -> bool {
    let next = after_word(cursor, word).and_then(Cursor::ident);
    next.is_some_and(|(next, _)| next != "as")
}

/// The cursor after `name(...)`, if that comes next.
pub fn after_atom(cursor: Cursor) -> Option<Cursor> {
    let (_, rest) = cursor.ident()?;
    Some(rest.group(Delimiter::Parenthesis)?.2)
}

/// Consumes `marks` if they come next, and returns them.
pub fn take_marks(input: syn::parse::ParseStream, marks: &str) -> Option<TokenStream> {
    input
        .step(|cursor| match after_marks(*cursor, marks) {
            Some(rest) => Ok((between(*cursor, rest), rest)),
            None => Err(cursor.error(marks)),
        })
        .ok()
}
