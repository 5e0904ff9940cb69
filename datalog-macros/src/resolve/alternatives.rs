//! Multiplies disjunctions out into plain bodies.

use proc_macro2::Span;

use crate::diagnostics::Diagnostics;
use crate::limits;
use crate::syntax::{Item, ItemKind};

/// The bodies without disjunctions that together mean `items`. None, if they are past the limits.
pub fn alternatives<'a>(
    items: &'a [Item],
    span: Span,
    diagnostics: &mut Diagnostics,
) -> Vec<Vec<&'a Item>> {
    if count(items) > limits::ALTERNATIVES {
        diagnostics.at(span, format!(
            "these disjunctions multiply out to more than {} alternatives\nhelp: derive a disjunction into a relation of its own, or write conditions as one `if a || b`",
            limits::ALTERNATIVES
        ));
        return Vec::new();
    }
    if longest(items) > limits::BODY_ITEMS {
        diagnostics.at(span, format!(
            "this body has {} items, and the limit is {}\nhelp: derive a part of it into a relation of its own",
            longest(items),
            limits::BODY_ITEMS
        ));
        return Vec::new();
    }
    multiply(items)
}

fn count(items: &[Item]) -> usize {
    let of_item = |item: &Item| match &item.kind {
        ItemKind::Disjunction(branches) => branches
            .iter()
            .map(|branch| count(branch))
            .fold(0, usize::saturating_add),
        ItemKind::Aggregate(_, aggregate) => count(&aggregate.over),
        _ => 1,
    };
    items.iter().map(of_item).fold(1, usize::saturating_mul)
}

fn longest(items: &[Item]) -> usize {
    let of_item = |item: &Item| match &item.kind {
        ItemKind::Disjunction(branches) => branches
            .iter()
            .map(|branch| longest(branch))
            .max()
            .unwrap_or(0),
        ItemKind::Aggregate(_, aggregate) => 1 + longest(&aggregate.over),
        _ => 1,
    };
    items.iter().map(of_item).sum()
}

pub fn multiply(items: &[Item]) -> Vec<Vec<&Item>> {
    let mut bodies = vec![Vec::new()];
    for item in items {
        let endings: Vec<Vec<&Item>> = match &item.kind {
            ItemKind::Disjunction(branches) => branches
                .iter()
                .flat_map(|branch| multiply(branch))
                .collect(),
            _ => vec![vec![item]],
        };
        bodies = product(&bodies, &endings);
    }
    bodies
}

/// Each of `beginnings`, followed by each of `endings`.
pub fn product<'a>(beginnings: &[Vec<&'a Item>], endings: &[Vec<&'a Item>]) -> Vec<Vec<&'a Item>> {
    let mut bodies = Vec::new();
    for beginning in beginnings {
        bodies.extend(
            endings
                .iter()
                .map(|ending| [&beginning[..], ending].concat()),
        );
    }
    bodies
}
