//! One rule as the body of a method: its variables, then its atoms, then its code and its heads.

use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use quote::{ToTokens, format_ident, quote};
use syn::parse::{ParseStream, Parser};
use syn::visit_mut::{self, VisitMut};
use syn::{Pat, Token, Type};

use super::detach;
use super::draft::{Clause, Item, Tokens};
use crate::names::internal;
use crate::program::{Relation, receiver};
use crate::resolve::{Place, Shape, is_variable, key, pattern_variables, shape, with_receiver};
use crate::syntax::{Argument, lone_argument};

pub fn body(clause: &Clause, relations: &[Relation]) -> TokenStream {
    let mut writer = Writer {
        clause,
        relations,
        scope: Vec::new(),
    };
    let mut statements = TokenStream::new();
    for column in &clause.signature {
        if let [TokenTree::Ident(name), ty @ ..] = &column[..]
            && !writer.scope.contains(&key(name))
        {
            writer.scope.push(key(name));
            statements.extend(quote!(let #name #(#ty)* = __any();));
        }
    }
    statements.extend(writer.block(&clause.body, &clause.heads));
    statements
}

fn code(tokens: &[TokenTree]) -> TokenStream {
    with_receiver(tokens.iter().cloned().collect())
}

fn argument(tokens: &[TokenTree]) -> Option<Argument> {
    lone_argument(tokens.iter().cloned().collect())
}

/// `pattern` or `pattern: Type`.
fn binder(tokens: &[TokenTree]) -> Option<(Pat, Option<Type>)> {
    let parser = |input: ParseStream| {
        let pat = input.call(Pat::parse_multi_with_leading_vert)?;
        let colon: Option<Token![:]> = input.parse()?;
        Ok((pat, colon.map(|_| input.parse()).transpose()?))
    };
    parser.parse2(tokens.iter().cloned().collect()).ok()
}

fn occurrences(tokens: TokenStream, name: &Ident) -> usize {
    let of_token = |token| match token {
        TokenTree::Group(group) => occurrences(group.stream(), name),
        TokenTree::Ident(own) => usize::from(own == *name),
        TokenTree::Literal(text) => usize::from(text.to_string().contains(&format!("{{{name}"))),
        TokenTree::Punct(_) => 0,
    };
    tokens.into_iter().map(of_token).sum()
}

struct Writer<'a> {
    clause: &'a Clause,
    relations: &'a [Relation],
    scope: Vec<String>,
}

impl Writer<'_> {
    fn relation(&self, name: &Ident) -> Option<&Relation> {
        self.relations.iter().find(|it| key(&it.name) == key(name))
    }

    fn column_type(&self, relation: &Ident, column: usize) -> TokenStream {
        let column = self
            .relation(relation)
            .and_then(|it| it.columns.get(column));
        column.map_or(quote!(_), |it| detach(it.ty.to_token_stream()))
    }

    fn block(&mut self, items: &[Item], heads: &[Item]) -> TokenStream {
        let (atoms, others): (Vec<&Item>, Vec<&Item>) = items
            .iter()
            .partition(|it| matches!(it, Item::Atom { binds: true, .. }));
        let ordered = || atoms.iter().chain(&others).copied().chain(heads);
        let mut statements: TokenStream = ordered().map(|item| self.declare(item, 2)).collect();
        for item in ordered() {
            // A name that stands only once may be half typed. Its use comes first, so that it completes as a use.
            statements.extend([self.item(item), self.declare(item, 1)]);
        }
        statements
    }

    /// Of an atom's variables, only those that the rule has at least so many `times`.
    fn declare(&mut self, item: &Item, times: usize) -> TokenStream {
        let mut variables: Vec<(Ident, TokenStream)> = Vec::new();
        let untyped = |pat: &Pat| {
            pattern_variables(pat)
                .into_iter()
                .map(|it| (it.clone(), quote!(_)))
                .collect::<Vec<_>>()
        };
        match item {
            // The head of an inline relation may bind too.
            Item::Atom {
                name, arguments, ..
            } => {
                for (column, argument) in arguments.iter().map(|it| argument(it)).enumerate() {
                    let ty = self.column_type(name, column);
                    match argument.as_ref().map(|it| (it, shape(it, Place::Positive))) {
                        Some((Argument::Pat(_), Shape::Variable(name))) => {
                            variables.push((name.clone(), quote!(&#ty)));
                        }
                        Some((_, Shape::Variable(name))) => variables.push((name.clone(), ty)),
                        Some((_, Shape::Pattern(pat))) => variables.extend(untyped(pat)),
                        _ => {}
                    }
                }
                variables
                    .retain(|(name, _)| occurrences(self.clause.tokens.clone(), name) >= times);
            }
            Item::Let(pattern, _) | Item::For(pattern, _) | Item::Aggregate { pattern, .. } => {
                variables.extend(binder(pattern).iter().flat_map(|(pat, _)| untyped(pat)));
            }
            Item::Word(_) | Item::Code(_) => {}
        }
        let mut statements = TokenStream::new();
        for (name, ty) in variables {
            if !self.scope.contains(&key(&name)) {
                self.scope.push(key(&name));
                statements.extend(quote!(let #name: #ty = __any();));
            }
        }
        statements
    }

    fn item(&mut self, item: &Item) -> TokenStream {
        let (pattern, value) = match item {
            Item::Atom {
                name, arguments, ..
            } => return self.atom(name, arguments),
            Item::Word(name) => return self.word(name),
            Item::Code(tokens) => {
                let code = code(tokens);
                return quote!(let _ = #code;);
            }
            Item::Let(pattern, value) => (pattern, code(value)),
            Item::For(pattern, values) => {
                let values = code(values);
                (pattern, quote!(__item(#values)))
            }
            Item::Aggregate {
                pattern,
                function,
                argument,
                over,
                default,
            } => {
                let (outside, argument) = (self.scope.len(), with_receiver(argument.clone()));
                let (body, function, default) =
                    (self.block(over, &[]), code(function), code(default));
                self.scope.truncate(outside);
                let result = match function.to_string().as_str() {
                    "count" => quote!(0_usize),
                    "sum" | "min" | "max" => quote!((#argument)),
                    "mean" => quote!({ let _ = (#argument); 0_f64 }),
                    "collect" => quote!(::std::vec::Vec::from([(#argument)])),
                    _ => quote!(__item(#function(::core::iter::once((#argument))))),
                };
                (pattern, quote!({ let _ = (#default); #body #result }))
            }
        };
        let Some((pat, ty)) = binder(pattern) else {
            return quote!(let _ = #value;);
        };
        let (ty, matched) = (ty.iter(), matching(pat));
        quote!({ let __value #(: #ty)* = #value; #matched })
    }

    fn atom(&self, name: &Ident, arguments: &[Tokens]) -> TokenStream {
        let (this, [outputs, others]) = (
            receiver(Span::call_site()),
            ["outputs", "others"].map(internal),
        );
        let mut statements = self.relation(name).map_or_else(
            || self.word(name),
            |relation| {
                let owners = [
                    (relation.is_input, this),
                    (relation.is_output, outputs),
                    (!relation.is_input && !relation.is_output, others),
                ];
                let owners = owners
                    .into_iter()
                    .filter(|(has_field, _)| *has_field)
                    .map(|(_, owner)| owner);
                quote!(#(let _ = &#owners.#name;)*)
            },
        );
        for (column, tokens) in arguments.iter().enumerate() {
            let (ty, code) = (self.column_type(name, column), code(tokens));
            statements.extend(
                match argument(tokens)
                    .as_ref()
                    .map(|it| shape(it, Place::Positive))
                {
                    Some(Shape::Wildcard(_)) => continue,
                    Some(Shape::Variable(name)) => quote!(let _ = #name;),
                    Some(Shape::Pattern(pat)) => {
                        let matched = matching(pat.clone());
                        quote!({ let __value: #ty = __any(); #matched })
                    }
                    _ => quote!(let _ = #code;),
                },
            );
        }
        statements
    }

    /// Among functions that stand for the relations, so that it completes to those too.
    fn word(&self, word: &Ident) -> TokenStream {
        let functions = self.relations.iter().map(|relation| {
            let name = detach(relation.name.to_token_stream());
            let types: Vec<Ident> = (0..relation.columns.len())
                .map(|it| format_ident!("Column{}", it + 1))
                .collect();
            let columns = relation
                .columns
                .iter()
                .zip(1..)
                .map(|(column, place): (_, usize)| {
                    let name = column
                        .name
                        .as_ref()
                        .and_then(|it| syn::parse_str::<Ident>(&it.to_string()).ok());
                    name.unwrap_or(format_ident!("column{place}"))
                });
            let docs = &relation.attributes;
            quote!(#(#docs)* fn #name<#(#types),*>(#(#columns: #types),*) {})
        });
        quote!({ let _ = #word; #(#functions)* })
    }
}

/// Takes `__value` apart, and gives each variable the type of its part.
fn matching(mut pat: Pat) -> TokenStream {
    let mut parts = Parts(Vec::new());
    parts.visit_pat_mut(&mut pat);
    let (matched, variables): (Vec<_>, Vec<_>) = parts.0.into_iter().unzip();
    quote!(if let #pat = __value { #(__same(#matched, #variables);)* })
}

/// Puts names of its own in a pattern, since the rule's variables are bound already.
struct Parts(Vec<(Ident, Ident)>);

impl VisitMut for Parts {
    fn visit_pat_ident_mut(&mut self, pat: &mut syn::PatIdent) {
        if is_variable(&pat.ident) {
            let own = internal(&format!("part{}", self.0.len()));
            self.0
                .push((own.clone(), std::mem::replace(&mut pat.ident, own)));
        }
        visit_mut::visit_pat_ident_mut(self, pat);
    }

    fn visit_field_pat_mut(&mut self, field: &mut syn::FieldPat) {
        if let (None, syn::Member::Named(name)) = (field.colon_token, &mut field.member) {
            name.set_span(Span::call_site());
            field.colon_token = Some(<Token![:]>::default());
        }
        visit_mut::visit_field_pat_mut(self, field);
    }
}
