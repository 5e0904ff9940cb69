//! Whether a `_` tells the bindings of an aggregate apart.
//!
//! Soufflé counts the rows of a lone atom. Any other body it first stores as a relation over its named variables, so
//! that rows which differ only in a `_` count once. Here each atom with a `_` is then read through a projection.

use super::flatten::{Expr, Item, ItemKind, Op, Rule, Slot};
use super::types::Type;
use crate::program::RelationId;

/// Gives the columns of the relations that it adds, which are numbered from `first`.
pub fn add(rules: &mut Vec<Rule>, first: usize) -> Vec<Vec<Type>> {
    let mut added = Vec::new();
    for Rule {
        body, slots, range, ..
    } in &mut *rules
    {
        for_each_atom(body, false, &mut |atom| {
            let relation = RelationId(first + added.len());
            let mut rule = Rule {
                relation,
                head: Vec::new(),
                body: Vec::new(),
                slots: Vec::new(),
                is_subsumption: false,
                range: range.clone(),
            };
            let mut pattern = Vec::new();
            for arg in &atom.args {
                let own = Expr::variable(rule.slots.len());
                rule.slots.push(Slot {
                    name: None,
                    ..slots[arg.slot]
                });
                rule.head.extend((!is_wildcard(arg)).then(|| own.clone()));
                pattern.push(own);
            }
            rule.body.push(Item {
                args: pattern,
                ..atom.clone()
            });
            atom.kind = ItemKind::Atom(relation);
            atom.args.retain(|it| !is_wildcard(it));
            added.push(rule);
        });
    }
    let columns = |rule: &Rule| rule.head.iter().map(|it| rule.slots[it.slot].ty).collect();
    let columns = added.iter().map(columns).collect();
    rules.extend(added);
    columns
}

/// One inside a record always counts.
fn is_wildcard(arg: &Expr) -> bool {
    matches!(arg.op, Op::Wildcard)
}

fn for_each_atom(items: &mut [Item], is_stored: bool, project: &mut dyn FnMut(&mut Item)) {
    for item in items {
        if is_stored && matches!(item.kind, ItemKind::Atom(_)) && item.args.iter().any(is_wildcard)
        {
            project(item);
        }
        let is_stored = matches!(item.kind, ItemKind::Aggregate("count" | "sum" | "mean"))
            && !is_lone_atom(&item.body);
        for_each_atom(&mut item.body, is_stored, project);
    }
}

/// Tests may stand beside it, but no variable may fill two of its places.
fn is_lone_atom(body: &[Item]) -> bool {
    let mut sources = body.iter().filter(|it| {
        matches!(
            it.kind,
            ItemKind::Atom(_) | ItemKind::Aggregate(_) | ItemKind::Range
        )
    });
    let (Some(atom), None) = (sources.next(), sources.next()) else {
        return false;
    };
    let variables = atom.variables();
    (0..variables.len()).all(|it| !variables[..it].contains(&variables[it]))
}
