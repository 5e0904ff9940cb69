//! Multiplies out the disjunctions of a body.

use crate::souffle::ast::{Kind, Node};
use crate::souffle::fault::{Fault, fault};

/// The items of all the alternatives of one rule. The check of its size has the last word.
pub const MOST_ITEMS: usize = 20_000;

/// An atom, a test, or a negated conjunction.
#[derive(Clone, Copy)]
pub struct Literal<'n> {
    pub node: &'n Node,
    pub holds: bool,
}

pub fn alternatives(node: &Node, holds: bool) -> Result<Vec<Vec<Literal<'_>>>, Fault> {
    let each = node.children.iter().map(|it| alternatives(it, holds));
    match (&node.kind, holds) {
        (Kind::Not, _) => alternatives(&node.children[0], !holds),
        (Kind::Or, true) => Ok(each.collect::<Result<Vec<_>, _>>()?.concat()),
        (Kind::And, true) | (Kind::Or, false) => {
            let mut all = vec![Vec::new()];
            for own in each {
                all = product(all, &own?, |_| 1, node.range.start)?;
            }
            Ok(all)
        }
        _ => Ok(vec![vec![Literal { node, holds }]]),
    }
}

/// Each of `left` followed by each of `right`.
pub fn product<T: Clone>(
    mut left: Vec<Vec<T>>,
    right: &[Vec<T>],
    size: fn(&T) -> usize,
    at: usize,
) -> Result<Vec<Vec<T>>, Fault> {
    let total = |all: &[Vec<T>]| all.len() + all.iter().flatten().map(size).sum::<usize>();
    if total(&left) * right.len() + total(right) * left.len() > MOST_ITEMS {
        return fault(
            at,
            format!(
                "with its disjunctions and inline relations written out, this rule has more than {MOST_ITEMS} items\nhelp: derive a part of it into a relation of its own"
            ),
        );
    }
    if let [only] = right {
        for own in &mut left {
            own.extend_from_slice(only);
        }
        return Ok(left);
    }
    let pairs = left
        .iter()
        .flat_map(|a| right.iter().map(move |b| [&a[..], b].concat()));
    Ok(pairs.collect())
}
