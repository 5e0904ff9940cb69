//! Turns a written clause into the rules, constraints or query that it stands for.

use syn::{Attribute, Expr, Ident, Lit, Meta};

use super::alternatives::alternatives;
use super::directory::Directory;
use super::lowering::Lowering;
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
                let body = lowering.body(literals, keeps_order);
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
        if attribute.path().is_ident("order")
            && attribute
                .parse_args()
                .is_ok_and(|order: Ident| order == "written")
        {
            keeps_order = true;
        } else {
            diagnostics.on(
                attribute,
                "a rule takes only doc comments and `#[order(written)]`",
            );
        }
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
    fn rules(&mut self, heads: &[syntax::Atom], items: &[&Item], keeps_order: bool) {
        let literals = self.outermost(&[], items);
        for head in heads {
            let mut literals = literals.clone();
            if let Some(head) = self.head(head, &mut literals) {
                let body = self.body(literals, keeps_order);
                self.program.rules.push(Rule {
                    head,
                    body,
                    source: self.clause.source.clone(),
                });
            }
        }
    }
}
