//! The order in which a choice takes the rows of one round.

use proc_macro2::TokenStream;
use quote::quote;

use super::dictionaries::dictionary;
use super::{Engine, internal};
use crate::plan::{Role, Stratum};

/// The runtime's `Compare`, where the stratum has a choice. A type that is not `Ord` goes by its hash.
pub fn compare(engine: &Engine, stratum: &Stratum) -> Option<TokenStream> {
    let (rt, program) = (&engine.rt, &engine.plan.program);
    let [table, column, a, b] = ["table", "column", "a", "b"].map(internal);
    let mut arms = Vec::new();
    for (number, own) in stratum.tables.iter().enumerate() {
        let Some(choice) = program
            .choice_among(own.relation)
            .filter(|_| own.role == Role::Plain)
        else {
            continue;
        };
        for place in 0..program[own.relation].columns.len() {
            let domain = engine.plan.domains.of(own.relation, place);
            let values = dictionary(domain);
            let by = |method: TokenStream| quote!(::core::cmp::Ord::cmp(&#values.#method(#a), &#values.#method(#b)));
            let order = if choice.is_by_arrival && !engine.plan.domains.all[domain.0].is_integer {
                by(quote!(rank))
            } else {
                let by_hash = by(quote!(digest));
                quote!(#rt::Compared(&*#values.lend(#a), &*#values.lend(#b)).order().unwrap_or_else(|| #by_hash))
            };
            arms.push(quote!((#number, #place) => #order,));
        }
    }
    (!arms.is_empty()).then(|| {
        quote! {
            &|#table, #column, #a, #b| {
                #[allow(unused_imports)]
                use #rt::Unlike as _;
                match (#table, #column) { #(#arms)* _ => #rt::Ordering::Equal }
            }
        }
    })
}
