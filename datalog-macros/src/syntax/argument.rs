//! Atoms and their arguments.

use proc_macro2::{Span, TokenStream};
use syn::parse::discouraged::Speculative;
use syn::parse::{Parse, ParseStream, Parser};
use syn::{Expr, ExprPath, Ident, Pat, PatIdent, Token, parenthesized};

use super::split::between;
use super::{Argument, Atom, declaration, foreign};
use crate::diagnostics::Diagnostics;

pub fn atom(input: ParseStream, diagnostics: &mut Diagnostics) -> syn::Result<Atom> {
    let name: Ident = declaration::name(input, diagnostics)?;
    let content;
    parenthesized!(content in input);
    let mut arguments = Vec::new();
    while !content.is_empty() {
        foreign::pattern_mark(&content, diagnostics);
        arguments.push(argument(&content, &name)?);
        if !content.is_empty() {
            content.parse::<Token![,]>()?;
        }
    }
    Ok(Atom { name, arguments })
}

fn argument(input: ParseStream, relation: &Ident) -> syn::Result<Argument> {
    let start = input.cursor();
    let is_at_end = |input: ParseStream| input.is_empty() || input.peek(Token![,]);
    // Nearly every argument is one name, and syn takes long to rule out all else that it could start.
    let ahead = input.fork();
    if let Ok(ident) = ahead.parse::<Ident>()
        && is_at_end(&ahead)
    {
        input.advance_to(&ahead);
        let expr = ExprPath {
            attrs: Vec::new(),
            qself: None,
            path: ident.clone().into(),
        };
        let pat = PatIdent {
            attrs: Vec::new(),
            by_ref: None,
            mutability: None,
            ident,
            subpat: None,
        };
        return Ok(Argument::Either(
            Box::new(Expr::Path(expr)),
            Box::new(Pat::Ident(pat)),
        ));
    }
    let ahead = input.fork();
    if ahead.call(Pat::parse_multi).is_ok() && is_at_end(&ahead) {
        // Read again from the tokens alone, since a fork overlooks what is left over inside brackets.
        let tokens = between(start, ahead.cursor());
        if let Ok(pat) = Pat::parse_multi.parse2(tokens.clone()) {
            input.call(Pat::parse_multi)?;
            return Ok(match Expr::parse.parse2(tokens) {
                Ok(expr) => Argument::Either(Box::new(expr), Box::new(pat)),
                Err(_) => Argument::Pat(Box::new(pat)),
            });
        }
    }
    foreign::refuse_keyword(input)?;
    let expr = input.parse()?;
    if input.peek(Token![:]) {
        return Err(input.error(format!(
            "the arguments of an atom go by position, with no names or types\nhelp: to declare `{relation}`, put `input`, `output` or `relation` before it"
        )));
    }
    if !is_at_end(input) {
        return Err(input.error("expected `,` or `)` after an argument"));
    }
    Ok(Argument::Expr(expr))
}

/// `tokens`, if they are one whole argument.
pub fn lone_argument(tokens: TokenStream) -> Option<Argument> {
    let relation = Ident::new("relation", Span::call_site());
    (|input: ParseStream| argument(input, &relation))
        .parse2(tokens)
        .ok()
}
