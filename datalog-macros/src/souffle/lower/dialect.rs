//! The Rust names and types that stand for Soufflé's.

use std::collections::HashSet;
use std::rc::Rc;

use proc_macro2::{Span, TokenStream};
use quote::quote;
use syn::{Ident, parse_quote};

use crate::program::{Column, Relation, RelationKind};
use crate::souffle::ast::Field;
use crate::souffle::call::Call;
use crate::souffle::declarations::Declarations;
use crate::souffle::types::Type;

pub struct Dialect<'d> {
    pub call: &'d Call,
    /// The path of the runtime's hidden module for Soufflé.
    pub rt: TokenStream,
    pub declarations: &'d Declarations<'d>,
}

/// With `_` for each `.` and `?`, and raw where it is a keyword.
pub fn identifier(name: &str) -> Ident {
    let name = name.replace(['.', '?'], "_");
    if ["_", "self", "Self", "super", "crate", "__state", "__prove"].contains(&&*name) {
        Ident::new(&format!("{name}_"), Span::call_site())
    } else if name != "gen"
        && syn::parse2::<Ident>(
            proc_macro2::TokenTree::from(Ident::new(&name, Span::call_site())).into(),
        )
        .is_ok()
    {
        Ident::new(&name, Span::call_site())
    } else {
        Ident::new_raw(&name, Span::call_site())
    }
}

impl Dialect<'_> {
    /// Of a numeric type, the primitive inside it.
    pub fn primitive(&self, ty: Type) -> Ident {
        let letter = match ty {
            Type::Unsigned => 'u',
            Type::Float => 'f',
            _ => 'i',
        };
        Ident::new(
            &format!("{letter}{}", if self.call.is_wide { 64 } else { 32 }),
            Span::call_site(),
        )
    }

    pub fn ty(&self, ty: Type) -> TokenStream {
        let (rt, primitive) = (&self.rt, self.primitive(ty));
        match ty {
            Type::Number | Type::Unsigned => quote!(#primitive),
            Type::Float => quote!(#rt::Float<#primitive>),
            Type::Symbol => quote!(#rt::Symbol),
            Type::Composite(_) | Type::Anonymous => quote!(#rt::Record),
        }
    }

    pub fn column(&self, name: Option<Ident>, ty: Type) -> Column {
        let ty = self.ty(ty);
        Column {
            name,
            ty: Rc::new(parse_quote!(#ty)),
        }
    }

    /// Where two names become one, the one that had a dot or a `?` gets more `_`.
    pub fn relations(&self) -> Vec<Relation> {
        let declared = &self.declarations.relations;
        let is_plain = |name: &str| identifier(name) == name;
        let plain = declared
            .iter()
            .map(|it| &*it.written.name.text)
            .filter(|it| is_plain(it));
        let mut taken: HashSet<String> = plain.map(str::to_owned).collect();
        let mut relations = Vec::new();
        for own in declared {
            let (written, mut name) = (own.written, own.written.name.text.to_string());
            while !is_plain(&written.name.text) && !taken.insert(identifier(&name).to_string()) {
                name.push('_');
            }
            let fields = written
                .columns
                .iter()
                .map(|it| format!("{}: {}", it.name.text, it.ty.text));
            let doc = format!(
                "`{}({})`",
                written.name.text,
                fields.collect::<Vec<_>>().join(", ")
            );
            let column =
                |(field, &ty): (&Field, &Type)| self.column(Some(identifier(&field.name.text)), ty);
            let (is_input, is_output) = (!own.inputs.is_empty(), !own.outputs.is_empty());
            relations.push(Relation {
                name: identifier(&name),
                attributes: if is_input || is_output {
                    vec![
                        parse_quote!(#[doc = #doc]),
                        parse_quote!(#[allow(non_snake_case)]),
                    ]
                } else {
                    Vec::new()
                },
                columns: written
                    .columns
                    .iter()
                    .zip(&own.columns)
                    .map(column)
                    .take(crate::limits::COLUMNS)
                    .collect(),
                kind: if written.is_equivalence && own.columns.len() == 2 {
                    RelationKind::Equivalence
                } else {
                    RelationKind::Plain
                },
                is_input,
                is_output,
                is_declared: true,
            });
        }
        relations
    }
}
