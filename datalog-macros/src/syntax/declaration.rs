//! The `struct` line and the declarations of relations.

use proc_macro2::TokenStream;
use syn::buffer::Cursor;
use syn::ext::IdentExt;
use syn::parse::ParseStream;
use syn::{Attribute, FieldsNamed, Generics, Ident, Token, Visibility, parenthesized, token};

use super::split::{after_atom, after_word};
use super::{Column, Declaration, Header, foreign};
use crate::diagnostics::{Diagnostics, nearest};

const ROLES: [&str; 3] = ["input", "output", "relation"];

/// Also returns whether it ends in braces.
pub fn header(
    attributes: Vec<Attribute>,
    visibility: Visibility,
    input: ParseStream,
    diagnostics: &mut Diagnostics,
) -> syn::Result<(Header, bool)> {
    input.parse::<Token![struct]>()?;
    let name = name(input, diagnostics)?;
    let mut generics: Generics = input.parse()?;
    if input.peek(token::Paren) {
        return Err(input.error(format!(
            "the `struct` line names the program, and its parameters have names: `struct {name} {{ limit: u32 }}`\nhelp: a relation is declared as `input edge(u32, u32);`"
        )));
    }
    generics.where_clause = input.parse()?;
    let has_braces = input.peek(token::Brace);
    let parameters = if has_braces {
        input.parse::<FieldsNamed>()?.named.into_iter().collect()
    } else {
        Vec::new()
    };
    Ok((
        Header {
            attributes,
            visibility,
            name,
            generics,
            parameters,
        },
        has_braces,
    ))
}

/// Two names in a row begin a declaration, unless they begin a query or a negation.
pub fn comes_next(cursor: Cursor) -> bool {
    cursor.ident().is_some_and(|(first, rest)| {
        !["query", "not", "minimize"].iter().any(|it| first == it) && rest.ident().is_some()
    })
}

pub fn relation(
    attributes: Vec<Attribute>,
    input: ParseStream,
    diagnostics: &mut Diagnostics,
) -> syn::Result<Declaration> {
    let first = input.call(Ident::parse_any)?;
    let mut role = first.to_string();
    if !ROLES.contains(&role.as_str()) {
        let Some(meant) = nearest(&role, ROLES).or((role == "lattice").then_some("relation"))
        else {
            return Err(syn::Error::new(
                first.span(),
                foreign::unknown_statement(&role),
            ));
        };
        diagnostics.on(&first, foreign::unknown_role(&role, meant));
        meant.clone_into(&mut role);
    }
    let (mut is_input, mut is_output) = (role == "input", role == "output");
    while after_atom(input.cursor()).is_none()
        && ROLES
            .iter()
            .any(|role| after_word(input.cursor(), role).is_some())
    {
        let next: Ident = input.parse()?;
        if next == "relation" || next == role || role == "relation" {
            diagnostics.between(first.span(), next.span(), "a relation is declared with one of `input`, `output`, `input output` and `relation`");
        }
        is_input |= next == "input";
        is_output |= next == "output";
    }

    let name = name(input, diagnostics)?;
    let columns = if input.peek(token::Paren) {
        let content;
        parenthesized!(content in input);
        let columns = column_list(&content);
        content.parse::<TokenStream>()?;
        columns
    } else {
        input.parse::<TokenStream>()?;
        Err(syn::Error::new(
            name.span(),
            format!(
                "expected the columns of `{name}` after its name\nhelp: write `{role} {name}(u32, String);` with their types, or `{role} {name}();` for none"
            ),
        ))
    };
    if let Err(error) = &columns {
        diagnostics.add(error.clone());
    }
    if input.peek(Token![=]) {
        diagnostics.at(input.span(), foreign::initial_rows(&name));
        input.parse::<TokenStream>()?;
    }
    Ok(Declaration {
        attributes,
        is_input,
        is_output,
        name,
        columns,
        is_default: false,
    })
}

/// `(name: Type, Type)`.
pub fn columns(input: ParseStream) -> syn::Result<Vec<Column>> {
    let content;
    parenthesized!(content in input);
    column_list(&content)
}

fn column_list(input: ParseStream) -> syn::Result<Vec<Column>> {
    let mut columns = Vec::new();
    while !input.is_empty() {
        let attributes = input.call(Attribute::parse_outer)?;
        let is_named =
            input.peek(Ident::peek_any) && input.peek2(Token![:]) && !input.peek2(Token![::]);
        let mut name = None;
        if is_named {
            // A column's name is only a label, so a keyword will do.
            name = Some(input.call(Ident::parse_any)?);
            input.parse::<Token![:]>()?;
        }
        let ty = input.parse().map_err(|error| {
            syn::Error::new(
                error.span(),
                "expected the type of a column, as in `from: u32` or `u32`",
            )
        })?;
        columns.push(Column {
            attributes,
            name,
            ty,
        });
        if !input.is_empty() && input.parse::<Option<Token![,]>>()?.is_none() {
            return Err(input
                .error("expected `,` or `)`\nhelp: a column is written `name: Type` or `Type`"));
        }
    }
    Ok(columns)
}

/// A name. A keyword is reported, and read as the raw identifier that would fix it.
pub fn name(input: ParseStream, diagnostics: &mut Diagnostics) -> syn::Result<Ident> {
    if input.peek(Ident) {
        return input.parse();
    }
    let word = input
        .call(Ident::parse_any)
        .map_err(|error| syn::Error::new(error.span(), "expected a name"))?;
    let text = word.to_string();
    if ["_", "self", "Self", "super", "crate"].contains(&text.as_str()) {
        return Err(syn::Error::new(
            word.span(),
            format!("`{word}` cannot be a name"),
        ));
    }
    diagnostics.on(
        &word,
        format!("`{word}` is a Rust keyword\nhelp: write `r#{word}`"),
    );
    Ok(Ident::new_raw(&text, word.span()))
}
