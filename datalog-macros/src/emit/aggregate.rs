//! An aggregate in a join: a fold over the bindings of its group, remembered for each group.

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};

use syn::spanned::Spanned;

use super::join::{JoinWriter, numbered, variable};
use super::seek::leave_extreme;
use super::{at, internal, respan};
use crate::plan::{Fold, Operand};
use crate::program::AggregateFunction;

impl JoinWriter<'_> {
    /// An `Option` of a key for the value that `reference` points to.
    fn group_key(&self, reference: &syn::Ident) -> TokenStream {
        let rt = &self.engine.rt;
        quote! {{
            #[allow(unused_imports)]
            use #rt::{Convertible as _, Hashable as _, Unhashable as _};
            (&&&#rt::GroupValue(#reference)).group_key()
        }}
    }

    /// `values` without repeats, which an aggregate would count.
    pub fn distinct(&self, values: &TokenStream, span: Span) -> TokenStream {
        let (rt, value) = (self.engine.rt_at(span), internal("value"));
        let key = self.group_key(&value);
        let task = &self.task;
        quote_spanned!(at(span)=> (#rt::distinct)(#values, |#value| #key, #rt::lease(&*#task)))
    }

    /// Evaluates to the results of an aggregate for the current group.
    pub fn fold(&self, fold: &Fold, span: Span) -> TokenStream {
        let span = at(fold
            .argument
            .as_ref()
            .map_or(span, |argument| argument.expr.span()));
        let rt = self.engine.rt_at(span);
        let total = syn::Ident::new("__total", span);
        let (reads, argument) = fold
            .argument
            .as_ref()
            .map(|code| self.code(code, false))
            .unzip();
        let (kind, add, finish) = folding(&fold.function, argument.as_ref(), span);
        let leave = leave_extreme(&fold.steps);
        let empty = respan(quote!(#rt::#kind::new()), span);
        let (task, lease, bytes) = (&self.task, internal("lease"), internal("bytes"));
        let (leased, weighed, kept) = match fold.function {
            AggregateFunction::Count | AggregateFunction::Min | AggregateFunction::Max => {
                (None, None, quote!(0))
            }
            _ => (
                Some(quote!(let mut #lease = #rt::lease(&*#task);)),
                Some(quote!(#lease.set(|| #total.bytes());)),
                if matches!(fold.function, AggregateFunction::Collect) {
                    quote!(#total.bytes())
                } else {
                    quote!(0)
                },
            ),
        };
        let steps = self.steps(&fold.steps, quote!(#reads #total.#add; #weighed #leave));
        let (memo, key, label) = (
            numbered("memo", fold.memo),
            internal("group"),
            syn::Lifetime::new("'__group", Span::mixed_site()),
        );
        let parts = fold.group.iter().map(|&id| {
            let operand = Operand::Variable(id, span);
            if let Some(&(_, index)) = fold.classes.iter().find(|(member, _)| *member == id) {
                let (index, member) = (numbered("index", index), self.id(operand, false));
                quote!(#index.get([#member]).first())
            } else if self.column_type(id).is_some() {
                self.id(operand, true)
            } else {
                let found = self.group_key(&variable(id));
                quote!(match (#found) { #rt::Some(#key) => #key, #rt::None => break #label #rt::None })
            }
        });
        let parts = parts
            .rev()
            .fold(quote!(()), |rest, part| quote!((#part, #rest)));
        quote! {{
            let #key = #label: { #rt::Some(#parts) };
            #memo.get(#key, || { let mut #total = #empty; #leased #steps let #bytes = #kept; #rt::Ok((#total.#finish, #bytes)) })?
        }}
    }
}

/// The runtime's type for an aggregate, the call that adds `argument`, and the call that gives the results.
pub fn folding(
    function: &AggregateFunction,
    argument: Option<&impl ToTokens>,
    span: Span,
) -> (TokenStream, TokenStream, TokenStream) {
    match function {
        AggregateFunction::Count => (quote!(Count), quote!(add(1)), quote!(finish())),
        AggregateFunction::Sum => (
            quote!(Sum),
            quote_spanned!(span=> add(#argument)),
            quote!(finish()?),
        ),
        AggregateFunction::Mean => (
            quote!(Mean),
            quote_spanned!(span=> add(#argument)),
            quote!(finish()?),
        ),
        AggregateFunction::Min => (
            quote!(Extreme),
            quote_spanned!(span=> min(#argument)),
            quote!(finish()),
        ),
        AggregateFunction::Max => (
            quote!(Extreme),
            quote_spanned!(span=> max(#argument)),
            quote!(finish()),
        ),
        AggregateFunction::Collect => (
            quote!(Collect),
            quote_spanned!(span=> add(#argument)),
            quote_spanned!(span=> sorted()),
        ),
        AggregateFunction::Custom(path) => (
            quote!(Collect),
            quote_spanned!(span=> add(#argument)),
            quote_spanned!(at(path.span())=> apply(|__values| #path(__values))),
        ),
    }
}
