//! The column types that generated code converts, each with a constant of the program's struct.

use std::collections::BTreeMap;
use std::rc::Rc;

use proc_macro2::{Ident, Span, TokenStream};
use quote::{format_ident, quote, quote_spanned};
use syn::Type;
use syn::spanned::Spanned;

use crate::emit::{cell, internal, respan, row};
use crate::plan::live::type_text;
use crate::program::Relation;

pub struct Codecs {
    /// The path of the runtime's names.
    private: TokenStream,
    /// The program's type.
    owner: TokenStream,
    types: Vec<Rc<Type>>,
    positions: BTreeMap<String, usize>,
}

impl Codecs {
    pub fn new(private: &TokenStream, owner: TokenStream) -> Codecs {
        Codecs {
            private: private.clone(),
            owner,
            types: Vec::new(),
            positions: BTreeMap::new(),
        }
    }

    pub fn of(&mut self, ty: &Rc<Type>) -> TokenStream {
        let position = *self.positions.entry(type_text(ty)).or_insert_with(|| {
            self.types.push(Rc::clone(ty));
            self.types.len() - 1
        });
        let (owner, name) = (&self.owner, name(position));
        quote!(<#owner>::#name)
    }

    pub fn types(&self) -> &[Rc<Type>] {
        &self.types
    }

    /// A closure from a reference to a typed row, to a row of the dataflow.
    pub fn encoder(&mut self, relation: &Relation) -> TokenStream {
        let row = internal("row");
        let values = relation
            .columns
            .iter()
            .enumerate()
            .map(|(position, column)| {
                let (codec, cell) = (
                    self.of(&column.ty),
                    cell(&row, position, relation.columns.len()),
                );
                quote!(#codec.store(#cell))
            });
        let values: Vec<_> = values.collect();
        let private = &self.private;
        quote!(|#row| #private::Row::new([#(#values),*]))
    }

    /// The reverse of `encoder`.
    pub fn decoder(&mut self, relation: &Relation) -> TokenStream {
        let stored = internal("row");
        let values = relation
            .columns
            .iter()
            .enumerate()
            .map(|(position, column)| {
                let codec = self.of(&column.ty);
                quote!(#codec.load(#stored, #position))
            });
        let values = row(values);
        quote!(|#stored| #values)
    }

    /// Items for an `impl` of the program.
    pub fn definitions(&self) -> TokenStream {
        let definitions = self.types.iter().enumerate().map(|(position, ty)| {
            let (name, private) = (name(position), respan(self.private.clone(), ty.span()));
            quote_spanned! {ty.span()=>
                const #name: #private::Codec<#ty> = #private::Codec::<#ty>::new();
            }
        });
        definitions.collect()
    }

    /// The types whose values may travel between processes.
    pub fn column_types(&self) -> TokenStream {
        let (owner, names) = (&self.owner, (0..self.types.len()).map(name));
        quote!(::std::vec![#(<#owner>::#names.column_type()),*])
    }
}

fn name(position: usize) -> Ident {
    format_ident!("__LIVE_TYPE_{position}", span = Span::mixed_site())
}
