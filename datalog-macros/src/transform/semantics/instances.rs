//! The instances of a rule or a constraint: the bindings under which it might fire, as a relation.

use quote::format_ident;
use syn::Ident;

use super::bounds::{Bound, Views};
use crate::program::{Atom, Body, Column, LiteralKind, Program, RelationId, Rule, Source, Term};

/// How each row of `instances` makes a ground rule, or without a head a ground constraint.
pub struct Template {
    pub instances: RelationId,
    pub head: Option<Pick>,
    pub body: Vec<Pick>,
}

/// An atom of an open relation, whose arguments are `columns` of an instance.
pub struct Pick {
    pub relation: RelationId,
    pub columns: Vec<usize>,
    pub is_positive: bool,
}

/// Adds a relation with a column for each variable and constant in the open atoms of a rule.
/// Returns how to read it, and the rule that fills it.
pub fn instances(
    program: &mut Program,
    head: Option<&Atom>,
    body: &Body,
    source: &Source,
    views: &Views,
    first_columns: &[(Term, Column)],
) -> (Template, Rule) {
    let (terms, columns) = first_columns.iter().cloned().unzip();
    let (mut row, mut body) = (Row { terms, columns }, body.clone());
    let picked_head = head.map(|head| row.pick(program, head, true));
    let mut picked_body = Vec::new();
    for literal in &mut body.literals {
        match &mut literal.kind {
            LiteralKind::Positive(atom) if views.contains_key(&atom.relation) => {
                // An instance must say which row it reads.
                atom.name_wildcards(&mut body.variables);
                picked_body.push(row.pick(program, atom, true));
            }
            LiteralKind::Negative(atom) if views.contains_key(&atom.relation) => {
                picked_body.push(row.pick(program, atom, false));
            }
            _ => {}
        }
    }
    Bound::Possible.redirect(&mut body.literals, views);

    let name = head.map_or_else(
        || Ident::new("constraint_instances", source.span),
        |head| format_ident!("{}_instances", program[head.relation].name),
    );
    let template = Template {
        instances: program.add_relation(name, row.columns),
        head: picked_head,
        body: picked_body,
    };
    let head = Atom {
        relation: template.instances,
        terms: row.terms,
        span: head.map_or(source.span, |head| head.span),
    };
    let source = source.clone();
    (template, Rule { head, body, source })
}

/// What an instance holds. A variable has one column, however many atoms it stands in.
struct Row {
    terms: Vec<Term>,
    columns: Vec<Column>,
}

impl Row {
    fn pick(&mut self, program: &Program, atom: &Atom, is_positive: bool) -> Pick {
        let arguments = atom.terms.iter().zip(&program[atom.relation].columns);
        Pick {
            relation: atom.relation,
            columns: arguments
                .map(|(term, column)| self.place(term, column))
                .collect(),
            is_positive,
        }
    }

    fn place(&mut self, term: &Term, column: &Column) -> usize {
        let known = self.terms.iter().position(|it| it.is_same_variable(term));
        known.unwrap_or_else(|| {
            self.terms.push(term.clone());
            self.columns.push(column.clone());
            self.terms.len() - 1
        })
    }
}
