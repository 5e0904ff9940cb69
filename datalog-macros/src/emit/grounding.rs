//! Prints a grounding as the constant that the runtime reads.

use proc_macro2::{Literal, TokenStream};
use quote::quote;

use super::specs::numbers;
use super::{Engine, optional};
use crate::program::RelationId;
use crate::transform::semantics::{Grounding, Pick, Sum, Template};

pub fn spec(grounding: &Grounding, engine: &Engine) -> TokenStream {
    let rt = &engine.rt;
    Writer { grounding, rt }.grounding(engine)
}

struct Writer<'a> {
    grounding: &'a Grounding,
    rt: &'a TokenStream,
}

impl Writer<'_> {
    fn grounding(&self, engine: &Engine) -> TokenStream {
        let (rt, grounding) = (self.rt, self.grounding);
        let settled = engine
            .outputs()
            .filter(|output| !grounding.open.contains_key(output));
        let settled = numbers(settled.map(|output| output.0));
        let open = grounding.open.iter().map(|(&relation, open)| {
            let output = optional(rt, grounding.program[relation].is_output.then_some(relation.0));
            let [evident, certain, undefined] = [open.evident, open.certain, open.undefined].map(|it| it.0);
            let columns = 0..engine.plan.program[open.undefined].columns.len();
            let domains = numbers(columns.map(|it| engine.plan.domains.of(open.undefined, it).0));
            quote!(#rt::Open { domains: #domains, output: #output, evident: #evident, certain: #certain, undefined: #undefined })
        });
        let components = grounding.components.iter().map(|component| {
            let members = numbers(component.relations.iter().map(|&it| self.place(it)));
            let rules = component.rules.iter().map(|rule| self.template(rule));
            quote!(#rt::Component { members: #members, rules: &[#(#rules),*] })
        });
        let constraints = grounding.constraints.iter().map(|it| self.template(it));
        let sums = grounding.sums.iter().map(
            |Sum {
                 terms,
                 group_width,
                 within,
             }| {
                let (terms, within) = (
                    self.template(terms),
                    optional(rt, within.map(|it| self.place(it))),
                );
                quote!(#rt::SumSpec { terms: #terms, group_width: #group_width, within: #within })
            },
        );
        quote! {
            #rt::Grounding {
                settled_outputs: #settled,
                open: &[#(#open),*],
                components: &[#(#components),*],
                constraints: &[#(#constraints),*],
                sums: &[#(#sums),*],
            }
        }
    }

    /// Among the open relations.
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
