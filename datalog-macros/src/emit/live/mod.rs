//! Prints a plan: the public types, the start of a session, and the code that the dataflow calls.

mod codecs;
mod dataflow;
mod interface;
mod sites;
mod start;
mod steps;

use proc_macro2::TokenStream;
use quote::quote;
use syn::spanned::Spanned;
use syn::{Generics, Type, parse_quote, parse_quote_spanned};

use crate::emit::generics;
use crate::plan::live::Plan;
use crate::program::Program;
use codecs::Codecs;
use interface::Bodies;

/// The items that `#![incremental]` adds to those of every program.
pub fn emit(program: &Program, plan: Option<&Plan>) -> TokenStream {
    match plan {
        Some(plan) => items(program, plan),
        None if program.options.incremental => stand_ins(program),
        None => TokenStream::new(),
    }
}

fn items(program: &Program, plan: &Plan) -> TokenStream {
    let header = &program.header;
    let (runtime, name) = (&header.runtime, &header.name);
    let private = quote!(#runtime::live::__private);
    let (_, arguments, _) = header.generics.split_for_impl();
    let mut codecs = Codecs::new(&private, quote!(#name #arguments));

    // First, so that a type which lacks a bound is reported where it is first declared.
    let declared = program
        .relations
        .iter()
        .filter(|relation| relation.is_declared);
    for column in declared.flat_map(|relation| &relation.columns) {
        codecs.of(&column.ty);
    }
    let sites::Sites { methods, dispatch } = sites::sites(program, plan, &private, &mut codecs);
    let bodies = Bodies {
        start: start::start(program, plan, &private, &mut codecs, &methods),
        commit: interface::commit(program, plan, &mut codecs),
        model: interface::model(program, &mut codecs),
    };
    let generics = live_generics(program, &private, &codecs);
    let interface = interface::interface(program, &generics, &bodies);
    let definitions = codecs.definitions();
    let (parameters, _, bounds) = generics.split_for_impl();
    let quiet = quiet();
    let sources = (program.rules.iter().map(|it| &it.source))
        .chain(program.constraints.iter().map(|it| &it.source));
    let allowed = sources
        .flat_map(|it| it.lint_levels.iter())
        .filter(|it| it.path().is_ident("allow"));
    quote! {
        #interface

        #quiet
        #(#allowed)*
        impl #parameters #name #arguments #bounds { #definitions #methods }

        #quiet
        impl #parameters #private::Code for #name #arguments #bounds { #dispatch }
    }
}

/// The public items alone, for a program that the checks have refused.
fn stand_ins(program: &Program) -> TokenStream {
    let never = quote!(::core::unreachable!());
    let bodies = Bodies {
        start: never.clone(),
        commit: never.clone(),
        model: never,
    };
    interface::interface(program, &program.header.generics, &bodies)
}

/// The program's generics, and what the dataflow asks of them. A type that depends on none of them
/// gets no bound: its codec reports what it lacks, and callers are spared a second error.
fn live_generics(program: &Program, private: &TokenStream, codecs: &Codecs) -> Generics {
    let (header, runtime) = (&program.header, &program.header.runtime);
    let mut generics = header.generics.clone();
    let names: Vec<String> = header.generics.params.iter().map(generics::name).collect();
    let is_generic = |ty: &&Type| generics::mentions(ty, &names);

    let bounds = &mut generics.make_where_clause().predicates;
    for name in header.generics.type_params().map(|it| &it.ident) {
        bounds.push(parse_quote!(#name: 'static));
    }
    for ty in codecs.types().iter().map(|ty| &**ty).filter(is_generic) {
        bounds.push(parse_quote_spanned!(ty.span()=> #ty: #runtime::live::LiveColumn));
    }
    for ty in header
        .parameters
        .iter()
        .map(|field| &field.ty)
        .filter(is_generic)
    {
        bounds.push(parse_quote_spanned!(ty.span()=> #ty: #private::Parameter));
    }
    generics
}

/// The code for `run` holds the same expressions, and gets their warnings.
fn quiet() -> TokenStream {
    quote! {
        #[allow(unused, unreachable_pub, for_loops_over_fallibles, irrefutable_let_patterns, nonstandard_style, noop_method_call)]
        #[allow(clippy::all, clippy::pedantic, clippy::nursery, clippy::restriction)]
    }
}
