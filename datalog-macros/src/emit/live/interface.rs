//! The public items: `live` and `live_on`, the struct that they return, and that of its changes.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{format_ident, quote};
use syn::Generics;
use syn::ext::IdentExt;

use super::codecs::Codecs;
use super::quiet;
use crate::emit::interface::{
    documented, inputs, model_generics, model_name, model_type, outputs, row_type,
};
use crate::emit::internal;
use crate::plan::live::Plan;
use crate::program::{Program, Relation, receiver};

pub struct Names {
    pub live: Ident,
    pub changes: Ident,
    /// Private fields. Fields have no hygiene, so these differ from the name of every relation.
    pub session: Ident,
    pub marker: Ident,
}

impl Names {
    pub fn new(program: &Program) -> Names {
        let name = &program.header.name;
        let field = |name: &str| {
            let mut name = name.to_owned();
            while program
                .relations
                .iter()
                .any(|relation| relation.name.unraw() == format!("__{name}"))
            {
                name.push('_');
            }
            internal(&name)
        };
        Names {
            live: format_ident!("{name}Live", span = name.span()),
            changes: format_ident!("{name}Changes", span = name.span()),
            session: field("session"),
            marker: field("program"),
        }
    }
}

/// Of `live_on`, `commit` and `model`.
pub struct Bodies {
    pub start: TokenStream,
    pub commit: TokenStream,
    pub model: TokenStream,
}

/// The methods have the bounds of `generics`.
pub fn interface(program: &Program, generics: &Generics, bodies: &Bodies) -> TokenStream {
    let header = &program.header;
    let (runtime, name) = (&header.runtime, &header.name);
    let Names { live, changes, .. } = Names::new(program);
    let Bodies {
        start,
        commit,
        model,
    } = bodies;
    let (parameters, arguments, bounds) = generics.split_for_impl();
    let (this, cluster) = (receiver(Span::call_site()), internal("cluster"));
    let (live_struct, changes_struct) = (live_struct(program), changes_struct(program));
    let (model_type, quiet) = (model_type(program), quiet());
    let model_generics = model_generics(program);
    let (_, model_arguments, _) = model_generics.split_for_impl();
    let inputs = inputs(program).map(|relation| &relation.name);
    let options = internal("options");
    let started = quote!(::core::result::Result<#live #arguments, #runtime::Error>);
    quote! {
        #live_struct
        #changes_struct

        #quiet
        impl #parameters #name #arguments #bounds {
            /// Evaluates the rules on worker threads, which then keep the model up to date as the inputs change.
            ///
            /// # Errors
            /// As for `run`.
            pub fn live(&#this) -> #started {
                #this.live_with(&#runtime::Options::new())
            }

            /// Like `live`, with limits, cancellation or progress for the first load and for each commit.
            ///
            /// # Errors
            /// As for `run_with`.
            pub fn live_with(&#this, #options: &#runtime::Options) -> #started {
                let #cluster = #runtime::live::__private::local_cluster(0 #(+ #this.#inputs.len())*);
                #this.live_on(#cluster.options(#options))
            }

            /// Like `live`, on the threads and processes of a `timely::Config`. Every process calls
            /// this with its share of the input, and gets its share of the output.
            ///
            /// # Errors
            /// As for `run`, and if the cluster cannot be formed or loses a process.
            pub fn live_on(
                &#this,
                #cluster: impl ::core::convert::Into<#runtime::live::Cluster>,
            ) -> #started {
                #start
            }
        }

        #quiet
        impl #parameters #live #arguments #bounds {
            /// Applies the edits since the last commit, and returns the rows that appeared and disappeared.
            /// In a cluster, every process must commit as often as the others.
            ///
            /// # Errors
            /// While a constraint is violated or a sum overflows. The edits are kept, and the commit that
            /// fixes the fault returns all changes since the last success. Any other error is final.
            pub fn commit(&mut #this) -> ::core::result::Result<#changes #model_arguments, #runtime::Error> {
                #commit
            }

            /// A copy of the model, as of the last commit that succeeded.
            #[must_use]
            pub fn model(&#this) -> #model_type {
                #model
            }
        }
    }
}

