//! Loads the inputs, with a small method for each domain.

use proc_macro2::{Span, TokenStream};
use quote::{format_ident, quote};

use super::dictionaries::field;
use super::join::numbered;
use super::{Engine, cell, internal};
use crate::plan::DomainId;
use crate::program::{RelationId, receiver};
use crate::sorted::SortedSet;

pub struct Load {
    /// Free functions.
    pub items: TokenStream,
    pub methods: TokenStream,
    /// With `__loader` in scope, evaluates to the dictionaries.
    pub domains: TokenStream,
}

pub fn load(engine: &Engine) -> Load {
    let (rt, program, domains) = (&engine.rt, &engine.plan.program, &engine.plan.domains);
    let (this, loader) = (receiver(Span::call_site()), internal("loader"));
    let mut columns = vec![Vec::new(); domains.all.len()];
    let (mut statements, mut pickers) = (Vec::new(), SortedSet::new());
    for relation in program.relation_ids().filter(|&it| program[it].is_input) {
        let (number, name, width) = (
            relation.0,
            &program[relation].name,
            program[relation].columns.len(),
        );
        statements.extend((width == 0).then(|| quote!(#loader.units(#number, #this.#name.len());)));
        for column in 0..width {
            let pick = converting(engine, relation, column).unwrap_or_else(|| {
                pickers.insert((width, column));
                let name = picker_name(width, column);
                quote!(#name)
            });
            let owner = domains.owner(domains.of(relation, column));
            let mut cells = quote!(#rt::Cells(#number, #column, &#this.#name, #pick));
            if engine.is_single_threaded() && domains.all[owner.0].is_integer {
                cells = quote!(#rt::LocalCells(#cells));
            }
            columns[owner.0].push(quote!(&#cells));
        }
    }

    let mut methods = TokenStream::new();
    for ((number, domain), columns) in domains.all.iter().enumerate().zip(columns) {
        let (name, ty, method) = (
            field(DomainId(number)),
            &domain.ty,
            numbered("domain_", number),
        );
        if let Some(bridge) = domain.shares {
            let (proof, shared) = (engine.proof(bridge), field(bridge.earlier));
            statements.push(quote!(let #name = (#proof.dictionary)(&#shared);));
            continue;
        }
        let is_computed = domain.is_computed;
        let call = if domain.is_integer {
            quote!(integers::<#ty>(#is_computed, &[#(#columns),*]))
        } else {
            quote!(values(#rt::dictionary::<#ty>(), &[#(#columns),*]))
        };
        methods.extend(quote! {
            #[inline(never)]
            fn #method<'__inputs>(&'__inputs #this, #loader: &mut #rt::Loader<'__inputs, '_>) -> #rt::Arc<#rt::Dictionary<#ty>> {
                #loader.#call
            }
        });
        statements.push(quote!(let #name = #this.#method(&mut #loader);));
    }
    let proofs = domains.bridges.iter().map(|&bridge| engine.proof(bridge));
    let (name, fields) = (
        engine.domains_name(),
        (0..domains.all.len()).map(DomainId).map(field),
    );
    Load {
        items: pickers
            .iter()
            .map(|&(width, column)| picker(width, column))
            .collect(),
        methods,
        domains: quote!({ #(let _ = #proofs;)* #(#statements)* #name { #(#fields,)* __program: #rt::PhantomData } }),
    }
}

fn picker_name(width: usize, column: usize) -> syn::Ident {
    internal(&format!("cell_{column}_of_{width}"))
}

/// Unlike a closure for each column, one function lets all rows of a type share the code that reads them.
fn picker(width: usize, column: usize) -> TokenStream {
    let types: Vec<_> = (0..width).map(|it| format_ident!("__T{it}")).collect();
    let (name, row, own) = (picker_name(width, column), internal("row"), &types[column]);
    let (whole, cell) = (super::row(&types), cell(&row, column, width));
    quote!(#[inline] fn #name<#(#types),*>(#row: &#whole) -> &#own { #cell })
}

/// Picks a cell whose type is spelt unlike that of its dictionary.
fn converting(engine: &Engine, relation: RelationId, column: usize) -> Option<TokenStream> {
    let (rt, domains, declared) = (
        &engine.rt,
        &engine.plan.domains,
        &engine.plan.program[relation],
    );
    let (this, row, name) = (receiver(Span::call_site()), internal("row"), &declared.name);
    let own = domains.of(relation, column);
    domains.all[own.0].shares?;
    let cell = domains.way_to_owner(own).fold(
        cell(&row, column, declared.columns.len()),
        |cell, bridge| {
            let proof = engine.proof(bridge);
            quote!((#proof.value)(#cell))
        },
    );
    Some(quote!(#rt::pick(&#this.#name, |#row| #cell)))
}
