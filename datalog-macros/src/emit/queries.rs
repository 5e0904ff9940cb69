//! `queries()`, and the handle that it returns.

use proc_macro2::{Span, TokenStream};
use quote::{format_ident, quote};

use super::interface::{documented, methods, row_type};
use super::{Engine, internal};
use crate::program::per_call;
use crate::program::{Program, Query, RelationId, needed_by, reads, receiver};
use crate::sorted::SortedSet;

pub fn emit(engine: &Engine) -> TokenStream {
    let (rt, program) = (&engine.rt, &engine.plan.program);
    if program.queries.is_empty() {
        return TokenStream::new();
    }
    let header = &*program.header;
    let (runtime, visibility, owner) = (&header.runtime, &header.visibility, &header.name);
    let name = format_ident!("{owner}Queries");
    let mut generics = header.generics.clone();
    generics.params.insert(0, syn::parse_quote!('__program));
    let (parameters, arguments, bounds) = generics.split_for_impl();
    let (_, owner_arguments, _) = header.generics.split_for_impl();
    let (this, options) = (receiver(Span::call_site()), internal("options"));
    let domains = engine.domains_type();
    let constructors = methods(
        header,
        &quote! {
            /// A handle with a method for each query. Keep it for many calls: they share its indexes.
            #[must_use]
            pub fn queries<'__program>(&'__program #this) -> #name #arguments {
                #this.queries_with(&#runtime::Options::new())
            }

            /// The same as `queries`. The options apply to each call on its own.
            #[must_use]
            pub fn queries_with<'__program>(&'__program #this, #options: &#runtime::Options) -> #name #arguments {
                #name { program: #this, prepared: #rt::Prepared::new(#options) }
            }
        },
    );
    let shared = Shared::new(program);
    let calls = program.queries.iter().map(|it| call(engine, it, &shared));
    let (doc, label) = (format!("The queries of `{owner}`."), name.to_string());
    let formatter = internal("formatter");
    quote! {
        #[doc = #doc]
        #[allow(dead_code, unreachable_pub)]
        #visibility struct #name #generics #bounds {
            program: &'__program #owner #owner_arguments,
            prepared: #rt::Prepared<'__program, #domains>,
        }
        #constructors
        #[allow(dead_code, unreachable_pub, unused_variables, clippy::all, clippy::pedantic)]
        impl #parameters #name #arguments #bounds { #(#calls)* }
        impl #parameters ::core::fmt::Debug for #name #arguments #bounds {
            fn fmt(&self, #formatter: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                #formatter.debug_struct(#label).finish_non_exhaustive()
            }
        }
    }
}

fn call(engine: &Engine, query: &Query, shared: &Shared) -> TokenStream {
    let (rt, program) = (&engine.rt, &engine.plan.program);
    let (runtime, name) = (&program.header.runtime, &query.name);
    let this = receiver(Span::call_site());
    let [run, domains, database, goal] = ["run", "domains", "database", "goal"].map(internal);
    let parameters = &program[query.arguments].columns;
    let types = parameters.iter().map(|column| &column.ty);
    let names: Vec<_> = parameters.iter().map(|column| &column.name).collect();
    let dictionaries = (0..names.len()).map(|it| engine.column_dictionary(query.arguments, it));
    let (arguments, answers) = (query.arguments.0, query.answers.0);
    let (result, read) = if program[query.answers].columns.is_empty() {
        let holds = quote!(#rt::Ok(#database.get(#answers).len > 0));
        (quote!(#rt::Bool), holds)
    } else {
        let row = row_type(&program[query.answers]);
        let relation = engine.relation(query.answers);
        (quote!(#runtime::Relation<#row>), quote!(#rt::Ok(#relation)))
    };
    let shared = shared.needed_by(query.answers).map(|relation| relation.0);
    let doc = documented(&query.attributes, "Answers this query.");
    quote! {
        #doc
        ///
        /// # Errors
        ///
        /// Where a sum overflows, or an option stops the call.
        pub fn #name(&#this, #(#names: #types),*) -> #rt::Result<#result, #runtime::Error> {
            #this.prepared.call(
                &#rt::Call { arguments: #arguments, answers: #answers, shared: &[#(#shared),*] },
                &|#run| #this.program.__load(#run),
                &|#domains, #database, #goal, #run| #this.program.__evaluate(#domains, #database, #goal, #run),
                &|#domains| #rt::Ok(::core::convert::From::from([#(#dictionaries.intern(&#names)?),*])),
                |#domains, #database| #read,
            )
        }
    }
}

/// The derived relations that depend on no argument, and that calls read.
struct Shared {
    relations: SortedSet<RelationId>,
    /// By relation.
    reads: Vec<Vec<RelationId>>,
}

impl Shared {
    fn new(program: &Program) -> Shared {
        let reads = reads(program, &program.rules);
        let per_call = per_call(program);
        let read = per_call.iter().flat_map(|reader| &reads[reader.0]).copied();
        let is_shared = |it: &RelationId| !per_call.contains(it) && !program[*it].is_input;
        Shared {
            relations: read.filter(is_shared).collect(),
            reads,
        }
    }

    /// Also those that it computes only on the way, since another query will read them.
    fn needed_by(&self, answers: RelationId) -> impl Iterator<Item = RelationId> {
        let needed = needed_by(vec![answers], &self.reads).into_vec();
        needed
            .into_iter()
            .filter(|relation| self.relations.contains(relation))
    }
}
