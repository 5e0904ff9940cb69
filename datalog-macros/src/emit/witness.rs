//! The end of a constraint's join, and the levels by which the runtime finds its least witness.

use proc_macro2::{Span, TokenStream};
use quote::{quote, quote_spanned};
use syn::Lifetime;
use syn::ext::IdentExt;

use super::dictionaries::dictionary;
use super::join::{JoinWriter, variable};
use super::{at, optional, respan};
use crate::plan::Step;
use crate::program::VariableId;

fn label(level: usize) -> Lifetime {
    Lifetime::new(&format!("'__level{level}"), Span::mixed_site())
}

impl JoinWriter<'_> {
    pub fn witness(&self, level: usize, id: VariableId, inner: &TokenStream) -> TokenStream {
        let (task, label, name) = (&self.task, label(level), variable(id));
        let dictionary = self.join.scope.bindings[id.0].domain.map(dictionary);
        quote!(#label: { if #task.admits(#level, || #dictionary.show(#name)) { #inner } })
    }

    pub fn violate(&self, message: Option<&str>, witness: &[VariableId]) -> TokenStream {
        let (rt, task) = (&self.engine.rt, &self.task);
        let message = optional(rt, message);
        let shown = witness.iter().filter_map(|&id| {
            let (written, binding, name) = (
                self.join.scope.variables[id.0].name.as_ref()?,
                self.join.scope.bindings[id.0],
                variable(id),
            );
            let label = written.unraw().to_string();
            if let Some(dictionary) = binding.domain.filter(|_| !binding.is_value).map(dictionary) {
                return Some(quote!((#label, #dictionary.show(#name))));
            }
            let span = written.span();
            let (rt, name) = (self.engine.rt_at(span), respan(quote!(#name), span));
            Some(quote_spanned!(at(span)=> (#label, (#rt::show)(#name))))
        });
        let count = (self
            .join
            .steps
            .iter()
            .filter(|it| matches!(it, Step::Witness { .. })))
        .count();
        let (levels, labels) = (0..count, (0..count).map(label));
        quote!(match #task.violate(#message, &[#(#shown),*], #count)? { #(#levels => break #labels,)* _ => {} })
    }
}
