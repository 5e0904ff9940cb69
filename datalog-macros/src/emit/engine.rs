//! The hidden methods that evaluate a program. Every public way of running it is built on them:
//!
//! - `self.__load(run)` gives the dictionaries, and a database with the inputs.
//! - `self.__evaluate(&domains, &mut database, &goal, run)` computes what a goal needs.
//! - `Self::__model(&domains, &database, run)` reads the outputs.

use proc_macro2::{Span, TokenStream};
use quote::{format_ident, quote};

use super::interface::{methods, model_name, model_type};
use super::join::{JoinWriter, numbered};
use super::shapes::{Shapes, orders};
use super::{dictionaries, encoding, internal, load, private, sharing};
use crate::plan::{self, Join, Plan, Role, RulePlan, Stratum};
use crate::program::{Merge, RelationId, receiver};
use crate::transform::packing::Packed;

pub struct Engine {
    pub plan: Plan,
    /// The path of the runtime's hidden module.
    pub rt: TokenStream,
}

impl Engine {
    pub fn new(plan: Plan) -> Engine {
        Engine {
            rt: private(&plan.program.header),
            plan,
        }
    }

    pub fn is_single_threaded(&self) -> bool {
        self.plan.program.options.single_threaded
    }

    pub fn outputs(&self) -> impl Iterator<Item = RelationId> {
        let program = &self.plan.program;
        program
            .relation_ids()
            .filter(|&relation| program[relation].is_output && program[relation].is_declared)
    }

    /// The relations that hold the rows of the outputs.
    pub fn stored_outputs(&self) -> Vec<usize> {
        let stored = |output: RelationId| match self.packed_output(output) {
            Some(packed) => packed
                .pairs
                .iter()
                .map(|(_, it)| it.0)
                .chain([packed.relation.0])
                .collect(),
            None => vec![output.0],
        };
        self.outputs().flat_map(stored).collect()
    }

    /// A model unpacks rows only as they are read.
    pub fn packed_output(&self, relation: RelationId) -> Option<&Packed> {
        (self.plan.packing.get(&relation)).filter(|_| !self.plan.program[relation].is_input)
    }

