//! `explain()`, and the handle that it returns.

use proc_macro2::{Span, TokenStream};
use quote::{format_ident, quote};
use syn::ext::IdentExt;
use syn::spanned::Spanned;

use super::dictionaries::dictionary;
use super::interface::{self, methods, model_type, row_type};
use super::specs::{numbers, origin};
use super::{Engine, cell, internal, optional, respan};
use crate::plan::DomainId;
use crate::program::{Merge, Program, RelationId, RelationKind, receiver};
use crate::transform::proofs::{Cell, Explanation, Part, Recipe, Test};

pub fn emit(program: &Program, explanation: &Explanation, engine: &Engine) -> TokenStream {
    let writer = Writer {
        engine,
        explanation,
        program,
        declared: (program.relation_ids().filter(|&it| program[it].is_declared)).collect(),
    };
    let parts = [
        interface::run(program, engine),
        writer.handle(),
        writer.explain(),
    ];
    parts.into_iter().collect()
}

struct Writer<'a> {
    engine: &'a Engine,
    explanation: &'a Explanation,
    program: &'a Program,
    /// The runtime knows them by their positions here.
    declared: Vec<RelationId>,
}

impl Writer<'_> {
    fn name(&self) -> syn::Ident {
        format_ident!("{}Proofs", self.program.header.name)
    }

    fn domain(&self, relation: RelationId, column: usize) -> DomainId {
        self.engine.plan.domains.of(relation, column)
    }

    fn position(&self, relation: RelationId) -> usize {
        self.declared.partition_point(|&other| other < relation)
    }

    fn handle(&self) -> TokenStream {
        let (header, rt, name) = (&self.program.header, &self.engine.rt, self.name());
        let (visibility, generics) = (&header.visibility, &header.generics);
        let (parameters, arguments, bounds) = generics.split_for_impl();
        let (model, domains_type) = (model_type(self.program), self.engine.domains_type());
        let [domains, domain, id, ids] = ["domains", "domain", "id", "ids"].map(internal);
        let all = 0..self.engine.plan.domains.all.len();
        let dictionaries = all.clone().map(DomainId).map(dictionary);
        let joined = self.declared.iter().filter_map(|&relation| {
            let declared = &self.program[relation];
            let domain = self.domain(relation, declared.columns.len().checked_sub(1)?);
            let span = declared.columns.last()?.ty.span();
            let (number, dictionary) = (domain.0, dictionary(domain));
            (declared.kind == RelationKind::Lattice(Merge::Join)).then(|| {
                respan(
                    quote!(#number => #rt::proof::running_joins(&#dictionary, #ids),),
                    span,
                )
            })
        });
        let ranks = self.engine.ranks();
        let provers = self.declared.iter().map(|&relation| self.prover(relation));
        let doc = format!("The model of `{}`, and a proof of each row.", header.name);
        let (label, formatter) = (name.to_string(), internal("formatter"));
        quote! {
            #[doc = #doc]
            #[allow(dead_code, unreachable_pub)]
            #visibility struct #name #generics #bounds {
                /// What `run` gives.
                pub model: #model,
                domains: #domains_type,
                prover: #rt::proof::Prover,
            }
            #[allow(dead_code, unreachable_pub, unreachable_patterns, unused_variables, private_interfaces, non_snake_case, clippy::all, clippy::pedantic)]
            impl #parameters #name #arguments #bounds {
                #(#provers)*

                fn __prove(&self, #id: ::core::primitive::usize, #ids: &[u32]) -> #rt::Option<#rt::proof::Proof> {
                    let #domains = &self.domains;
                    self.prover.prove(#id, #ids, &#rt::proof::Dictionaries {
                        show: &|#domain, #id| match #domain { #(#all => #dictionaries.show(#id),)* _ => ::core::default::Default::default() },
                        rank: &#ranks,
                        join: &|#domain, #ids| match #domain { #(#joined)* _ => #rt::Vec::new() },
                    })
                }
            }
            impl #parameters ::core::fmt::Debug for #name #arguments #bounds {
                fn fmt(&self, #formatter: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                    #formatter.debug_struct(#label).field("model", &self.model).finish_non_exhaustive()
                }
            }
        }
    }

    fn prover(&self, relation: RelationId) -> TokenStream {
        let (rt, declared) = (&self.engine.rt, &self.program[relation]);
        let (name, ty, position) = (&declared.name, row_type(declared), self.position(relation));
        let [domains, row] = ["domains", "row"].map(internal);
        let ids = (0..declared.columns.len()).map(|column| {
            let dictionary = self.engine.column_dictionary(relation, column);
            let cell = cell(&row, column, declared.columns.len());
            quote!(#dictionary.find(#cell))
        });
        let doc = format!(
            "A proof of least height, if `{}` has this row.",
            name.unraw()
        );
        quote! {
            #[doc = #doc]
            #[must_use]
            pub fn #name(&self, #row: &#ty) -> #rt::Option<#rt::proof::Proof> {
                let #domains = &self.domains;
                self.__prove(#position, &[#(#ids),*])
            }
        }
    }

    fn explain(&self) -> TokenStream {
        let (header, rt, name) = (&self.program.header, &self.engine.rt, self.name());
        let (runtime, (_, arguments, _)) = (&header.runtime, header.generics.split_for_impl());
        let this = receiver(Span::call_site());
        let [options, run, domains, database] =
            ["options", "run", "domains", "database"].map(internal);
        let (spec, evaluate) = (internal("SPEC"), super::semantics::evaluate());
        let relation_specs = self.declared.iter().map(|&it| self.relation(it));
        // All steps have one type, and so one dictionary.
        let steps = self
            .explanation
            .records
            .iter()
            .find_map(|(&relation, record)| {
                Some(
                    self.engine
                        .column_dictionary(record.steps?, self.program[relation].columns.len()),
                )
            });
        let steps = optional(rt, steps);
        let mut constants = Vec::new();
        let recipes = self.explanation.recipes.iter();
        let rule_specs: Vec<_> = recipes.map(|it| self.rule(it, &mut constants)).collect();
        methods(
            header,
            &quote! {
                /// Computes the model as `run` does, and a proof of each row.
                ///
                /// # Errors
                ///
                /// Those of `run`.
                pub fn explain(&#this) -> #rt::Result<#name #arguments, #runtime::Error> {
                    #this.explain_with(&#runtime::Options::new())
                }

                /// The same as `explain`, with limits, cancellation, progress or a profile.
                ///
                /// # Errors
                ///
                /// Those of `run_with`.
                #[allow(unused_parens, unused_braces, clippy::all, clippy::pedantic)]
                pub fn explain_with(&#this, #options: &#runtime::Options) -> #rt::Result<#name #arguments, #runtime::Error> {
                    static #spec: #rt::proof::ProgramSpec = #rt::proof::ProgramSpec { relations: &[#(#relation_specs),*], rules: &[#(#rule_specs),*] };
                    let #run = &#rt::Run::new(#options);
                    let (#domains, mut #database) = #this.__load(#run)?;
                    #rt::proof::replay(&#spec, &mut #database, #run, #evaluate)?;
                    #rt::Ok(#name {
                        model: Self::__model(&#domains, &#database, #run)?,
                        prover: #rt::proof::Prover::new(&#spec, &[#(#constants),*], #steps, &#database, #run)?,
                        domains: #domains,
                    })
                }
            },
        )
    }

    fn relation(&self, relation: RelationId) -> TokenStream {
        let (rt, declared) = (&self.engine.rt, &self.program[relation]);
        let (name, original) = (declared.name.unraw().to_string(), relation.0);
        let domains = numbers((0..declared.columns.len()).map(|it| self.domain(relation, it).0));
        let record = self.explanation.records.get(&relation);
        let kind = match declared.kind {
            _ if record.is_none() => quote!(Input),
            RelationKind::Plain | RelationKind::Numbering | RelationKind::Staging => quote!(Plain),
            RelationKind::Lattice(Merge::Min | Merge::Max) => quote!(Extreme),
            RelationKind::Lattice(Merge::Join) => quote!(Joined),
            RelationKind::Equivalence => quote!(Equivalence),
        };
        let rows = record
            .filter(|_| !self.explanation.is_revised(relation))
            .map_or(original, |it| it.replay.0);
        let [steps, arrivals] = [
            record.and_then(|it| it.steps),
            record.and_then(|it| it.arrivals),
        ]
        .map(|it| optional(rt, it.map(|it| it.0)));
        let recipes = self.explanation.recipes.iter().enumerate();
        let searched = numbers(
            recipes
                .filter(|(_, it)| it.relation == relation && !it.takes_steps)
                .map(|it| it.0),
        );
        quote! {
            #rt::proof::RelationSpec {
                name: #name, kind: #rt::proof::Kind::#kind, domains: #domains,
                original: #original, rows: #rows, steps: #steps, arrivals: #arrivals, searched_rules: #searched,
            }
        }
    }

    /// Adds to `constants` an expression for the id of each among `cells`.
    fn cells(
        &self,
        relation: RelationId,
        cells: &[Cell],
        span: Span,
        constants: &mut Vec<TokenStream>,
    ) -> TokenStream {
        let (engine, rt) = (self.engine, &self.engine.rt);
        let cells = cells.iter().enumerate().map(|(column, cell)| match cell {
            Cell::Any => quote!(#rt::proof::Cell::Any),
            Cell::Id(place) => quote!(#rt::proof::Cell::Id(#place)),
            Cell::Constant(expr) => {
                let (domain, place) = (self.domain(relation, column), constants.len());
                let value = engine.constant(expr, domain);
                constants.push(engine.call(domain, "find", &quote!(&#value), span));
                quote!(#rt::proof::Cell::Constant(#place))
            }
        });
        quote!(&[#(#cells),*])
    }

    fn rule(&self, recipe: &Recipe, constants: &mut Vec<TokenStream>) -> TokenStream {
        let rt = &self.engine.rt;
        let relation = self.program[recipe.relation].name.unraw().to_string();
        let source = &recipe.source;
        let origin = origin(&self.program.header, &relation, source);
        let variables = recipe.names.iter().map(|(name, variable)| {
            let value = if let Some(place) = recipe.place_of_id(*variable) {
                quote!(Id(#place))
            } else {
                let place = recipe.shown.partition_point(|other| other < variable);
                quote!(Shown(#place))
            };
            quote!((#name, #rt::proof::Held::#value))
        });
        let mut cells =
            |relation, cells: &[Cell]| self.cells(relation, cells, source.span, constants);
        let head = cells(recipe.relation, &recipe.head);
        let tests = recipe.tests.iter().map(|test| match test {
            Test::Absent(relation, own) => {
                let (position, cells) = (self.position(*relation), cells(*relation, own));
                quote!(#rt::proof::Test::Absent(#position, #cells))
            }
            Test::Equality(left, right, is_equal) => {
                quote!(#rt::proof::Test::Equality(#left, #right, #is_equal))
            }
        });
        let tests: Vec<_> = tests.collect();
        let domains = numbers(
            recipe
                .ids
                .iter()
                .map(|&(_, relation, column)| self.domain(relation, column).0),
        );
        let held = numbers(recipe.held.iter().copied());
        let parts = recipe.parts.iter().map(|part| match part {
            Part::Row(relation, own) => {
                let (position, cells) = (self.position(*relation), cells(*relation, own));
                quote!(#rt::proof::Part::Row(#position, #cells))
            }
            Part::Leaf { kind, text, names } => {
                let (kind, text) = (format_ident!("{kind}"), &**text);
                let names = numbers(names.iter().copied());
                quote!(#rt::proof::Part::Leaf(#rt::proof::Premise::#kind, #text, #names))
            }
        });
        quote!(#rt::proof::RuleSpec { origin: #origin, variables: &[#(#variables),*], parts: &[#(#parts),*], domains: #domains, held: #held, head: #head, tests: &[#(#tests),*] })
    }
}
