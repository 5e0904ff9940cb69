//! What a join does with a binding that passed every step.

use proc_macro2::{Span, TokenStream};
use quote::quote;

use super::internal;
use super::join::{JoinWriter, set, variable};
use crate::plan::{End, Operand, Role, Start};

impl JoinWriter<'_> {
    pub fn end(&self) -> TokenStream {
        let (rt, task) = (&self.engine.rt, &self.task);
        let is_swept = matches!(self.join.start, Start::Sweep(_));
        let (row_key, last_id) = (internal("row_key"), internal("last"));
        match &self.join.end {
            End::Insert { last, .. } if is_swept => {
                let last = self.id(*last, true);
                quote!(#task.insert(#last);)
            }
            End::Insert { key, last, .. } => {
                let (key, last) = (self.ids(key, true), self.id(*last, true));
                quote!(#task.insert(#key, #last);)
            }
            End::Extend { table, key, sets } => {
                let is_equivalence = self.stratum.tables[*table].role == Role::Equivalence;
                // `x != y` takes no pair out of a class, unless it leaves none at all.
                if let ([key], [members], [], [other]) = (
                    &key[..],
                    &sets.within[..],
                    &sets.without[..],
                    &sets.except[..],
                ) && is_equivalence
                    && key.variable() == other.variable()
                {
                    let (key, members) = (self.id(*key, true), set(*members));
                    return quote!(if #members.has_other_than(#key) { #task.unite([#key], #members); });
                }
                let key = (!is_swept)
                    .then(|| self.ids(key, true))
                    .map(|key| quote!(#key,));
                let within = sets.within.iter().copied().map(set);
                if sets.within.len() == 1 && sets.without.is_empty() && sets.except.is_empty() {
                    let method = if is_equivalence {
                        quote!(unite)
                    } else {
                        quote!(extend)
                    };
                    return quote!(#task.#method(#key #(#within)*););
                }
                if is_swept {
                    return self.each(&last_id, sets, &[], &quote!(#task.insert(#last_id);));
                }
                let (without, except) = (
                    sets.without.iter().copied().map(set),
                    sets.except.iter().map(|&other| self.id(other, false)),
                );
                quote!(#task.extend_filtered(#key &[#(#within),*], &[#(#without,)* #(#rt::Set::List(&[#except]),)*]);)
            }
            End::Offer { table, key, value } => {
                let table = &self.stratum.tables[*table];
                let domain = self
                    .engine
                    .plan
                    .domains
                    .of(table.relation, table.layout.values[0]);
                let value = match *value {
                    Operand::Variable(id, span) if !self.join.scope.bindings[id.0].is_value => {
                        let name = variable(id);
                        self.engine.call(domain, "value", &quote!(#name), span)
                    }
                    Operand::Variable(id, span) => {
                        self.engine
                            .call(domain, "copy", &self.reference(id, span), span)
                    }
                    other => {
                        let name = self.id(other, false);
                        self.engine
                            .call(domain, "copy", &quote!(&#name), Span::call_site())
                    }
                };
                let (offers, key) = (internal("offers"), self.ids(key, true));
                quote!(let #row_key = #key; #offers.offer(#task, #row_key, #value)?;)
            }
            End::Violate { message, witness } => self.violate(message.as_deref(), witness),
        }
    }
}
