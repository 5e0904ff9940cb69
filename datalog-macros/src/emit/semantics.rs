//! The methods that run a program under each semantics.

use proc_macro2::{Span, TokenStream};
use quote::quote;

use super::interface::{self, model_type, run_methods};
use super::specs::numbers;
use super::{Engine, grounding, internal, optional, private};
use crate::program::{Program, RelationKind, Semantics, receiver};
use crate::semantics::{Grounding, Stepping, derived};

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
            let spec = grounding::spec(&grounding, &engine);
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
