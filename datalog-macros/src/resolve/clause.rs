//! Turns a written clause into the rules, constraints or query that it stands for.

use syn::{Attribute, Expr, Ident, Lit, Meta};

use super::alternatives::alternatives;
use super::directory::Directory;
use super::lowering::Lowering;
use super::names::key;
use super::shape::{Place, Shape, binders, shape};
use super::unbound;
use crate::diagnostics::Diagnostics;
use crate::program::{Constraint, Program, Rule};
use crate::syntax::{self, Clause, Conclusion, Item};

pub fn add(
    clause: &Clause,
    program: &mut Program,
    directory: &mut Directory,
    diagnostics: &mut Diagnostics,
) {
    let keeps_order = keeps_order(&clause.attributes, diagnostics);
    let bodies = match &clause.body {
        Some(_) if unbound::has_capitalised_variables(clause, diagnostics) => Vec::new(),
        Some(items) => alternatives(items, clause.source.span, diagnostics),
        None => Vec::new(),
    };
    let mut lowering = Lowering::new(clause, program, directory, diagnostics);
    match &clause.conclusion {
        Conclusion::Heads(heads) => {
            for items in &bodies {
                lowering.rules(heads, items, keeps_order);
            }
        }
        Conclusion::Violation => {
            for items in &bodies {
                let literals = lowering.outermost(&[], items);
                let body = lowering.body(literals, keeps_order, None);
                let (message, source) = (documentation(&clause.attributes), clause.source.clone());
                lowering.program.constraints.push(Constraint {
                    body,
                    message,
                    source,
                });
            }
        }
        Conclusion::Answer(signature) => lowering.query(signature, &bodies, keeps_order),
    }
}

fn keeps_order(attributes: &[Attribute], diagnostics: &mut Diagnostics) -> bool {
    let mut keeps_order = false;
    for attribute in attributes
        .iter()
        .filter(|attribute| !attribute.path().is_ident("doc"))
    {
        let is_written = attribute.path().is_ident("order")
            && attribute
                .parse_args()
                .is_ok_and(|order: Ident| order == "written");
        let is_monotone = matches!(&attribute.meta, Meta::Path(path) if path.is_ident("monotone"));
        if !is_written && !is_monotone && syntax::lint_level(attribute).is_none() {
            diagnostics.on(attribute, "a rule takes only doc comments, `#[order(written)]`, `#[monotone]`, `#[cfg(..)]` and `#[allow(..)]`");
        }
        keeps_order |= is_written;
    }
    keeps_order
}

fn documentation(attributes: &[Attribute]) -> Option<String> {
    let mut words = Vec::new();
    for attribute in attributes {
        if let Meta::NameValue(doc) = &attribute.meta
            && let Expr::Lit(line) = syntax::bare(&doc.value)
            && let Lit::Str(line) = &line.lit
        {
            words.extend(line.value().split_whitespace().map(str::to_owned));
        }
    }
    (!words.is_empty()).then(|| words.join(" "))
}

impl Lowering<'_> {
    /// The variables of an inline relation's head that its body leaves to the place of use.
    fn given<'h>(&self, head: &'h syntax::Atom, items: &[&Item]) -> Vec<&'h Ident> {
        if !(self.directory.get(&head.name)).is_some_and(|it| self.directory.inline.contains(&it)) {
            return Vec::new();
        }
        let bound: Vec<String> = items
            .iter()
            .flat_map(|item| binders(item))
            .map(key)
            .collect();
        let open = |argument| match shape(argument, Place::Head) {
            Shape::Variable(name) if !bound.contains(&key(name)) => Some(name),
            _ => None,
        };
        head.arguments.iter().filter_map(open).collect()
    }

    fn rules(&mut self, heads: &[syntax::Atom], items: &[&Item], keeps_order: bool) {
        for head in heads {
            let mut literals = self.outermost(&self.given(head, items), items);
            if let Some(head) = self.head(head, &mut literals) {
                let body = self.body(literals, keeps_order, Some(&head));
                self.program.rules.push(Rule {
                    head,
                    body,
                    source: self.clause.source.clone(),
                });
            }
        }
    }
}
