//! Prints the nodes of a plan, as a constant for the runtime to build.

use proc_macro2::{Literal, TokenStream};
use quote::{ToTokens, quote};

use crate::plan::live::Plan;
use crate::plan::live::graph::{Node, NodeId, Operand, Shape, Stage, Test};

/// An expression of type `&'static Plan`. `private` is the path of the runtime's names.
pub fn dataflow(plan: &Plan, private: &TokenStream) -> TokenStream {
    let Plan {
        stages,
        outputs,
        fault,
        loose_ends,
        ..
    } = plan;
    let sources = plan.sources.len();
    let facts = (plan.facts.iter()).map(|(source, row)| quote!((#source, &[#(#row),*])));
    quote!({
        use #private::{Node, Operand, Plan, Shape, Stage, Test};
        static PLAN: Plan = Plan {
            stages: &[#(#stages),*],
            sources: #sources,
            facts: &[#(#facts),*],
            outputs: &[#(#outputs),*],
            fault: #fault,
            loose_ends: &[#(#loose_ends),*],
        };
        &PLAN
    })
}

fn numbered(nodes: &[(NodeId, impl ToTokens)]) -> TokenStream {
    let nodes = nodes.iter().map(|(id, node)| quote!((#id, #node)));
    quote!(&[#(#nodes),*])
}

impl ToTokens for Stage {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        let (once, repeated) = (numbered(&self.once), numbered(&self.repeated));
        let (feedback, results) = (numbered(&self.feedback), numbered(&self.results));
        tokens.extend(quote! {
            Stage { once: #once, repeated: #repeated, feedback: #feedback, results: #results }
        });
    }
}

impl ToTokens for Node {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        tokens.extend(match self {
            Node::Source(source) => quote!(Node::Source(#source)),
            Node::Map(input, shape) => quote!(Node::Map(#input, #shape)),
            Node::Call(input, site) => quote!(Node::Call(#input, #site)),
            Node::Negate(input) => quote!(Node::Negate(#input)),
            Node::Concat(inputs) => quote!(Node::Concat(&[#(#inputs),*])),
            Node::Settle(input) => quote!(Node::Settle(#input)),
            Node::Distinct(input) => quote!(Node::Distinct(#input)),
            Node::Arrange(input, key, value) => {
                quote!(Node::Arrange(#input, &[#(#key),*], &[#(#value),*]))
            }
            Node::Join(left, right, shape) => quote!(Node::Join(#left, #right, #shape)),
            Node::Fold(input, key, value, site) => {
                quote!(Node::Fold(#input, &[#(#key),*], &[#(#value),*], #site))
            }
            Node::Reduce(input, site) => quote!(Node::Reduce(#input, #site)),
        });
    }
}

impl ToTokens for Shape {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        let Shape { tests, columns } = self;
        tokens.extend(quote!(Shape { tests: &[#(#tests),*], columns: &[#(#columns),*] }));
    }
}

impl ToTokens for Test {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        let [left, right] = self.operands;
        tokens.extend(if self.is_equal {
            quote!(Test::Equal(#left, #right))
        } else {
            quote!(Test::Unequal(#left, #right))
        });
    }
}

impl ToTokens for Operand {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        let (kind, number) = match *self {
            Operand::Column(column) => (quote!(Column), column),
            Operand::Left(column) => (quote!(Left), column),
            Operand::Right(column) => (quote!(Right), column),
            Operand::Constant(constant) => (quote!(Constant), constant),
            Operand::Tag(tag) => (quote!(Tag), tag),
        };
        let number = Literal::usize_unsuffixed(number);
        tokens.extend(quote!(Operand::#kind(#number)));
    }
}
