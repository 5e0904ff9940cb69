//! Aggregates, whose variables are scoped as Soufflé scopes them.
//!
//! One sees the variables that the body around it binds, unless its value names them too. A variable
//! that only a `min` or a `max` binds is a *witness*: outside, it has the values that give the result.

use std::collections::HashMap;

use super::alternatives::{Literal, alternatives};
use super::argument::is_ordered;
use super::grounded::{NameSet, grounded, names};
use super::inference::Demand;
use super::rule::{Expr, Item, ItemKind};
use super::{Flattening, Scope};
use crate::souffle::ast::{Kind, Node};
use crate::souffle::fault::{Fault, fault};
use crate::souffle::types::Type;

/// Witnesses copy aggregates, which may nest.
const MOST_SLOTS: usize = 20_000;

fn has_witnesses(node: &Node) -> bool {
    matches!(node.kind, Kind::Aggregate("min" | "max"))
}

fn conjunction(aggregate: &Node) -> Result<Vec<Literal<'_>>, Fault> {
    match &alternatives(&aggregate.children[0], true)?[..] {
        [only] => Ok(only.clone()),
        [] => Ok(vec![Literal {
            node: &aggregate.children[0],
            holds: true,
        }]),
        _ => fault(
            aggregate.range.start,
            "an aggregate cannot hold a disjunction\nhelp: derive its branches into one relation",
        ),
    }
}

impl<'n> Scope<'_, 'n> {
    /// The variables that `aggregate` shares with this scope.
    fn seen_by(&self, aggregate: &'n Node) -> HashMap<&'n str, usize> {
        let (body, value) = aggregate.children.split_at(1);
        let (in_body, in_value) = (names(body), names(value));
        let bound = grounded(self.literals, self.given.clone(), Some(aggregate));
        let mut seen = self.slots.clone();
        seen.retain(|name, _| {
            // The place that uses an inline relation may bind what its own body does not.
            let is_open = !self.grounded().contains(name) && !has_witnesses(aggregate);
            (bound.contains(name) || is_open)
                && !(in_body.contains(name) && in_value.contains(name))
        });
        seen
    }

    fn grounded(&self) -> NameSet<'n> {
        grounded(self.literals, self.given.clone(), None)
    }
}

impl<'n> Flattening<'_> {
    /// The body of `aggregate` and its value, where it shares the variables `seen`.
    fn inside(
        &mut self,
        aggregate: &'n Node,
        seen: HashMap<&'n str, usize>,
    ) -> Result<(Vec<Item>, Vec<Expr>), Fault> {
        if self.inference.len() > MOST_SLOTS {
            return fault(
                aggregate.range.start,
                "the aggregates of this rule are too many or too deep\nhelp: derive some of them into a relation",
            );
        }
        self.scope(&conjunction(aggregate)?, &aggregate.children[1..], seen)
    }

    pub(super) fn aggregate(
        &mut self,
        node: &'n Node,
        function: &'static str,
        scope: &Scope<'_, 'n>,
        items: &mut Vec<Item>,
    ) -> Result<Expr, Fault> {
        let (body, mut args) = self.inside(node, scope.seen_by(node))?;
        let at = node.range.start;
        let result = self.inference.add(None, at);
        let takes = if has_witnesses(node) {
            is_ordered
        } else {
            Type::is_numeric
        };
        self.inference.demand(
            args.first().map_or(result, |it| it.slot),
            Demand::Operand(function, takes),
        );
        match (function, args.first()) {
            ("mean", _) => self.inference.fix(result, Type::Float, at)?,
            (_, Some(value)) => self.inference.unite(value.slot, result, at)?,
            (_, None) => {}
        }
        args.insert(0, Expr::variable(result));
        items.push(Item {
            kind: ItemKind::Aggregate(function),
            args,
            body,
            range: Some(node.range.clone()),
        });
        self.results.insert(node, result);
        Ok(Expr::variable(result))
    }

    /// Binds the witnesses of `outermost`, and of the aggregates inside it, by a copy of their bodies.
    pub(super) fn witnesses(
        &mut self,
        outermost: &'n Node,
        scope: &Scope<'_, 'n>,
        items: &mut Vec<Item>,
    ) -> Result<(), Fault> {
        let mut open = scope.slots.clone();
        let bound = scope.grounded();
        open.retain(|name, _| !bound.contains(name));
        let mut aggregates = Vec::new();
        outermost.visit(&mut |it| aggregates.extend(has_witnesses(it).then_some(it)));
        for node in aggregates
            .into_iter()
            .filter(|_| !open.is_empty())
            .collect::<Vec<_>>()
        {
            let mut seen = scope.seen_by(node);
            let own = grounded(&conjunction(node)?, seen.keys().copied().collect(), None);
            let known = seen.len();
            seen.extend(open.extract_if(|name, _| own.contains(name)));
            if let (Kind::Aggregate(function), true) = (&node.kind, seen.len() > known) {
                let result = match self.results.get(&std::ptr::from_ref(node)) {
                    Some(&slot) if std::ptr::eq(node, outermost) => Expr::variable(slot),
                    _ => self.aggregate(node, function, scope, items)?,
                };
                let (body, mut sides) = self.inside(node, seen)?;
                self.inference
                    .unite(sides[0].slot, result.slot, node.range.start)?;
                sides.push(result);
                items.extend(
                    body.into_iter()
                        .chain([Item::added(ItemKind::Equation, sides)]),
                );
            }
        }
        Ok(())
    }
}
