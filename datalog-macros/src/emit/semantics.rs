//! The methods that run a program under each semantics.

use proc_macro2::{Span, TokenStream};
use quote::quote;

use super::interface::{self, model_type, run_methods};
use super::specs::numbers;
use super::{Engine, grounding, internal, optional, private};
use crate::program::{Program, RelationKind, receiver};
use crate::transform::Driver;
use crate::transform::semantics::Stepping;

pub fn methods(program: &Program, driver: &Driver, engine: &Engine) -> TokenStream {
    match driver {
        Driver::Direct => interface::run(program, engine),
        Driver::Proofs(explanation) => super::proofs::emit(program, explanation, engine),
        Driver::Partial(stepping) => partial(program, stepping, engine),
        Driver::Ground(grounding) => {
            let spec = grounding::spec(grounding, engine);
            match program.options.semantics {
                #[cfg(feature = "stable-models")]
                crate::program::Semantics::Stable => {
                    super::stable::emit(program, grounding, &spec, engine)
                }
                _ => well_founded(program, &spec),
            }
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
