//! Which names a body gives values to. That decides which of them its aggregates see.

use std::collections::HashSet;

use super::alternatives::Literal;
use crate::souffle::ast::{Kind, Node};

pub type NameSet<'n> = HashSet<&'n str>;

/// The variables of `node` outside its aggregates, and those aggregates.
pub fn scan<'n>(node: &'n Node, variables: &mut Vec<&'n Node>, aggregates: &mut Vec<&'n Node>) {
    match node.kind {
        Kind::Variable(_) => variables.push(node),
        Kind::Aggregate(_) => aggregates.push(node),
        _ => node
            .children
            .iter()
            .for_each(|it| scan(it, variables, aggregates)),
    }
}

pub fn name(variable: &Node) -> &str {
    if let Kind::Variable(name) = &variable.kind {
        name
    } else {
        ""
    }
}

pub fn names(nodes: &[Node]) -> NameSet<'_> {
    let mut variables = Vec::new();
    for node in nodes {
        scan(node, &mut variables, &mut Vec::new());
    }
    variables.into_iter().map(name).collect()
}

/// `known`, and those that `literals` bind. Every aggregate has a value, but for `without`.
pub fn grounded<'n>(
    literals: &[Literal<'n>],
    mut known: NameSet<'n>,
    without: Option<&Node>,
) -> NameSet<'n> {
    loop {
        let before = known.len();
        for &Literal { node, holds } in literals {
            match (&node.kind, holds, &node.children[..]) {
                (Kind::Atom(_), true, arguments) => {
                    for argument in arguments {
                        bind(argument, &mut known);
                    }
                }
                (Kind::Test("="), true, [left, right])
                | (Kind::Test("!="), false, [left, right]) => {
                    for (value, pattern) in [(left, right), (right, left)] {
                        if has_value(value, &known, without) {
                            bind(pattern, &mut known);
                        }
                    }
                }
                _ => {}
            }
        }
        if known.len() == before {
            return known;
        }
    }
}

fn has_value(node: &Node, known: &NameSet<'_>, without: Option<&Node>) -> bool {
    match &node.kind {
        Kind::Variable(name) => known.contains(&**name),
        Kind::Wildcard => false,
        Kind::Aggregate(_) => without.is_none_or(|it| !std::ptr::eq(it, node)),
        _ => node.children.iter().all(|it| has_value(it, known, without)),
    }
}

fn bind<'n>(pattern: &'n Node, known: &mut NameSet<'n>) {
    match &pattern.kind {
        Kind::Variable(name) => known.extend([&**name]),
        Kind::Record | Kind::Branch(_) | Kind::Cast(_) => {
            pattern.children.iter().for_each(|it| bind(it, known));
        }
        _ => {}
    }
}
