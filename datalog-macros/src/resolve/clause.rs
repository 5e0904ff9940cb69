//! Turns a written clause into the rules, constraints or query that it stands for.

use quote::format_ident;
use syn::{Attribute, Expr, Ident, Lit, Meta};

use super::alternatives::alternatives;
use super::declarations::{self, Directory};
use super::lowering::Lowering;
use super::names::{is_variable, key};
use super::options::semantics_name;
use super::unbound::{self, Role};
use crate::mistakes::Mistakes;
use crate::program::{Atom, Body, Constraint, Literal, Program, Query, Rule, Semantics, Term};
use crate::syntax::{self, Clause, Conclusion, Item, Signature};

pub fn add(
    clause: &Clause,
    program: &mut Program,
    directory: &mut Directory,
    mistakes: &mut Mistakes,
) {
    let keeps_order = keeps_order(&clause.attributes, mistakes);
    let bodies = match &clause.body {
        Some(_) if unbound::has_capitalised_variables(clause, mistakes) => Vec::new(),
        Some(items) => alternatives(items, clause.source.span, mistakes),
        None => Vec::new(),
    };
    let mut lowering = Lowering::new(clause, program, directory, mistakes);
    match &clause.conclusion {
        Conclusion::Heads(heads) => {
            for items in &bodies {
                lowering.rules(heads, items, keeps_order);
            }
        }
        Conclusion::Violation => {
            for items in &bodies {
                let literals = lowering.outermost(&[], items);
                let body = Body {
                    variables: lowering.variables.clone(),
                    literals,
                    keeps_order,
                };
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

fn keeps_order(attributes: &[Attribute], mistakes: &mut Mistakes) -> bool {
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
            mistakes.on(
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
                let body = Body {
                    variables: self.variables.clone(),
                    literals,
                    keeps_order,
                };
                self.program.rules.push(Rule {
                    head,
                    body,
                    source: self.clause.source.clone(),
                });
            }
        }
    }

    fn query(&mut self, signature: &Signature, bodies: &[Vec<&Item>], keeps_order: bool) {
        let name = &signature.name;
        let mut relation = |label: &str, columns: &[syntax::Column]| {
            let columns =
                declarations::columns(name, columns, &self.program.header.generics, self.mistakes);
            self.program.add_relation(
                format_ident!("{name}_{label}", name = key(name), span = name.span()),
                columns,
            )
        };
        let mut query = Query {
            name: name.clone(),
            attributes: (self
                .clause
                .attributes
                .iter()
                .filter(|attribute| attribute.path().is_ident("doc"))
                .cloned())
            .collect(),
            arguments: relation("arguments", &signature.parameters),
            answers: relation("answers", &signature.results),
            rules: Vec::new(),
        };

        let parameters = self.column_variables(&signature.parameters);
        let results = self.column_variables(&signature.results);
        if let (Some(parameters), Some(results)) = (parameters, results) {
            for items in bodies {
                let mut literals = self.outermost(&parameters, items);
                let mut atom = |relation, names: &[&Ident]| {
                    let term =
                        |name: &&Ident| Term::Variable(self.read(name, Role::Result), name.span());
                    Atom {
                        relation,
                        terms: names.iter().map(term).collect(),
                        span: name.span(),
                    }
                };
                literals.insert(0, Literal::positive(atom(query.arguments, &parameters)));
                let head = atom(query.answers, &results);
                let body = Body {
                    variables: self.variables.clone(),
                    literals,
                    keeps_order,
                };
                query.rules.push(Rule {
                    head,
                    body,
                    source: self.clause.source.clone(),
                });
            }
        } else {
            // Its method could not name its parameters.
            return;
        }

        let semantics = self.program.options.semantics;
        if semantics != Semantics::Stratified {
            self.mistakes.on(name, format!(
                "a query needs the stratified semantics, and cannot be combined with `#![semantics({})]`\nhelp: derive the answers into an `output` relation",
                semantics_name(semantics)
            ));
        } else if self
            .program
            .queries
            .iter()
            .any(|other| key(&other.name) == key(name))
        {
            self.mistakes.on(name, format!("the query `{name}` is declared twice\nhelp: rename one, or join their bodies as `(first; second)`"));
        } else {
            self.program.queries.push(query);
        }
    }

    /// The variables that a query's parameters or results stand for.
    fn column_variables<'c>(&mut self, columns: &'c [syntax::Column]) -> Option<Vec<&'c Ident>> {
        let mut names = Vec::new();
        for column in columns {
            for attribute in &column.attributes {
                self.mistakes.on(attribute, "the parameters and results of a query take no attributes\nhelp: for a least or greatest value, use an aggregate in the body");
            }
            match &column.name {
                Some(name) if is_variable(name) && syn::parse2::<Ident>(quote::quote!(#name)).is_ok() => names.push(name),
                Some(name) => self.mistakes.on(name, format!("`{name}` cannot name a variable\nhelp: use a lower-case name that is no keyword")),
                None => self.mistakes.on(&column.ty, "the parameters and results of a query are variables of its body, so each needs a name\nhelp: write `name: Type`"),
            }
        }
        (names.len() == columns.len()).then_some(names)
    }
}
