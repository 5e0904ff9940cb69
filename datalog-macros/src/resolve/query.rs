//! A query becomes rules from a relation of its arguments to one of its answers.

use quote::{ToTokens, format_ident};
use syn::Ident;

use super::declarations;
use super::lowering::Lowering;
use super::names::{is_variable, key};
use super::options::semantics_name;
use super::unbound::Role;
use crate::program::{Atom, Literal, Query, RelationId, Rule, Semantics, Term};
use crate::syntax::{Column, Item, Signature};

/// The parameters of a query, or its results.
struct Side<'a> {
    relation: RelationId,
    variables: Vec<&'a Ident>,
}

impl Lowering<'_> {
    pub fn query(&mut self, signature: &Signature, bodies: &[Vec<&Item>], keeps_order: bool) {
        let name = &signature.name;
        let parameters = self.side(name, "arguments", &signature.parameters);
        let results = self.side(name, "answers", &signature.results);
        // Its method could not be written.
        let (Some(parameters), Some(results)) = (parameters, results) else {
            return;
        };
        let mut rules = Vec::new();
        for items in bodies {
            let mut literals = self.outermost(&parameters.variables, items);
            literals.insert(0, Literal::positive(self.side_atom(name, &parameters)));
            let head = self.side_atom(name, &results);
            rules.push(Rule {
                body: self.body(literals, keeps_order, Some(&head)),
                head,
                source: self.clause.source.clone(),
            });
        }
        if let Some(objection) = self.objection_to_query(name) {
            return self.diagnostics.on(name, objection);
        }
        let mut attributes = self.clause.attributes.clone();
        attributes.retain(|attribute| attribute.path().is_ident("doc"));
        self.program.queries.push(Query {
            name: name.clone(),
            attributes,
            arguments: parameters.relation,
            answers: results.relation,
            rules,
        });
    }

    fn objection_to_query(&self, name: &Ident) -> Option<String> {
        let semantics = self.program.options.semantics;
        if semantics != Semantics::Stratified {
            return Some(format!(
                "a query needs the stratified semantics, and cannot be combined with `#![semantics({})]`\nhelp: derive the answers into an `output` relation",
                semantics_name(semantics)
            ));
        }
        let is_taken = self
            .program
            .queries
            .iter()
            .any(|other| key(&other.name) == key(name));
        is_taken.then(|| format!(
            "the query `{name}` is declared twice\nhelp: rename one, or join their bodies as `(first; second)`"
        ))
    }

    /// `None` where there are too many columns, or one has no name of its own.
    fn side<'c>(&mut self, query: &Ident, label: &str, written: &'c [Column]) -> Option<Side<'c>> {
        let columns = declarations::columns(
            query,
            written,
            &self.program.header.generics,
            self.diagnostics,
        );
        let mut variables: Vec<&Ident> = Vec::new();
        for name in written
            .iter()
            .filter_map(|column| self.column_variable(column))
        {
            if variables.iter().all(|other| key(other) != key(name)) {
                variables.push(name);
            }
        }
        if variables.len() != written.len() || columns.len() != written.len() {
            return None;
        }
        let name = format_ident!("{}_{label}", key(query), span = query.span());
        let relation = self.program.add_relation(name, columns);
        Some(Side {
            relation,
            variables,
        })
    }

    fn column_variable<'c>(&mut self, column: &'c Column) -> Option<&'c Ident> {
        for attribute in &column.attributes {
            self.diagnostics.on(attribute, "the parameters and results of a query take no attributes\nhelp: for a least or greatest value, use an aggregate in the body");
        }
        let Some(name) = &column.name else {
            self.diagnostics.on(&column.ty, "the parameters and results of a query are variables of its body, so each needs a name\nhelp: write `name: Type`");
            return None;
        };
        let is_keyword = syn::parse2::<Ident>(name.to_token_stream()).is_err();
        if is_keyword || !is_variable(name) {
            self.diagnostics.on(name, format!("`{name}` cannot name a variable\nhelp: use a lower-case name that is no keyword"));
            return None;
        }
        Some(name)
    }

    fn side_atom(&mut self, query: &Ident, side: &Side) -> Atom {
        let term = |name: &&Ident| Term::Variable(self.read(name, Role::Result), name.span());
        Atom {
            relation: side.relation,
            terms: side.variables.iter().map(term).collect(),
            span: query.span(),
        }
    }
}
