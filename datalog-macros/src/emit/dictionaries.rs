//! Between values and ids: the dictionaries, and reading outputs.

use proc_macro2::{Span, TokenStream};
use quote::{format_ident, quote, quote_spanned};
use syn::{Expr, Ident, Type};

use super::{Engine, at, internal, respan};
use crate::names::constant;
use crate::plan::{Bridge, DomainId};
use crate::program::{RelationId, RelationKind};

/// The `Arc<Dictionary<T>>` of a domain, where `__domains` is in scope.
pub fn dictionary(domain: DomainId) -> TokenStream {
    let (domains, field) = (internal("domains"), field(domain));
    quote!(#domains.#field)
}

pub fn field(domain: DomainId) -> Ident {
    internal(&format!("d{}", domain.0))
}

impl Engine {
    pub fn domains_name(&self) -> Ident {
        format_ident!(
            "__{}Domains",
            self.plan.program.header.name,
            span = Span::call_site()
        )
    }

    /// The struct that holds the dictionaries, with the program's generic arguments. It is `Clone`.
    pub fn domains_type(&self) -> TokenStream {
        let (name, (_, arguments, _)) = (
            self.domains_name(),
            self.plan.program.header.generics.split_for_impl(),
        );
        quote!(#name #arguments)
    }

    pub fn domain_type(&self, domain: DomainId) -> &Type {
        &self.plan.domains.all[domain.0].ty
    }

    /// Calls `find`, `intern` or `value` of a dictionary.
    pub fn call(
        &self,
        domain: DomainId,
        method: &str,
        argument: &TokenStream,
        span: Span,
    ) -> TokenStream {
        let suffix = if self.plan.domains.all[domain.0].is_integer {
            "_integer"
        } else {
            ""
        };
        let (dictionary, method) = (
            respan(dictionary(domain), span),
            format_ident!("{method}{suffix}", span = at(span)),
        );
        quote_spanned!(at(span)=> #dictionary.#method(#argument))
    }

    /// The path of the runtime's hidden module, for a call whose errors blame `span`.
    pub fn rt_at(&self, span: Span) -> TokenStream {
        respan(self.rt.clone(), span)
    }

    /// A constant as a value of its domain's type.
    pub fn constant(&self, expr: &Expr, domain: DomainId) -> TokenStream {
        constant(&self.rt, expr, self.domain_type(domain))
    }

    /// The proof that two spellings name one type. rustc shows equal errors once, however often it is repeated.
    pub fn proof(&self, bridge: Bridge) -> TokenStream {
        let (later, earlier) = (
            self.domain_type(bridge.later),
            self.domain_type(bridge.earlier),
        );
        let (rt, proof) = (self.rt_at(bridge.span), internal("proof"));
        quote_spanned!(at(bridge.span)=> { let #proof: #rt::Same<#later, #earlier> = #rt::same(); #proof })
    }

    /// A closure from the number of a domain and an id to its rank, where `__domains` is in scope.
    pub fn ranks(&self) -> TokenStream {
        let [domain, id] = ["domain", "id"].map(internal);
        let all = 0..self.plan.domains.all.len();
        let dictionaries = all.clone().map(DomainId).map(dictionary);
        quote!(|#domain, #id| match #domain { #(#all => #dictionaries.rank(#id),)* _ => ::core::convert::From::from(#id) })
    }

    /// A new `Arc` of a column's dictionary, typed as the column is.
    pub fn column_dictionary(&self, relation: RelationId, column: usize) -> TokenStream {
        let (rt, dictionary) = (&self.rt, dictionary(self.plan.domains.of(relation, column)));
        quote!(#rt::Clone::clone(&#dictionary))
    }

    /// The `Relation` of its rows, where `__domains` and `__database` are in scope and it has been sealed.
    pub fn relation(&self, relation: RelationId) -> TokenStream {
        let (rt, database) = (&self.rt, internal("database"));
        let declared = &self.plan.program[relation];
        let (number, is_equivalence) = (relation.0, declared.kind == RelationKind::Equivalence);
        let dictionaries: Vec<_> = (0..declared.columns.len())
            .map(|column| self.column_dictionary(relation, column))
            .collect();
        let columns = if let [only] = &dictionaries[..] {
            quote!(#rt::One(#only))
        } else {
            quote!((#(#dictionaries),*))
        };
        let form = match self.packed_output(relation) {
            Some(packed) => {
                let (number, pairs) = (
                    packed.relation.0,
                    packed
                        .pairs
                        .iter()
                        .map(|&(first, RelationId(it))| quote!((#first, #it))),
                );
                quote!(#number, #rt::Form::Packed(&[#(#pairs),*]))
            }
            None if is_equivalence => quote!(#number, #rt::Form::Equivalence),
            None => quote!(#number, #rt::Form::Plain),
        };
        let call = quote!(#rt::relation(&#database, #form, #columns));
        respan(call, declared.name.span())
    }
}

pub fn domains_struct(engine: &Engine) -> TokenStream {
    let (rt, header, name) = (
        &engine.rt,
        &engine.plan.program.header,
        engine.domains_name(),
    );
    let (program, generics, (parameters, arguments, bounds)) = (
        &header.name,
        &header.generics,
        header.generics.split_for_impl(),
    );
    let ids = (0..engine.plan.domains.all.len()).map(DomainId);
    let (fields, types): (Vec<_>, Vec<_>) = ids
        .map(|domain| (field(domain), engine.domain_type(domain)))
        .unzip();
    quote! {
        #[allow(dead_code, non_camel_case_types, clippy::all, clippy::pedantic)]
        struct #name #generics #bounds {
            #(#fields: #rt::Arc<#rt::Dictionary<#types>>,)*
            __program: #rt::PhantomData<fn() -> #program #arguments>,
        }
        impl #parameters #rt::Clone for #name #arguments #bounds {
            fn clone(&self) -> Self {
                Self { #(#fields: #rt::Clone::clone(&self.#fields),)* __program: #rt::PhantomData }
            }
        }
    }
}
