//! The methods of the stable semantics: `models`, `cautious`, `brave` and `optimal`.

use proc_macro2::{Span, TokenStream};
use quote::{format_ident, quote};
use syn::GenericParam;

use super::dictionaries::dictionary;
use super::interface::{methods, model_type};
use super::semantics::evaluate;
use super::{Engine, internal};
use crate::program::{Program, receiver};
use crate::transform::semantics::Grounding;

/// `spec` is the grounding, as the runtime reads it.
pub fn emit(
    program: &Program,
    grounding: &Grounding,
    spec: &TokenStream,
    engine: &Engine,
) -> TokenStream {
    let (runtime, rt) = (&program.header.runtime, &engine.rt);
    let (this, evaluate, model) = (receiver(Span::call_site()), evaluate(), model_type(program));
    let [domains, database, residual, options, run] =
        ["domains", "database", "residual", "options", "run"].map(internal);
    let parameters = program
        .header
        .generics
        .params
        .iter()
        .map(|parameter| match parameter {
            GenericParam::Lifetime(syn::LifetimeParam { lifetime, .. }) => quote!(#lifetime),
            GenericParam::Type(syn::TypeParam { ident, .. })
            | GenericParam::Const(syn::ConstParam { ident, .. }) => quote!(#ident),
        });
    let models = quote! {
        impl ::core::iter::FusedIterator<Item = #rt::Result<#model, #runtime::Error>> + use<'_, #(#parameters),*>
    };
    let (domains_type, ranks) = (engine.domains_type(), engine.ranks());
    let reasonings = [("Cautious", "every"), ("Brave", "at least one")].map(|(reasoning, share)| {
        let name = format_ident!("{}", reasoning.to_lowercase());
        let (name_with, reasoning) = (format_ident!("{name}_with"), format_ident!("{reasoning}"));
        let doc = format!("The rows that are in {share} stable model, or `None` where there is no such model.");
        let doc_with = format!("The same as `{name}`, with limits, cancellation, progress or a profile.");
        quote! {
            #[doc = #doc]
            ///
            /// # Errors
            ///
            /// Where a sum overflows.
            pub fn #name(&#this) -> #rt::Result<#rt::Option<#model>, #runtime::Error> {
                #this.#name_with(&#runtime::Options::new())
            }

            #[doc = #doc_with]
            ///
            /// # Errors
            ///
            /// Where a sum overflows or an option stops it.
            pub fn #name_with(&#this, #options: &#runtime::Options) -> #rt::Result<#rt::Option<#model>, #runtime::Error> {
                let #run = &#rt::Run::new(#options);
                let (#domains, #residual) = #this.__ground(#run)?;
                let #database = #residual.conclude(#rt::Reasoning::#reasoning, #run)?;
                #database.map(|#database| Self::__model(&#domains, &#database, #run)).transpose()
            }
        }
    });
    let id = internal("id");
    let number = grounding.sums.first().map_or(quote!(|_| 0), |sum| {
        let weights = dictionary(engine.plan.domains.of(sum.terms.instances, sum.group_width));
        quote!(|#id| #weights.value(#id))
    });
    let optimal = program.options.minimizes.then(|| optimal(program, engine));
    methods(
        &program.header,
        &quote! {
            fn __ground(&#this, #run: &#rt::Run) -> #rt::Result<(#domains_type, #rt::Residual<'_>), #runtime::Error> {
                let (#domains, #database) = #this.__load(#run)?;
                let #residual = #rt::Residual::new(&#spec, #database, #run, #evaluate, &#ranks, &#number)?;
                #rt::Ok((#domains, #residual))
            }

            /// Each stable model once, found when it is asked for. An error is the last item.
            pub fn models(&#this) -> #models {
                #this.models_with(&#runtime::Options::new())
            }

            /// The same as `models`, with limits, cancellation, progress or a profile.
            /// They apply to all the models together.
            pub fn models_with(&#this, #options: &#runtime::Options) -> #models {
                #rt::models(#options, move |#run| #this.__ground(#run), Self::__model)
            }

            #(#reasonings)*
            #optimal
        },
    )
}

fn optimal(program: &Program, engine: &Engine) -> TokenStream {
    let (runtime, rt) = (&program.header.runtime, &engine.rt);
    let (this, model) = (receiver(Span::call_site()), model_type(program));
    let [domains, database, residual, cost, options, run] =
        ["domains", "database", "residual", "cost", "options", "run"].map(internal);
    let result =
        quote!(#rt::Result<#rt::Option<(#model, ::core::primitive::i64)>, #runtime::Error>);
    quote! {
        /// A stable model of least cost and that cost, or `None` where there is no model.
        ///
        /// # Errors
        ///
        /// Where a sum or the cost overflows.
        pub fn optimal(&#this) -> #result {
            #this.optimal_with(&#runtime::Options::new())
        }

        /// The same as `optimal`, with limits, cancellation, progress or a profile.
        ///
        /// # Errors
        ///
        /// Where a sum or the cost overflows, or an option stops it.
        pub fn optimal_with(&#this, #options: &#runtime::Options) -> #result {
            let #run = &#rt::Run::new(#options);
            let (#domains, #residual) = #this.__ground(#run)?;
            (#residual.optimal(#run)?)
                .map(|(#database, #cost)| #rt::Ok((Self::__model(&#domains, &#database, #run)?, #cost)))
                .transpose()
        }
    }
}
