//! The steps that collect rows before they loop over them.

use std::cmp::Ordering;

use proc_macro2::{Span, TokenStream};
use quote::{quote, quote_spanned};
use syn::Lifetime;
use syn::spanned::Spanned;

use super::join::{JoinWriter, numbered, variable};
use super::{at, internal};
use crate::plan::{Key, Limit, Seek, Side, Step};
use crate::program::VariableId;

fn label(seek: &Seek) -> Lifetime {
    Lifetime::new(&format!("'__run{}", seek.number), Span::mixed_site())
}

/// Ends the loops of an aggregate that have just given their least or greatest value.
pub fn leave_extreme(steps: &[Step]) -> Option<TokenStream> {
    steps.iter().find_map(|step| match step {
        Step::Seek(seek) if seek.extreme.is_some() => {
            let (found, label) = (numbered("found", seek.number), label(seek));
            Some(quote!(if #found.is_exact { break #label; }))
        }
        _ => None,
    })
}

impl JoinWriter<'_> {
    /// Statements that make `name` a reference to the value of `side`.
    fn side(&self, name: &syn::Ident, side: &Side) -> TokenStream {
        match side {
            Side::Variable(id, span) => {
                let reference = self.reference(*id, *span);
                quote!(let #name = #reference;)
            }
            Side::Code(code, ty) => {
                let ((reads, expr), ty) = (self.code(code, true), ty.iter());
                quote!(#reads let #name #(: &#ty)* = &(#expr);)
            }
        }
    }

    pub fn seek(&self, seek: &Seek, later: &[Step], inner: &TokenStream) -> TokenStream {
        let (rt, width) = (&self.engine.rt, seek.variables.len());
        let [seeker, runs, run, found] =
            ["seeker", "runs", "run", "found"].map(|it| numbered(it, seek.number));
        let (rows, slots) = (internal("rows"), internal("slots"));
        let row: Vec<_> = seek.variables.iter().copied().map(variable).collect();
        let push = |digests: &[TokenStream]| quote!(#rows.push(&[#(#row),*], &[#(#digests),*]););
        let digest = |own: TokenStream, other: &TokenStream| {
            self.relate(&own, other, &quote!(digest()), Span::call_site())
        };
        let equal = |outers: &[TokenStream]| {
            let digests = outers.iter().map(|outer| digest(outer.clone(), outer));
            quote!(let #found = #run.equal::<#width>(&[#(#digests),*]);)
        };
        let (before, end, order, find) = match &seek.key {
            Key::Equal { inner, outer } => {
                let (own, other) = (internal("inner"), numbered("outer", seek.number));
                let (compute, push) = (
                    self.side(&own, inner),
                    push(&[digest(quote!(#own), &quote!(#other))]),
                );
                (
                    self.side(&other, outer),
                    quote!(#compute #push),
                    quote!(#rt::None),
                    equal(&[quote!(#other)]),
                )
            }
            Key::Pattern {
                inner,
                pattern,
                is_bound,
            } => {
                let bound = pattern.bindings.iter().zip(is_bound).filter(|(_, it)| **it);
                let outers: Vec<_> = bound
                    .clone()
                    .map(|((name, id), _)| self.reference(*id, name.span()))
                    .collect();
                let digests: Vec<_> = bound
                    .zip(&outers)
                    .map(|(((name, _), _), outer)| digest(quote!(&#name), outer))
                    .collect();
                let (reads, value) = match inner {
                    Side::Variable(id, span) => (quote!(), self.value(*id, *span)),
                    Side::Code(code, _) => self.code(code, false),
                };
                let (pat, ty, item, push) = (
                    &pattern.pat,
                    pattern.ty.iter(),
                    internal("item"),
                    push(&digests),
                );
                let subject = quote_spanned!(pat.span()=> { #item });
                (
                    quote!(),
                    quote!(#reads let #item #(: #ty)* = #value; if let #pat = #subject { #push }),
                    quote!(#rt::None),
                    equal(&outers),
                )
            }
            Key::Ordered(limits) => {
                let (first, other) = (seek.variables[0], internal("other"));
                let (name, value) = (variable(first), self.reference(first, Span::call_site()));
                let order =
                    self.relate(&value, &quote!(#other), &quote!(order()), Span::call_site());
                let id = internal("id");
                let order = quote!(#rt::Some(&|#id, #name| { let #other = #value; let #name = #id; #order }));
                let limits = limits
                    .iter()
                    .enumerate()
                    .map(|(place, limit)| self.limit(seek, place == 0, limit));
                (
                    quote!(),
                    push(&[]),
                    order,
                    quote!(let mut #found = #run.all::<#width>(); #(#limits)*),
                )
            }
        };
        let (fill, group) = (
            self.steps(&seek.steps, end),
            seek.group.iter().copied().map(variable),
        );
        let len = seek
            .log
            .map(|log| numbered("table", log))
            .map_or(quote!(1), |log| quote!(#log.keys().len()));
        let reversed = (seek.extreme == Some(Ordering::Greater)).then(|| quote!(.rev()));
        let (label, tick, task) = (label(seek), self.tick(later), &self.task);
        quote! {
            #before
            #rt::tick(#task, 12)?;
            let #runs = #seeker.runs(&[#(#group),*], #len, &mut |#rows, #slots| { #fill #rt::Ok(()) }, #order)?;
            for #run in #runs {
                #find
                #label: for &[#(#row),*] in #found.rows.iter()#reversed { #tick #inner }
            }
        }
    }

    fn limit(
        &self,
        seek: &Seek,
        is_first: bool,
        Limit {
            side,
            is_closed,
            outer,
        }: &Limit,
    ) -> TokenStream {
        let (rt, found, bound) = (
            &self.engine.rt,
            numbered("found", seek.number),
            internal("bound"),
        );
        let (name, value) = (
            variable(seek.variables[0]),
            self.reference(seek.variables[0], Span::call_site()),
        );
        let side = if *side == Ordering::Less {
            quote!(Less)
        } else {
            quote!(Greater)
        };
        let (compute, place) = (
            self.side(&bound, outer),
            self.relate(&value, &quote!(#bound), &quote!(order()), Span::call_site()),
        );
        let narrow =
            quote!({ #compute #found.narrow(#rt::Ordering::#side, #is_closed, &|#name| #place); });
        if is_first {
            narrow
        } else {
            quote!(if #found.has_witness() #narrow)
        }
    }

    pub fn union(
        &self,
        variables: &[VariableId],
        branches: &[Vec<Step>],
        later: &[Step],
        inner: &TokenStream,
    ) -> TokenStream {
        let (rt, rows, tick) = (&self.engine.rt, internal("united"), self.tick(later));
        let row: Vec<_> = variables.iter().copied().map(variable).collect();
        let branches = branches
            .iter()
            .map(|steps| self.steps(steps, quote!(#rows.push([#(#row),*]);)));
        quote! {
            let mut #rows = #rt::Vec::new();
            #({ #branches })*
            #rows.sort_unstable();
            #rows.dedup();
            for [#(#row),*] in #rows { #tick #inner }
        }
    }

    /// Calls a `method` of the runtime's `Compared` on two references.
    pub fn relate(
        &self,
        own: &TokenStream,
        other: &TokenStream,
        method: &TokenStream,
        span: Span,
    ) -> TokenStream {
        let rt = &self.engine.rt;
        let call = quote_spanned!(at(span)=> #rt::Compared(#own, #other).#method);
        quote! {({
            #[allow(unused_imports)]
            use #rt::Unlike as _;
            #call
        })}
    }
}
