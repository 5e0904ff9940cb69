//! What `#![incremental]` cannot take. Its rules run on worker threads, which outlive the call that
//! starts them and hold no copy of the input vectors.

use proc_macro2::{Span, TokenStream, TokenTree};
use quote::ToTokens;
use syn::visit_mut::{self, VisitMut};
use syn::{Lifetime, Type, TypeReference};

use crate::diagnostics::Diagnostics;
use crate::program::{Literal, LiteralKind, Program};

pub fn check(program: &Program, diagnostics: &mut Diagnostics) {
    if !program.options.incremental {
        return;
    }
    for (span, message) in loans(program) {
        diagnostics.at(span, message);
    }
    let rules = program.rules.iter().map(|rule| &rule.body);
    for body in rules.chain(program.constraints.iter().map(|each| &each.body)) {
        check_literals(program, &body.literals, diagnostics);
    }
}

/// Whether a column or a parameter is refused for what it borrows.
pub fn borrows(program: &Program) -> bool {
    !loans(program).is_empty()
}

fn loans(program: &Program) -> Vec<(Span, &'static str)> {
    const COLUMN: &str = "`#![incremental]` cannot take a column that borrows: live rows are kept on worker threads, and may be sent to other processes\nhelp: use a type that owns its value, such as `String` or `Arc<str>` for `&str`";
    const LIFETIME: &str = "`#![incremental]` cannot take a lifetime: the rules run on worker threads, so their parameters must be `'static`\nhelp: in place of a reference, hold the value itself or an `Arc` of it";
    let mut finder = Finder::default();
    let declared = program
        .relations
        .iter()
        .filter(|relation| relation.is_declared);
    for column in declared.flat_map(|relation| &relation.columns) {
        finder.visit_type_mut(&mut Type::clone(&column.ty));
    }
    let lifetimes = (program.header.generics.lifetimes())
        .filter(|parameter| !finder.lifetimes.contains(&parameter.lifetime))
        .map(|parameter| (parameter.lifetime.span(), LIFETIME));
    let column = finder.first.map(|span| (span, COLUMN));
    lifetimes.chain(column).collect()
}

#[derive(Default)]
struct Finder {
    /// The first place that borrows.
    first: Option<Span>,
    lifetimes: Vec<Lifetime>,
}

impl VisitMut for Finder {
    /// The length of an array borrows nothing.
    fn visit_expr_mut(&mut self, _: &mut syn::Expr) {}

    fn visit_type_reference_mut(&mut self, reference: &mut TypeReference) {
        self.first.get_or_insert(reference.and_token.span);
        visit_mut::visit_type_reference_mut(self, reference);
    }

    fn visit_lifetime_mut(&mut self, lifetime: &mut Lifetime) {
        if lifetime.ident != "static" {
            self.first.get_or_insert(lifetime.span());
            self.lifetimes.push(lifetime.clone());
        }
    }
}

fn check_literals(program: &Program, literals: &[Literal], diagnostics: &mut Diagnostics) {
    for literal in literals {
        let code = match &literal.kind {
            LiteralKind::Condition(code)
            | LiteralKind::Let { value: code, .. }
            | LiteralKind::For { values: code, .. } => Some(code),
            LiteralKind::Aggregate(aggregate) => aggregate.argument.as_ref(),
            _ => None,
        };
        if let Some(code) = code {
            check_fields(program, code.expr.to_token_stream(), diagnostics);
        }
        if let Some(nested) = literal.nested() {
            check_literals(program, &nested.literals, diagnostics);
        }
    }
}

/// Finds `self.input`. It looks at tokens, so that it sees into macro calls too.
fn check_fields(program: &Program, tokens: TokenStream, diagnostics: &mut Diagnostics) {
    let tokens: Vec<TokenTree> = tokens.into_iter().collect();
    for (position, token) in tokens.iter().enumerate() {
        if let TokenTree::Group(group) = token {
            check_fields(program, group.stream(), diagnostics);
        } else if let [
            TokenTree::Ident(this),
            TokenTree::Punct(dot),
            TokenTree::Ident(name),
            rest @ ..,
        ] = &tokens[position..]
            && this == "self"
            && dot.as_char() == '.'
            && !matches!(rest.first(), Some(TokenTree::Group(call)) if call.delimiter() == proc_macro2::Delimiter::Parenthesis)
            && program
                .relations
                .iter()
                .any(|relation| relation.is_input && relation.name == *name)
        {
            diagnostics.at(name.span(), format!(
                "with `#![incremental]`, a rule cannot read the vector `self.{name}`: commits do not change it\nhelp: read the relation with an atom or an aggregate, such as `let n = count() over {{ {name}(...) }}`"
            ));
        }
    }
}
