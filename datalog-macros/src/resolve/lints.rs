//! Statements that make rustc say what a macro cannot: a warning, or that a name does not exist.

use proc_macro2::{Span, TokenStream};
use quote::{quote, quote_spanned};
use syn::punctuated::Punctuated;
use syn::spanned::Spanned;
use syn::{Attribute, Ident, Meta, Token};

use super::directory::Directory;
use super::mentions::Mentions;
use super::names::key;
use crate::diagnostics::Diagnostics;
use crate::names::private;
use crate::program::{Literal, Merge, Program, RelationId, RelationKind, Strata, atoms};
use crate::syntax::{Clause, Declaration, File};

const EMPTY_RELATION: &str = "empty_relation";
const ORDERED_SET: &str = "ordered_set";

pub fn lints(clause: &Clause) -> TokenStream {
    let mentions = Mentions::of(clause);
    let used_once = (mentions.bound.iter())
        .filter(|name| mentions.counts[&key(name)] == 1 && !key(name).starts_with('_'));
    // In a pattern, rustc would take a misspelt constant for a binding that matches everything.
    let constants = (mentions.pattern_constants.iter())
        .filter(|name| **name != "None")
        .map(|name| quote_spanned!(Span::call_site().located_at(name.span())=> use #name as _;));
    let rebound = mentions.rebound.iter().map(|name| rebinding(name));
    let levels = clause.source.lint_levels.iter();
    let statements = quote! {
        #(#rebound)*
        #({ let #used_once = (); })*
        #({ #[allow(unused_imports)] #constants })*
    };
    if statements.is_empty() {
        statements
    } else {
        quote!(#(#levels)* { #statements })
    }
}

/// `let n = n + 1` compares, which is seldom meant. Only a deprecation can carry a text of ours.
fn rebinding(name: &Ident) -> TokenStream {
    let note = format!(
        "`{name}` is bound already, so this compares it with the result, and never shadows it\nhelp: give the new value a name of its own; to compare, write `if {name} == ...`"
    );
    warning("Rebinding", name, &note)
}

fn warning(label: &str, at: &Ident, note: &str) -> TokenStream {
    let marker = Ident::new(label, at.span());
    quote!({ #[deprecated(note = #note)] type #marker = (); let _: #marker; })
}

/// What an `allow` names, beside its reason.
fn allowed(attribute: &Attribute) -> Vec<syn::Path> {
    let list = attribute.parse_args_with(Punctuated::<Meta, Token![,]>::parse_terminated);
    let names = list
        .into_iter()
        .flatten()
        .filter(|it| attribute.path().is_ident("allow") && !it.path().is_ident("reason"));
    names.map(|it| it.path().clone()).collect()
}

/// For an `allow` on a declaration or on the program.
pub fn check_names(attribute: &Attribute, diagnostics: &mut Diagnostics) {
    for name in allowed(attribute) {
        if !name.is_ident(EMPTY_RELATION) && !name.is_ident(ORDERED_SET) {
            diagnostics.on(name, format!("the warnings of declarations are `{EMPTY_RELATION}` and `{ORDERED_SET}`\nhelp: allow one of Rust's before the rule that draws it"));
        }
    }
}

pub fn of_declarations(file: &File, program: &Program, directory: &Directory) -> TokenStream {
    let (empty, mut warnings) = (never_filled(program), TokenStream::new());
    let mut seen = vec![false; program.relations.len()];
    let (defaults, own): (Vec<_>, Vec<_>) = file.declarations.iter().partition(|it| it.is_default);
    for Declaration {
        name, attributes, ..
    } in own.into_iter().chain(defaults)
    {
        let Some(id) = directory
            .get(name)
            .filter(|id| !std::mem::replace(&mut seen[id.0], true))
        else {
            continue;
        };
        let warns = |lint: &str| {
            !attributes
                .iter()
                .chain(&file.options)
                .flat_map(allowed)
                .any(|it| it.is_ident(lint))
        };
        if empty.contains(&id) && warns(EMPTY_RELATION) {
            let role = if program[id].is_output {
                "input output"
            } else {
                "input"
            };
            let note = format!(
                "rules read `{name}`, but nothing can fill it\nhelp: to give it rows from Rust, declare it as `{role} {name}(...)`\nhelp: if it is meant to be empty, write `#[allow({EMPTY_RELATION})]` before the declaration"
            );
            warnings.extend(warning("EmptyRelation", name, &note));
        }
        if let (RelationKind::Lattice(Merge::Min | Merge::Max), Some(column)) =
            (program[id].kind, program[id].columns.last())
            && warns(ORDERED_SET)
        {
            let (rt, ty) = (private(&program.header), &column.ty);
            let sets = Ident::new("sets", ty.span());
            warnings.extend(quote!({ #[allow(unused_imports)] use #rt::NoSet as _; #rt::OrderOf::<#ty>::#sets(); }));
        }
    }
    // A program that built under `deny(warnings)` before these existed must still build.
    if warnings.is_empty() {
        warnings
    } else {
        quote!(#[warn(warnings, deprecated)] { #warnings })
    }
}

/// The relations that are read, and that stay empty even where all those below them have rows.
fn never_filled(program: &Program) -> Vec<RelationId> {
    let strata = Strata::new(program);
    let mut is_filled: Vec<bool> = program.relations.iter().map(|it| it.is_input).collect();
    let mut waiting: Vec<_> = program.rules.iter().collect();
    let mut before = usize::MAX;
    while waiting.len() < std::mem::replace(&mut before, waiting.len()) {
        waiting.retain(|rule| {
            let head = rule.head.relation;
            let mut atoms = rule.body.literals.iter().filter_map(Literal::as_positive);
            is_filled[head.0] |=
                atoms.all(|it| is_filled[it.relation.0] || !strata.together(it.relation, head));
            !is_filled[head.0]
        });
    }
    let rules = program
        .rules
        .iter()
        .chain(program.queries.iter().flat_map(|it| &it.rules));
    let bodies = (rules.map(|it| &it.body)).chain(program.constraints.iter().map(|it| &it.body));
    let read = bodies
        .flat_map(|body| atoms(&body.literals))
        .map(|(atom, _)| atom.relation);
    read.filter(|it| !is_filled[it.0]).collect()
}
