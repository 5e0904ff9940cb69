//! The body of `live_on`: starts the workers, and makes the first commit.

use std::hash::{DefaultHasher, Hash, Hasher};

use proc_macro2::{Ident, Literal, Span, TokenStream};
use quote::{quote, quote_spanned};
use syn::ext::IdentExt;
use syn::spanned::Spanned;

use super::codecs::Codecs;
use super::dataflow::dataflow;
use super::interface::{Names, stage_inputs};
use crate::emit::interface::{inputs, outputs};
use crate::emit::specs::{origin, position};
use crate::emit::{self, internal, optional, respan};
use crate::names::constant;
use crate::plan::live::{Fault, Plan};
use crate::program::{Program, receiver};

/// `code` is the text of the rules' Rust code, which the processes of a cluster must agree on too.
pub fn start(
    program: &Program,
    plan: &Plan,
    private: &TokenStream,
    codecs: &mut Codecs,
    code: &TokenStream,
) -> TokenStream {
    let this = receiver(Span::call_site());
    let [cluster, job, live, table] = ["cluster", "job", "live", "constants"].map(internal);
    let Names {
        live: live_type,
        session,
        marker,
        ..
    } = Names::new(program);

    let constants = plan.constants.iter().map(|(expr, ty)| {
        let (codec, value) = (
            codecs.of(ty),
            constant(&emit::private(&program.header), expr, ty),
        );
        quote!(#codec.store(&#value))
    });
    let constants: Vec<_> = constants.collect();
    let fields = inputs(program).map(|relation| {
        let (name, encoder, decoder) = (
            &relation.name,
            codecs.encoder(relation),
            codecs.decoder(relation),
        );
        quote!(#name: #private::Session::input(&#this.#name, #encoder, #decoder))
    });
    let fields: Vec<_> = fields.collect();

    let (dataflow, types) = (dataflow(plan, private), codecs.column_types());
    let column_types = codecs.types();
    let fingerprint = fingerprint(&quote!(#dataflow #(#constants)* #(#column_types)* #code));
    let (copy, describe_fault) = (copy(program, private), describe_fault(program, plan));
    let (stage, outputs) = (
        stage_inputs(program, plan, &live),
        0..outputs(program).count(),
    );
    let parameters: Vec<_> = program
        .header
        .parameters
        .iter()
        .map(|it| &it.ident)
        .collect();
    let origin = origin(
        &program.header,
        "",
        &crate::emit::specs::program_source(&program.header),
    );
    quote! {
        let #table = ::std::vec![#(#constants),*];
        let #job = #private::Job {
            plan: #dataflow,
            code: ::std::sync::Arc::new(#copy),
            constants: #table,
            types: #types,
            origin: #origin,
            fingerprint: #fingerprint,
            parameters: {
                #[allow(unused_imports)]
                use #private::Opaque as _;
                ::std::vec![#(#private::Digest(&#this.#parameters).by_hash(), #private::Digest(&#this.#parameters).by_serde()),*]
            },
        };
        let #cluster = ::core::convert::Into::into(#cluster);
        let mut #live = #live_type {
            #(#fields,)*
            #session: #private::Session::start(#job, #cluster, #describe_fault)?,
            #marker: ::core::marker::PhantomData,
        };
        #stage
        #live.#session.commit()?;
        #(#live.#session.apply(#outputs);)*
        ::core::result::Result::Ok(#live)
    }
}

/// The program with its parameters and no rows, for the workers to call.
fn copy(program: &Program, private: &TokenStream) -> TokenStream {
    let this = receiver(Span::call_site());
    let parameters = program.header.parameters.iter().map(|field| {
        let (name, ty) = (&field.ident, &field.ty);
        let private = respan(private.clone(), ty.span());
        quote_spanned!(ty.span()=> #private::copy_parameter::<#ty>(&#this.#name))
    });
    quote!(Self::new(#(#parameters),*))
}

/// A closure from the number of a fault and its witness, to the error.
fn describe_fault(program: &Program, plan: &Plan) -> TokenStream {
    let [number, witness] = ["number", "witness"].map(internal);
    let branches = plan.faults.iter().enumerate().map(|(number, fault)| {
        let (number, error) = (
            Literal::usize_unsuffixed(number),
            error(program, fault, &witness),
        );
        quote!(#number => #error,)
    });
    quote!(|#number, #witness| match #number { #(#branches)* _ => ::core::unreachable!() })
}

fn error(program: &Program, fault: &Fault, values: &Ident) -> TokenStream {
    let runtime = &program.header.runtime;
    match fault {
        Fault::Overflow(head, source) => {
            let relation = head
                .map(|head| program[head].name.unraw().to_string())
                .unwrap_or_default();
            let origin = origin(&program.header, &relation, source);
            quote!(#runtime::Error::Overflow { origin: #origin })
        }
        Fault::Violation(constraint) => {
            let (text, (file, line)) = (&*constraint.source.text, position(&constraint.source));
            let message = optional(&emit::private(&program.header), constraint.message.as_ref());
            let names = constraint.witness().into_iter().filter_map(|variable| {
                Some(
                    constraint.body.variables[variable.0]
                        .name
                        .as_ref()?
                        .unraw()
                        .to_string(),
                )
            });
            quote!(#runtime::Error::Violated {
                constraint: #text,
                message: #message,
                file: #file,
                line: #line,
                witness: ::core::iter::Iterator::collect(::core::iter::zip([#(#names),*], #values)),
            })
        }
    }
}

fn fingerprint(tokens: &TokenStream) -> u64 {
    let mut hasher = DefaultHasher::new();
    tokens.to_string().hash(&mut hasher);
    hasher.finish()
}
