//! The `struct` line: the program's name, generics and parameters.

use proc_macro2::{Span, TokenStream};
use quote::ToTokens;
use syn::{Field, Generics, Ident};

use super::names::key;
use super::{options, types};
use crate::diagnostics::Diagnostics;
use crate::program::Header;
use crate::sorted::SortedMap;
use crate::syntax::{File, text};

pub fn header(runtime: TokenStream, file: &File, diagnostics: &mut Diagnostics) -> Header {
    let mut header = Header {
        runtime,
        attributes: Vec::new(),
        visibility: syn::Visibility::Inherited,
        name: Ident::new("Unnamed", Span::call_site()),
        generics: Generics::default(),
        parameters: Vec::new(),
        state: None,
    };
    let Some(written) = &file.header else {
        return header;
    };
    header.visibility = written.visibility.clone();
    // With the user's own span, rustc would add advice to one copy of an error, and so show two.
    header.name = written.name.clone();
    header
        .name
        .set_span(Span::call_site().located_at(written.name.span()));
    header.generics = written.generics.clone();
    types::bound_parameters(&mut header.generics, &header.runtime, file, diagnostics);
    for attribute in &written.attributes {
        if options::NAMES
            .iter()
            .any(|name| attribute.path().is_ident(name))
        {
            let option = text(attribute.meta.to_token_stream());
            diagnostics.on(
                attribute,
                format!("an option is an inner attribute\nhelp: write `#![{option}]`"),
            );
        } else {
            header.attributes.push(attribute.clone());
        }
    }

    let inputs = file
        .declarations
        .iter()
        .filter(|declaration| declaration.is_input);
    let mut fields: SortedMap<String, &str> =
        inputs.map(|input| (key(&input.name), "an input")).collect();
    for parameter in &written.parameters {
        let Some(name) = &parameter.ident else {
            continue;
        };
        match fields.insert(key(name), "another parameter") {
            Some(other) => diagnostics.on(name, format!(
                "the parameter `{name}` has the name of {other}, and both are fields of `{}`\nhelp: rename one of them",
                header.name
            )),
            None => header.parameters.push(Field {
                ty: types::of_parameter(&parameter.ty, &header.generics, diagnostics),
                ..parameter.clone()
            }),
        }
    }
    header
}