    pub fn items(&self) -> TokenStream {
        let shapes = Shapes::new(&self.plan);
        let (shared, entries, threaded) =
            (self.shared(&shapes), self.entries(), self.threaded(&shapes));
        let description = plan::describe(&self.plan);
        let public = methods(
            &self.plan.program.header,
            &quote! {
                /// The strata, join orders and indexes that the compiler chose, as text for people.
                #[must_use]
                pub fn plan() -> &'static str { #description }
            },
        );
        let domains_struct = dictionaries::domains_struct(self);
        quote! {
            #domains_struct
            #[allow(unused_variables, unused_mut, unused_parens, unused_braces, unused_labels, for_loops_over_fallibles, irrefutable_let_patterns, unreachable_code, non_snake_case)]
            #[allow(dead_code, clippy::all, clippy::pedantic, clippy::nursery)]
            const _: () = { #shared #entries #threaded };
            #public
        }
    }

    /// The result types of loading the inputs, and of evaluating.
    fn result_types(&self) -> [TokenStream; 2] {
        let (rt, runtime, domains) = (
            &self.rt,
            &self.plan.program.header.runtime,
            self.domains_type(),
        );
        [
            quote!(#rt::Result<(#domains, #rt::Database<'__inputs>), #runtime::Error>),
            quote!(#rt::Result<(), #runtime::Error>),
        ]
    }

    /// The three methods at the top of this file.
    fn entries(&self) -> TokenStream {
        let (rt, program) = (&self.rt, &self.plan.program);
        let runtime = &program.header.runtime;
        let this = receiver(Span::call_site());
        let [domains, database, goal, run, number, evaluation] =
            ["domains", "database", "goal", "run", "number", "evaluation"].map(internal);
        let (domains_type, model, model_name) = (
            self.domains_type(),
            model_type(program),
            model_name(&program.header),
        );
        let (fields, relations): (Vec<_>, Vec<_>) = self
            .outputs()
            .map(|relation| (&program[relation].name, self.relation(relation)))
            .unzip();
        let outputs = self.stored_outputs();
        let on_threads = |work: TokenStream| {
            if self.is_single_threaded() {
                quote!(#rt::alone(|| #work))
            } else {
                work
            }
        };
        let evaluate = on_threads(
            quote!(#database.evaluate(#goal, #run, &|#number, #evaluation| (Self::__shared().1)(#this, #number, #domains, #evaluation))),
        );
        let seal = on_threads(quote!(#database.seal(&[#(#outputs),*], #run)));
        let [load_result, result] = self.result_types();
        let assumed = sharing::assumptions(program);
        let prepare = (program.header.state.as_ref()).map(|_| quote!(#this.__prepare();));
        let entries = quote! {(
            for<'__inputs> fn(&'__inputs Self, &#rt::Run) -> #load_result,
            fn(&Self, ::core::primitive::usize, &#domains_type, &mut #rt::Evaluation<'_, '_>) -> #result,
        )};
        let items = quote! {
            fn __shared() -> #entries { Self::__sharing() }

            fn __sharing() -> #entries where #assumed { (Self::__load_inputs, Self::__dispatch) }

            fn __load<'__inputs>(&'__inputs #this, #run: &#rt::Run) -> #load_result {
                #prepare
                (Self::__shared().0)(#this, #run)
            }

            fn __evaluate(&#this, #domains: &#domains_type, #database: &mut #rt::Database<'_>, #goal: &#rt::Goal<'_>, #run: &#rt::Run) -> #result {
                #evaluate
            }

            fn __model(#domains: &#domains_type, #database: &#rt::Database<'_>, #run: &#rt::Run) -> #rt::Result<#model, #runtime::Error> {
                #seal?;
                #rt::Ok(#model_name { #(#fields: #relations,)* })
            }
        };
        methods(&program.header, &items)
    }

    /// What needs columns and parameters that threads can share: loading, and the strata.
    fn threaded(&self, shapes: &Shapes) -> TokenStream {
        let (rt, program) = (&self.rt, &self.plan.program);
        let this = receiver(Span::call_site());
        let [domains, run, number, evaluation, loader] =
            ["domains", "run", "number", "evaluation", "loader"].map(internal);
        let strata = self.plan.strata.iter().zip(&shapes.numbers).enumerate();
        let (numbers, strata): (Vec<_>, Vec<_>) = strata
            .filter_map(|(number, (stratum, shapes))| {
                Some((number, self.stratum(stratum, shapes)?))
            })
            .unzip();
        let names: Vec<_> = numbers
            .iter()
            .map(|number| format_ident!("__stratum_{number}"))
            .collect();
        let load::Load {
            items: pickers,
            methods: loading,
            domains: loaded,
        } = load::load(self);
        let ([load_result, result], domains_type) = (self.result_types(), self.domains_type());
        let items = quote! {
            fn __load_inputs<'__inputs>(&'__inputs #this, #run: &#rt::Run) -> #load_result {
                let mut #loader = #rt::Loader::new(&__PLAN, #run);
                let #domains = #loaded;
                #rt::Ok((#domains, #loader.finish()?))
            }

            #loading

            fn __dispatch(&#this, #number: ::core::primitive::usize, #domains: &#domains_type, #evaluation: &mut #rt::Evaluation<'_, '_>) -> #result {
                match #number {
                    #(#numbers => #this.#names(#domains, #evaluation),)*
                    _ => #evaluation.fixpoint(&[], &[], #rt::None),
                }
            }

            #(
                #[inline(never)]
                fn #names(&#this, #domains: &#domains_type, #evaluation: &mut #rt::Evaluation<'_, '_>) -> #result {
                    #strata
                }
            )*
        };
        let methods = sharing::methods(&program.header, &sharing::assumptions(program), &items);
        quote!(#pickers #methods)
    }

    /// The plan, and a function for each shape of join.
    fn shared(&self, shapes: &Shapes) -> TokenStream {
        let (rt, bytes) = (&self.rt, encoding::encode(&self.plan, shapes));
        let (mut functions, mut table) = (TokenStream::new(), Vec::new());
        for (shape, &(stratum, place)) in shapes.firsts.iter().enumerate() {
            let stratum = &self.plan.strata[stratum];
            if let Some(join) = orders(stratum).nth(place) {
                functions.extend(JoinWriter::new(self, stratum, join).function(shape));
                table.extend(
                    join.scope
                        .constants
                        .is_empty()
                        .then(|| numbered("join", shape)),
                );
            }
        }
        quote! {
            #functions
            static __JOINS: &[#rt::SharedJoin] = &[#(#table),*];
            static __PLAN: #rt::LazyLock<#rt::Plan> = #rt::LazyLock::new(|| #rt::Plan::decode(#bytes, __JOINS));
        }
    }

    /// The body of its method, unless shared joins do all its work.
    fn stratum(&self, stratum: &Stratum, shapes: &[Option<usize>]) -> Option<TokenStream> {
        let (rt, evaluation) = (&self.rt, internal("evaluation"));
        let memos = (0..stratum.memos).map(|memo| numbered("memo", memo));
        let key_indexes = stratum
            .key_indexes
            .iter()
            .enumerate()
            .map(|(number, &is_kept)| {
                let name = numbered("key_index", number);
                quote!(let #name = #evaluation.key_index(#number, #is_kept);)
            });
        let verdicts = (0..stratum.verdicts).map(|verdict| numbered("verdict", verdict));
        let mut lattices = Vec::new();
        let mut declarations = Vec::new();
        for (number, table) in stratum.tables.iter().enumerate() {
            if let Role::Lattice(merge) = table.role {
                let column = table.layout.values[0];
                let ty = &self.plan.program[table.relation].columns[column].ty;
                let span = super::at(syn::spanned::Spanned::span(ty));
                let new = syn::Ident::new(
                    match merge {
                        Merge::Min => "least",
                        Merge::Max => "greatest",
                        Merge::Join => "joined",
                    },
                    span,
                );
                let domain = self.plan.domains.of(table.relation, column);
                let (name, dictionary) = (
                    numbered("lattice", number),
                    dictionaries::dictionary(domain),
                );
                declarations.push(
                    quote::quote_spanned!(span=> let #name = #rt::#new::<#ty>(&#dictionary);),
                );
                lattices.push(name);
            }
        }
        let is_own = |(join, shape): &(&Join, &Option<usize>)| {
            shape.is_none() || !join.scope.constants.is_empty()
        };
        let own = orders(stratum).zip(shapes).filter(is_own);
        let joins: Vec<_> = own
            .map(|(join, &shape)| JoinWriter::new(self, stratum, join).closure(shape))
            .collect();
        let fused = stratum
            .rules
            .iter()
            .map(RulePlan::first)
            .filter(|join| join.start.is_fused());
        let fused: Vec<_> = fused
            .map(|join| JoinWriter::new(self, stratum, join))
            .collect();
        let compare = super::choice::compare(self, stratum);
        if joins.is_empty() && fused.is_empty() && lattices.is_empty() && compare.is_none() {
            return None;
        }
        let compare = super::optional(rt, compare);
        let fused = (!fused.is_empty())
            .then(|| JoinWriter::fused(&fused))
            .map(|call| quote!(#evaluation.#call?;));
        let fixpoint = if self.is_single_threaded() {
            quote!(fixpoint_alone)
        } else {
            quote!(fixpoint)
        };
        Some(quote! {
            #(let #memos = #rt::Memo::new(&#evaluation.lease());)*
            #(#key_indexes)*
            #(let #verdicts = #rt::OnceLock::<#rt::Bool>::new();)*
            #(#declarations)*
            #evaluation.#fixpoint(&[#(#joins),*], &[#(&#lattices),*], #compare)?;
            #fused
            #rt::Ok(())
        })
    }
}
