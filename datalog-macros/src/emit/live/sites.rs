//! The code that the dataflow calls: a method for each rule, with a branch for each of its sites.

use std::collections::BTreeSet;
use std::iter;

use proc_macro2::{Literal, Span, TokenStream};
use quote::{format_ident, quote, quote_spanned};
use syn::spanned::Spanned;

use super::codecs::Codecs;
use super::steps::{Writer, matching, reads, slot, value};
use crate::emit::aggregate::Folding;
use crate::emit::{at, internal};
use crate::plan::live::site::{Aggregation, Outcome, Site, Steps};
use crate::plan::live::{Plan, Scope};
use crate::program::{Merge, Program, VariableId, receiver};

pub struct Sites {
    /// Items for an `impl` of the program.
    pub methods: TokenStream,
    /// The method of the runtime's `Code`.
    pub dispatch: TokenStream,
}

pub fn sites(program: &Program, plan: &Plan, private: &TokenStream, codecs: &mut Codecs) -> Sites {
    let (this, site, call) = (
        receiver(Span::call_site()),
        internal("site"),
        internal("call"),
    );
    let parameters =
        quote!(&#this, #site: ::core::primitive::usize, #call: &mut #private::Call<'_>);
    let (mut methods, mut branches) = (TokenStream::new(), Vec::new());
    for Scope { sites, storage } in plan.scopes.iter().filter(|scope| !scope.sites.is_empty()) {
        let mut writer = SiteWriter {
            private,
            code: Writer {
                rt: crate::emit::private(&program.header),
                storage,
                codecs,
                slots: BTreeSet::new(),
            },
        };
        let bodies: Vec<_> = plan.sites[sites.clone()]
            .iter()
            .map(|site| writer.site(site))
            .collect();
        let slots = writer.code.slots.into_iter().map(slot);
        let (numbers, first, last) = (sites.clone(), sites.start, sites.end - 1);
        let (name, row) = (format_ident!("__live_sites_{first}"), internal("row"));
        methods.extend(quote! {
            fn #name(#parameters) {
                #(let #slots = #private::Slot::new();)*
                let #row = #call.row;
                match #site { #(#numbers => { #bodies })* _ => {} }
            }
        });
        branches.push(quote!(#first..=#last => #this.#name(#site, #call),));
    }
    let dispatch = quote!(fn run(#parameters) { match #site { #(#branches)* _ => {} } });
    Sites { methods, dispatch }
}

struct SiteWriter<'a> {
    private: &'a TokenStream,
    code: Writer<'a>,
}

impl SiteWriter<'_> {
    fn site(&mut self, site: &Site) -> TokenStream {
        let call = internal("call");
        match site {
            Site::Steps {
                row,
                steps,
                outcome,
            } => self.steps(row, steps, outcome),
            Site::Aggregate(aggregation) => self.aggregate(aggregation),
            Site::Merge {
                key_width,
                merge,
                ty,
            } => {
                let codec = self.code.codecs.of(ty);
                let merged = match merge {
                    Some(Merge::Min) => quote!(#call.least(&#codec)),
                    Some(Merge::Max) => quote!(#call.greatest(&#codec)),
                    Some(Merge::Join) => quote!(#call.joined(&#codec)),
                    None => quote!(#call.leader()),
                };
                emit((0..*key_width).map(column).chain([merged]))
            }
            Site::Best {
                key_width,
                binding,
                steps,
                argument,
                is_greatest,
            } => {
                let width = 1 + binding.len();
                let [row, best] = ["row", "best"].map(internal);
                let (private, reads, expr) = (self.private, reads(argument), &argument.expr);
                let offer = quote_spanned!(at(expr.span())=> #reads #best.offer(#expr, #row););
                let offer = self.code.steps(steps, 1, binding, offer);
                quote! {
                    let mut #best = #private::Best::new(#is_greatest);
                    for #row in #call.bindings() { #offer }
                    #call.emit_best(&#best, #key_width, #width);
                }
            }
            Site::FirstFault => quote!(#call.emit_first_fault();),
        }
    }

    fn steps(&mut self, row: &[VariableId], steps: &Steps, outcome: &Outcome) -> TokenStream {
        let inner = match outcome {
            Outcome::Row(variables) => emit(variables.iter().map(|variable| {
                match row.iter().position(|each| each == variable) {
                    Some(position) => column(position),
                    None => self.code.store(*variable),
                }
            })),
            Outcome::Violation(fault, witness) => {
                let values = witness
                    .iter()
                    .map(|&variable| value(variable, self.code.storage.span(variable)));
                let rt = &self.code.rt;
                emit(self.fault(*fault, values.map(|value| quote!(#rt::show(&#value)))))
            }
        };
        self.code.steps(steps, 0, row, inner)
    }

    fn aggregate(&mut self, aggregation: &Aggregation) -> TokenStream {
        let (aggregate, key) = (&aggregation.aggregate, &aggregation.key);
        let [call, row, folder, result] = ["call", "row", "folder", "result"].map(internal);
        let argument = aggregate.argument.as_ref();
        let span = argument.map_or_else(Span::call_site, |argument| argument.expr.span());
        let Folding { start, add, finish } = Folding::new(
            &self.code.rt,
            &folder,
            &aggregate.function,
            aggregate.is_optional,
            argument.map(|code| &code.expr),
            at(span),
        );
        let reads = argument.map(reads);
        let add = quote!(#reads #add);
        let add = self
            .code
            .steps(&aggregation.steps, 1, &aggregation.binding, add);

        let tagged_key = [self.word(0)].into_iter().chain((0..key.len()).map(column));
        let results = aggregation.results.iter().map(|&it| self.code.store(it));
        let emit_result = emit(tagged_key.chain(results));
        let bind = self
            .code
            .bind(&aggregate.result, |_| true, true, true, &emit_result);
        let on_result = matching(&aggregate.result, &result, &bind);

        let on_overflow = aggregation.overflow.map(|fault| {
            emit(
                [self.word(1)]
                    .into_iter()
                    .chain(self.fault(fault, iter::empty())),
            )
        });
        let (rt, all) = (&self.code.rt, internal("results"));
        quote! {
            #start
            for #row in #call.bindings() { #add }
            match (|| #rt::Ok::<_, #rt::Halt>(#finish))() {
                #rt::Ok(#all) => for #result in #all { #on_result },
                #rt::Err(_) => { #on_overflow }
            }
        }
    }

    /// The columns of a fault row.
    fn fault(&self, fault: usize, witness: impl Iterator<Item = TokenStream>) -> [TokenStream; 2] {
        let private = self.private;
        [self.word(fault), quote!(#private::witness([#(#witness),*]))]
    }

    fn word(&self, word: usize) -> TokenStream {
        let (private, word) = (self.private, Literal::usize_unsuffixed(word));
        quote!(#private::Value::Word(#word))
    }
}

fn column(position: usize) -> TokenStream {
    let row = internal("row");
    quote!(#row.value(#position))
}

fn emit(values: impl IntoIterator<Item = TokenStream>) -> TokenStream {
    let (call, values) = (internal("call"), values.into_iter());
    quote!(#call.emit([#(#values),*]);)
}
