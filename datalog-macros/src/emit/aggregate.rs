//! An aggregate in a join: a fold over the bindings of its group, remembered for each group.

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};

use syn::Ident;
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
        let Folding { start, add, finish } = Folding::new(
            &rt,
            &total,
            &fold.function,
            fold.is_optional,
            argument.as_ref(),
            span,
        );
        let leave = leave_extreme(&fold.steps);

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
        let steps = self.steps(&fold.steps, quote!(#reads #add #weighed #leave));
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
            #memo.get(#key, || { #start #leased #steps let #bytes = #kept; #rt::Ok((#finish, #bytes)) })?
        }}
    }
}

/// The code that folds one group into `total`.
pub struct Folding {
    pub start: TokenStream,
    /// For each binding.
    pub add: TokenStream,
    /// Evaluates to the results.
    pub finish: TokenStream,
}

impl Folding {
    pub fn new(
        rt: &TokenStream,
        total: &Ident,
        function: &AggregateFunction,
        is_optional: bool,
        argument: Option<&impl ToTokens>,
        span: Span,
    ) -> Folding {
        let value = Ident::new("__addend", span);
        let call = |method: &str| {
            let method = Ident::new(method, span);
            quote_spanned!(span=> #total.#method(#argument);)
        };
        let add_number =
            quote_spanned!(span=> let #value = #total.pin(#argument); #total.add(#value););
        let (kind, add, finish) = match function {
            AggregateFunction::Count => (quote!(Count), quote!(#total.add(1);), quote!(finish())),
            AggregateFunction::Sum => (quote!(Sum), add_number, quote_spanned!(span=> finish()?)),
            AggregateFunction::Mean => (quote!(Mean), add_number, quote!(finish()?)),
            AggregateFunction::Min => (quote!(Extreme), call("min"), quote!(finish())),
            AggregateFunction::Max => (quote!(Extreme), call("max"), quote!(finish())),
            AggregateFunction::Collect => (
                quote!(Collect),
                call("add"),
                quote_spanned!(span=> sorted()),
            ),
            AggregateFunction::Custom(path) => (
                quote!(Collect),
                call("add"),
                quote_spanned!(at(path.span())=> apply(|__values| #path(__values))),
            ),
        };
        let imports = matches!(function, AggregateFunction::Sum | AggregateFunction::Mean).then(
            || quote!(#[allow(unused_imports)] use #rt::{MeanOfWrappers as _, SumOfOthers as _};),
        );
        let empty = respan(quote!(#rt::#kind::new()), span);
        let (start, finish) = (
            quote!(#imports let mut #total = #empty;),
            quote!(#total.#finish),
        );
        if !is_optional {
            return Folding { start, add, finish };
        }
        let has_bindings = internal("has_bindings");
        Folding {
            start: quote!(#start let mut #has_bindings = false;),
            add: quote!(#add #has_bindings = true;),
            finish: quote!(#rt::or_none(#has_bindings, #finish)),
        }
    }
}