fn live_struct(program: &Program) -> TokenStream {
    let header = &program.header;
    let (runtime, visibility, name) = (&header.runtime, &header.visibility, &header.name);
    let Names {
        live,
        session,
        marker,
        ..
    } = Names::new(program);
    let (generics, quiet) = (&header.generics, quiet());
    let (_, arguments, bounds) = generics.split_for_impl();
    let fields = inputs(program).map(|relation| field(relation, &quote!(#runtime::live::Input)));
    let debug = debug(generics, &live, inputs(program));
    let doc = format!("The inputs of a running `{name}`. Edit them, then call `commit`.");
    quote! {
        #[doc = #doc]
        #quiet
        #visibility struct #live #generics #bounds {
            #(#fields,)*
            #session: #runtime::live::__private::Session,
            #marker: ::core::marker::PhantomData<fn(&#name #arguments)>,
        }
        #debug
    }
}

fn changes_struct(program: &Program) -> TokenStream {
    let header = &program.header;
    let (runtime, visibility, name) = (&header.runtime, &header.visibility, &header.name);
    let changes = Names::new(program).changes;
    let (generics, quiet) = (&model_generics(program), quiet());
    let (parameters, arguments, bounds) = generics.split_for_impl();
    let fields = outputs(program).map(|relation| field(relation, &quote!(#runtime::live::Change)));
    let names: Vec<_> = outputs(program).map(|relation| &relation.name).collect();
    let (debug, other) = (
        debug(generics, &changes, outputs(program)),
        internal("other"),
    );
    let (predicates, rows) = (
        bounds.iter().flat_map(|it| &it.predicates),
        outputs(program).map(row_type),
    );
    let doc = format!("What one commit did to the outputs of `{name}`.");
    quote! {
        #[doc = #doc]
        #quiet
        #visibility struct #changes #generics #bounds {
            #(#fields,)*
        }
        #debug

        #quiet
        impl #parameters #changes #arguments #bounds {
            /// Whether every output is as it was.
            #[must_use]
            pub fn is_empty(&self) -> ::core::primitive::bool {
                true #(&& self.#names.is_empty())*
            }
        }

        #quiet
        impl #parameters ::core::cmp::PartialEq for #changes #arguments where #(#predicates,)* #(#rows: 'static,)* {
            fn eq(&self, #other: &Self) -> ::core::primitive::bool {
                true #(&& self.#names == #other.#names)*
            }
        }
    }
}

fn field(relation: &Relation, wrapper: &TokenStream) -> TokenStream {
    let (name, row) = (&relation.name, row_type(relation));
    let attributes = documented(&relation.attributes, &format!("For the relation `{name}`."));
    quote!(#attributes pub #name: #wrapper<#row>)
}

fn debug<'a>(
    generics: &Generics,
    name: &Ident,
    fields: impl Iterator<Item = &'a Relation>,
) -> TokenStream {
    let (parameters, arguments, bounds) = generics.split_for_impl();
    let (out, title, quiet) = (internal("out"), name.to_string(), quiet());
    let fields = fields.map(|Relation { name, .. }| {
        let label = name.unraw().to_string();
        quote!(.field(#label, &self.#name))
    });
    quote! {
        #quiet
        impl #parameters ::core::fmt::Debug for #name #arguments #bounds {
            fn fmt(&self, #out: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                #out.debug_struct(#title) #(#fields)* .finish()
            }
        }
    }
}

/// Hands the edits of each input of `live` to its session.
pub fn stage_inputs(program: &Program, plan: &Plan, live: &Ident) -> TokenStream {
    let session = Names::new(program).session;
    let statements = plan
        .sources
        .iter()
        .enumerate()
        .filter_map(|(source, relation)| {
            let Relation { name, is_input, .. } = &program[(*relation)?];
            is_input.then(|| quote!(#live.#session.stage(#source, &mut #live.#name);))
        });
    statements.collect()
}

pub fn commit(program: &Program, plan: &Plan, codecs: &mut Codecs) -> TokenStream {
    let Names {
        changes, session, ..
    } = Names::new(program);
    let this = receiver(Span::call_site());
    let stage = stage_inputs(program, plan, &this);
    let fields = outputs(program).enumerate().map(|(output, relation)| {
        let (name, decoder) = (&relation.name, codecs.decoder(relation));
        quote!(#name: #this.#session.change(#output, #decoder))
    });
    quote! {
        #stage
        #this.#session.commit()?;
        ::core::result::Result::Ok(#changes { #(#fields,)* })
    }
}

pub fn model(program: &Program, codecs: &mut Codecs) -> TokenStream {
    let (this, session) = (receiver(Span::call_site()), Names::new(program).session);
    let relations = outputs(program).enumerate().map(|(output, relation)| {
        let (name, decoder) = (&relation.name, codecs.decoder(relation));
        quote!(#name: #this.#session.rows(#output, #decoder))
    });
    let model = model_name(&program.header);
    quote!(#model { #(#relations,)* })
}
