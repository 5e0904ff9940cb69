//! What rust-analyzer gets in place of the join loops.
//!
//! An editor follows each token of a rule into the expansion. In the loops a variable is many things or
//! none, and an atom is a number. So here each rule is a method in which a variable is one local and a
//! relation is a field. Nothing of it ever runs, and errors are left to `cargo check`.

mod draft;
mod rule;

use proc_macro2::{Group, Span, TokenStream, TokenTree};
use quote::{ToTokens, format_ident, quote};
use syn::parse_quote;

use crate::emit::{methods, model_type, row_type};
use crate::names::{internal, respan};
use crate::program::{Column, Program, Relation, receiver};
use crate::resolve::key;
use crate::syntax::{Declaration, File, is_word, text};

/// Whether this is the process in which rust-analyzer runs macros.
pub fn is_asking() -> bool {
    let process = std::env::current_exe().unwrap_or_default();
    process
        .file_name()
        .is_some_and(|name| name.to_string_lossy().starts_with("rust-analyzer"))
}

/// The rules as methods. It also adds each declaration to the documentation of its field.
pub fn outline(file: &File, program: &mut Program) -> TokenStream {
    let mut relations: Vec<Relation> = Vec::new();
    for declaration in &file.declarations {
        let mut all = program.relations.iter_mut();
        if let Some(relation) = all.find(|it| key(&it.name) == key(&declaration.name))
            && relations.iter().all(|it| it.name != relation.name)
        {
            let heading = format!("```text\n{}\n```", heading(declaration));
            relation
                .attributes
                .insert(0, parse_quote!(#[doc = #heading]));
            // Those of an inline relation are gone by now.
            let column = |it: &crate::syntax::Column| Column {
                name: it.name.clone(),
                ty: it.ty.clone().into(),
            };
            relations.push(Relation {
                columns: declaration.columns.iter().flatten().map(column).collect(),
                ..relation.clone()
            });
        }
    }
    let header = &program.header;
    let (name, runtime, generics) = (&header.name, &header.runtime, &header.generics);
    let (_, arguments, bounds) = generics.split_for_impl();
    let private = relations
        .iter()
        .filter(|it| !it.is_input && !it.is_output)
        .map(|relation| {
            let (attributes, name, row) =
                (&relation.attributes, &relation.name, row_type(relation));
            quote!(#(#attributes)* #name: #runtime::Relation<#row>,)
        });
    let (this, model, [outputs, others]) = (
        receiver(Span::call_site()),
        model_type(program),
        ["outputs", "others"].map(internal),
    );
    let parameters = detach(quote!(&#this, #outputs: &#model, #others: &__Relations #arguments));
    let rules = file
        .rule_tokens
        .iter()
        .flat_map(|tokens| draft::clauses(tokens))
        .enumerate()
        .map(|(number, clause)| {
            let (name, body) = (
                format_ident!("__rule{number}"),
                rule::body(&clause, &relations),
            );
            quote!(fn #name(#parameters) { #body })
        });
    let (rules, owner) = (
        methods(header, &rules.collect()),
        detach(quote!(#name #arguments)),
    );
    quote! {
        #[allow(warnings, unused, nonstandard_style)]
        const _: () = {
            #rules
            struct __Relations #generics #bounds { #(#private)* __program: #owner }
            fn __any<T>() -> T { loop {} }
            fn __same<T>(_: T, _: T) {}
            fn __item<T: ::core::iter::IntoIterator>(_: T) -> T::Item { loop {} }
        };
    }
}

fn heading(declaration: &Declaration) -> String {
    let role = match (declaration.is_input, declaration.is_output) {
        (true, true) => "input output",
        (true, false) => "input",
        (false, true) => "output",
        (false, false) => "relation",
    };
    let columns = declaration.columns.iter().flatten().map(|column| {
        let marks = column
            .attributes
            .iter()
            .filter(|it| !it.path().is_ident("doc"));
        let name = column.name.iter().map(|name| format!("{name}: "));
        let parts = marks
            .map(|it| format!("{} ", text(it.to_token_stream())))
            .chain(name);
        parts
            .chain([text(column.ty.to_token_stream())])
            .collect::<String>()
    });
    format!(
        "{role} {}({})",
        declaration.name,
        columns.collect::<Vec<_>>().join(", ")
    )
}

/// Moves `tokens` off the user's text, but for the names of public items, which the editor should find there.
pub fn detach(tokens: TokenStream) -> TokenStream {
    let mut is_item_name = false;
    let moved = |token: TokenTree| {
        let stays = std::mem::replace(
            &mut is_item_name,
            ["fn", "struct", "pub"].iter().any(|it| is_word(&token, it)),
        );
        match token {
            TokenTree::Ident(_) if stays => token.into(),
            TokenTree::Group(group) => {
                TokenTree::Group(Group::new(group.delimiter(), detach(group.stream()))).into()
            }
            other => respan(other.into(), Span::call_site()),
        }
    };
    tokens.into_iter().map::<TokenStream, _>(moved).collect()
}
