//! Turns a written clause into the rules, constraints or query that it stands for.

use syn::{Attribute, Expr, Ident, Lit, Meta};

use super::alternatives::alternatives;
use super::directory::Directory;
use super::lowering::Lowering;
use super::names::key;
use super::shape::{Place, Shape, binders, shape};
use super::unbound;
use crate::diagnostics::Diagnostics;
use crate::program::{Atom, Constraint, Literal, LiteralKind, Program, Relation, Rule, Semantics};
use crate::syntax::{self, Clause, Conclusion, Item};

pub fn add(
    clause: &Clause,
    program: &mut Program,
    directory: &mut Directory,
    diagnostics: &mut Diagnostics,
) {
    let keeps_order = keeps_order(&clause.attributes, diagnostics);
    check_search(clause, program, diagnostics);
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
        Conclusion::Dominated => {
            for items in &bodies {
                lowering.subsumption(items);
            }
        }
        Conclusion::Violation | Conclusion::Cost => {
            for items in &bodies {
                let literals = lowering.outermost(&[], items);
                let body = lowering.body(literals, keeps_order, None);
                let (message, source) = (documentation(&clause.attributes), clause.source.clone());
                lowering.program.constraints.push(Constraint {
                    body,
                    message,
                    is_objective: matches!(clause.conclusion, Conclusion::Cost),
                    source,
                });
            }
        }
        Conclusion::Answer(signature) => lowering.query(signature, &bodies, keeps_order),
    }
}

fn guess(clause: &Clause) -> Option<&Attribute> {
    clause
        .attributes
        .iter()
        .find(|it| it.path().is_ident("guess"))
}

fn check_search(clause: &Clause, program: &mut Program, diagnostics: &mut Diagnostics) {
    const HELP: &str = "belongs to the search for stable models\nhelp: write `#![semantics(stable)]` at the top of the program";
    let is_stable = program.options.semantics == Semantics::Stable;
    if let Some(guess) = guess(clause) {
        if !matches!(clause.conclusion, Conclusion::Heads(_)) {
            diagnostics.on(guess, "only a rule with a head can be a guess\nhelp: write `#[guess] chosen(x) :- node(x);`");
        } else if !is_stable {
            diagnostics.on(guess, format!("`#[guess]` {HELP}"));
        }
    }
    if let Conclusion::Cost = clause.conclusion {
        if std::mem::replace(&mut program.options.minimizes, true) {
            diagnostics.at(clause.source.span, "a program has at most one `minimize` line\nhelp: derive all costs into one relation, with a column that tells them apart, and sum over that");
        } else if !is_stable {
            diagnostics.at(clause.source.span, format!("`minimize` {HELP}"));
        }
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
        let is_mark = matches!(&attribute.meta, Meta::Path(path) if path.is_ident("monotone") || path.is_ident("guess"));
        if !is_written && !is_mark && syntax::lint_level(attribute).is_none() {
            diagnostics.on(attribute, "a rule takes only doc comments, `#[order(written)]`, `#[monotone]`, `#[guess]`, `#[cfg(..)]` and `#[allow(..)]`");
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
                let source = self.clause.source.clone();
                let rule = Rule { head, body, source };
                if guess(self.clause).is_some()
                    && self.program.options.semantics == Semantics::Stable
                {
                    self.add_guess(&rule);
                } else {
                    self.program.rules.push(rule);
                }
            }
        }
    }

    fn subsumption(&mut self, items: &[&Item]) {
        let mut literals = self.outermost(&[], items);
        let mut rows = Vec::new();
        for literal in &mut literals {
            if let (LiteralKind::Positive(atom), ..2) = (&mut literal.kind, rows.len()) {
                atom.name_wildcards(&mut self.variables);
                rows.push(atom.clone());
            }
        }
        let ([left, right], false) = (&rows[..], self.is_incomplete) else {
            return;
        };
        let name = &self.program[left.relation].name;
        if left.relation != right.relation {
            self.diagnostics.at(right.span, format!("a subsumption compares two rows of one relation\nhelp: write `{name}` on both sides of `<=`, and any other atom after `:-`"));
        } else if self.directory.inline.contains(&left.relation) {
            self.diagnostics.at(left.span, format!("`{name}` is never stored, so it has no rows to drop\nhelp: remove its `#[inline]`"));
        } else {
            let (head, source) = (left.clone(), self.clause.source.clone());
            let body = self.body(literals, false, Some(&head));
            self.program.rules.push(Rule { head, body, source });
        }
    }

    /// Where the body holds, either the head does or its rival, each unless the other.
    fn add_guess(&mut self, rule: &Rule) {
        let Relation { name, columns, .. } = self.program[rule.head.relation].clone();
        let rival = Atom {
            relation: self.program.add_relation(name, columns),
            ..rule.head.clone()
        };
        for (head, other) in [(&rival, &rule.head), (&rule.head, &rival)] {
            let mut rule = Rule {
                head: head.clone(),
                ..rule.clone()
            };
            rule.body.literals.push(Literal::negative(other.clone()));
            self.program.rules.push(rule);
        }
    }
}
