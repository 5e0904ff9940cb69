//! The methods that run a program under each semantics.

use proc_macro2::{Literal, Span, TokenStream};
use quote::quote;

use super::interface::{self, model_type, run_methods};
use super::specs::numbers;
use super::{Engine, internal, private};
use crate::program::{Program, RelationId, RelationKind, Semantics, receiver};
use crate::semantics::{Grounding, Pick, Stepping, Template, derived};

/// The engine for the stratified program that stands behind `program`, and the methods that drive it.
pub fn engine_and_methods(program: &Program) -> (Engine, TokenStream) {
    let with_run = |engine| {
        let methods = interface::run(program, &engine);
        (engine, methods)
    };
    match program.options.semantics {
        Semantics::Stratified if program.options.explain => {
            super::proofs::engine_and_methods(program)
        }
        Semantics::Stratified => with_run(Engine::new(program, &[])),
        Semantics::Inflationary => with_run(Engine::new(program, &derived(program))),
        Semantics::Partial => {
            let stepping = Stepping::new(program.clone());
            let engine = Engine::new(&stepping.program, &[]);
            let methods = partial(program, &stepping, &engine);
            (engine, methods)
        }
        Semantics::WellFounded | Semantics::Stable => {
            let grounding = Grounding::new(program.clone());
            let engine = Engine::new(&grounding.program, &[]);
            let spec = Spec {
                grounding: &grounding,
                rt: &engine.rt,
            }
            .grounding(&engine);
            let methods = match program.options.semantics {
                #[cfg(feature = "stable-models")]
                Semantics::Stable => super::stable::emit(program, &spec, &engine),
                _ => well_founded(program, &spec),
            };
            (engine, methods)
        }
    }
}

/// The join loops as a closure, where `__domains` and `__run` are in scope.
pub fn evaluate() -> TokenStream {
    let this = receiver(Span::call_site());
    let [domains, database, goal, run] = ["domains", "database", "goal", "run"].map(internal);
    quote!(&|#database, #goal| #this.__evaluate(&#domains, #database, #goal, #run))
}

fn optional(rt: &TokenStream, value: Option<impl quote::ToTokens>) -> TokenStream {
    value.map_or(quote!(#rt::None), |value| quote!(#rt::Some(#value)))
}

fn partial(program: &Program, stepping: &Stepping, engine: &Engine) -> TokenStream {
    let (rt, this, evaluate) = (&engine.rt, receiver(Span::call_site()), evaluate());
    let [domains, database, run] = ["domains", "database", "run"].map(internal);
    let steps = stepping.steps.iter().map(|(&relation, step)| {
        let is_equivalence = program[relation].kind == RelationKind::Equivalence;
        let (relation, next, given) = (relation.0, step.next.0, optional(rt, step.given.map(|it| it.0)));
        quote!(#rt::Step { relation: #relation, next: #next, given: #given, is_equivalence: #is_equivalence })
    });
    let outputs = numbers(engine.outputs().map(|output| output.0));
    let body = quote! {
        let (#domains, mut #database) = #this.__load(#run)?;
        #rt::partial(&[#(#steps),*], #outputs, &mut #database, #run, #evaluate)?;
        Self::__model(&#domains, &#database, #run)
    };
    run_methods(program, &model_type(program), &body)
}

fn well_founded(program: &Program, spec: &TokenStream) -> TokenStream {
    let (runtime, rt) = (&program.header.runtime, private(&program.header));
    let (this, evaluate, model) = (receiver(Span::call_site()), evaluate(), model_type(program));
    let [domains, database, parts, run] = ["domains", "database", "parts", "run"].map(internal);
    let body = quote! {
        let (#domains, #database) = #this.__load(#run)?;
        let #parts = #rt::well_founded(&#spec, #database, #run, #evaluate)?;
        #rt::Ok(#runtime::WellFounded {
            certain: Self::__model(&#domains, &#parts.certain, #run)?,
            undefined: Self::__model(&#domains, &#parts.undefined, #run)?,
        })
    };
    run_methods(program, &quote!(#runtime::WellFounded<#model>), &body)
}

/// Prints a grounding as the constant that the runtime reads.
struct Spec<'a> {
    grounding: &'a Grounding,
    rt: &'a TokenStream,
}

impl Spec<'_> {
    fn grounding(&self, engine: &Engine) -> TokenStream {
        let (rt, grounding) = (self.rt, self.grounding);
        let settled = engine
            .outputs()
            .filter(|output| !grounding.open.contains_key(output));
        let settled = numbers(settled.map(|output| output.0));
        let open = grounding.open.iter().map(|(&relation, open)| {
            let output = optional(rt, grounding.program[relation].is_output.then_some(relation.0));
            let [evident, certain, undefined] = [open.evident, open.certain, open.undefined].map(|it| it.0);
            quote!(#rt::Open { output: #output, evident: #evident, certain: #certain, undefined: #undefined })
        });
        let components = grounding.components.iter().map(|component| {
            let members = numbers(component.relations.iter().map(|&it| self.place(it)));
            let rules = component.rules.iter().map(|rule| self.template(rule));
            quote!(#rt::Component { members: #members, rules: &[#(#rules),*] })
        });
        let constraints = grounding.constraints.iter().map(|it| self.template(it));
        quote! {
            #rt::Grounding {
                settled_outputs: #settled,
                open: &[#(#open),*],
                components: &[#(#components),*],
                constraints: &[#(#constraints),*],
            }
        }
    }

    fn place(&self, relation: RelationId) -> usize {
        self.grounding
            .open
            .keys()
            .filter(|&&other| other < relation)
            .count()
    }

    fn template(&self, template: &Template) -> TokenStream {
        let (rt, instances) = (self.rt, template.instances.0);
        let head = optional(rt, template.head.as_ref().map(|head| self.pick(head)));
        let body = template.body.iter().map(|pick| self.pick(pick));
        quote!(#rt::Template { instances: #instances, head: #head, body: &[#(#body),*] })
    }

    fn pick(&self, pick: &Pick) -> TokenStream {
        let (rt, open) = (
            self.rt,
            Literal::usize_unsuffixed(self.place(pick.relation)),
        );
        let (columns, is_positive) = (numbers(pick.columns.iter().copied()), pick.is_positive);
        quote!(#rt::Pick { open: #open, columns: #columns, is_positive: #is_positive })
    }
}
