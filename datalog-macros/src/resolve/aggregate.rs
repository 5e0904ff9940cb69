//! Aggregates.

use std::rc::Rc;

use quote::ToTokens;
use syn::spanned::Spanned;
use syn::{Expr, parse_quote_spanned};

use super::lowering::Lowering;
use super::names::{key, pattern_variables};
use super::unbound::Role;
use crate::names::lone_binding;
use crate::names::{at, internal};
use crate::program::{Aggregate, AggregateFunction, Code, Literal, LiteralKind};
use crate::syntax::{self, Binder, Item, ItemKind, text};

impl Lowering<'_> {
    pub fn aggregate(
        &mut self,
        item: &Item,
        binder: &Binder,
        written: &syntax::Aggregate,
        literals: &mut Vec<Literal>,
    ) {
        let function = self.function(written);
        let unit: Expr = parse_quote_spanned!(written.function.span()=> ());
        let expr = match function {
            AggregateFunction::Count => None,
            _ => Some(written.argument.as_deref().unwrap_or(&unit)),
        };
        let mut argument = None;
        let over = self.nested(|this, literals| {
            this.hide_results(binder);
            let counts_repeats =
                !matches!(function, AggregateFunction::Min | AggregateFunction::Max);
            this.aggregated_items(&written.over, counts_repeats, literals);
            for literal in literals {
                if let LiteralKind::Positive(atom) = &mut literal.kind {
                    atom.name_wildcards(&mut this.variables);
                }
            }
            argument = expr.map(|expr| this.code(expr, Role::Expression));
            argument.iter().flat_map(Code::variables).collect()
        });
        let mut result = self.binder(binder);
        // With an `else`, the aggregate gives an `Option`, and a `let` after it gives the user's pattern its value.
        let fallback = written.default.as_ref().map(|default| {
            let (span, found, name) = (default.span(), self.add_variable(), internal("found"));
            let mut value = self.code(default, Role::Expression);
            let (default, some) = (&value.expr, quote::quote!(::core::option::Option::Some));
            value.expr = Rc::new(parse_quote_spanned! {at(span)=>
                match #name { #some(#name) => #name, _ => #default }
            });
            value.reads.push((name, found));
            let pattern = std::mem::replace(&mut result, lone_binding(found, span));
            Literal::added(LiteralKind::Let { pattern, value }, span)
        });
        let aggregate = Aggregate {
            result,
            function,
            argument,
            over,
            is_optional: fallback.is_some(),
        };
        literals.push(Literal {
            kind: LiteralKind::Aggregate(aggregate),
            text: Some(item.text.clone()),
            span: item.span,
        });
        literals.extend(fallback);
    }

    fn aggregated_items(
        &mut self,
        items: &[Item],
        counts_repeats: bool,
        literals: &mut Vec<Literal>,
    ) {
        let items = without_parentheses(items);
        let is_choice = |item: &Item| matches!(item.kind, ItemKind::Disjunction(_));
        let plain: Vec<&Item> = items
            .iter()
            .copied()
            .filter(|item| !is_choice(item))
            .collect();
        self.declare_all(&plain);
        let mut choices: Vec<_> = items
            .iter()
            .map(|item| is_choice(item).then(|| self.declare_choice(item, &plain)))
            .collect();
        self.refuse_uneven_groups(&items, counts_repeats);
        self.entangle(&mut choices);
        for (item, choice) in items.iter().zip(choices) {
            let Some(choice) = choice else {
                self.item(item, literals);
                continue;
            };
            if counts_repeats {
                self.refuse_uneven_bindings(&choice);
            }
            self.choice(&choice, literals);
        }
    }

    /// In `let n = max(n) over { size(n) }`, the inner `n` is not the result.
    fn hide_results(&mut self, binder: &Binder) {
        for name in pattern_variables(&binder.pat).into_iter().map(key) {
            if self
                .scope
                .get(&name)
                .is_some_and(|binding| binding.binders == 1)
            {
                self.scope.remove(&name);
            }
        }
    }

    fn function(&mut self, written: &syntax::Aggregate) -> AggregateFunction {
        let name = text(written.function.to_token_stream());
        let function = match name.as_str() {
            "count" => AggregateFunction::Count,
            "sum" => AggregateFunction::Sum,
            "min" => AggregateFunction::Min,
            "max" => AggregateFunction::Max,
            "mean" => AggregateFunction::Mean,
            "collect" => AggregateFunction::Collect,
            _ => return AggregateFunction::Custom(written.function.clone()),
        };
        match (&function, &written.argument) {
            (AggregateFunction::Count, Some(argument)) => self.diagnostics.on(argument, "`count` takes no argument: it counts the distinct bindings of everything in the braces\nhelp: write `count()`; to count the values of one variable, first derive them into a relation"),
            (AggregateFunction::Count, None) | (_, Some(_)) => {}
            (_, None) => self.diagnostics.on(&written.function, format!("`{name}` needs the value to aggregate\nhelp: write `{name}(x)`, with `x` bound in the braces")),
        }
        function
    }
}

/// `items`, with each disjunction of one branch replaced by that branch.
fn without_parentheses(items: &[Item]) -> Vec<&Item> {
    let mut plain = Vec::new();
    for item in items {
        match &item.kind {
            ItemKind::Disjunction(branches) if branches.len() == 1 => {
                plain.extend(without_parentheses(&branches[0]));
            }
            _ => plain.push(item),
        }
    }
    plain
}
