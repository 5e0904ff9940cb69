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
        let chooses =
            (program.gates.iter()).any(|it| it.offers == own.relation && it.choice.is_some());
        for place in
            (0..program[own.relation].columns.len()).filter(|_| chooses && own.role == Role::Plain)
        {
            let values = dictionary(engine.plan.domains.of(own.relation, place));
            arms.push(quote! {
                (#number, #place) => #rt::Compared(&*#values.lend(#a), &*#values.lend(#b)).order()
                    .unwrap_or_else(|| ::core::cmp::Ord::cmp(&#values.digest(#a), &#values.digest(#b))),
            });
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
