//! Atoms: expressions and patterns move out of their arguments into literals of their own.

use std::rc::Rc;

use syn::spanned::Spanned;
use syn::{Expr, Pat};

use super::code::prepared;
use super::lowering::Lowering;
use super::names::pattern_variables;
use super::shape::{Place, Shape, shape};
use super::unbound::Role;
use crate::names::lone_binding;
use crate::program::{Atom, Literal, LiteralKind, Term, VariableId};
use crate::syntax::{self, Item};

/// A pattern argument, and the position of its term.
type Pending<'a> = (usize, &'a Pat);

impl Lowering<'_> {
    pub fn head(&mut self, written: &syntax::Atom, literals: &mut Vec<Literal>) -> Option<Atom> {
        let (terms, _) = self.terms(written, Place::Head, literals);
        self.atom(written, terms, Place::Head)
    }

    pub fn positive(
        &mut self,
        written: &syntax::Atom,
        item: Option<&Item>,
        literals: &mut Vec<Literal>,
    ) {
        if written.name == "not" && self.directory.get(&written.name).is_none() {
            self.diagnostics.on(
                &written.name,
                "negation is written `!`\nhelp: write `!edge(x, y)` in place of `not(edge(x, y))`",
            );
            self.is_incomplete = true;
            return;
        }
        let (mut terms, patterns) = self.terms(written, Place::Positive, literals);
        let matches = self.matches(&patterns, &mut terms);
        if let Some(atom) = self.atom(written, terms, Place::Positive) {
            literals.push(Literal {
                text: item.map(|item| item.text.clone()),
                ..Literal::positive(atom)
            });
        }
        literals.extend(matches);
    }

    pub fn negative(
        &mut self,
        written: &syntax::Atom,
        literals: &mut Vec<Literal>,
    ) -> Option<LiteralKind> {
        let (mut terms, patterns) = self.terms(written, Place::Negated, literals);
        if patterns.is_empty() {
            return self
                .atom(written, terms, Place::Negated)
                .map(LiteralKind::Negative);
        }
        for name in patterns.iter().flat_map(|(_, pat)| pattern_variables(pat)) {
            self.read(name, Role::Negation);
        }
        Some(LiteralKind::Absent(self.nested(|this, inner| {
            let matches = this.matches(&patterns, &mut terms);
            inner.extend(
                this.atom(written, terms, Place::Negated)
                    .map(Literal::positive),
            );
            inner.extend(matches);
            Vec::new()
        })))
    }

    /// It has as many terms as its relation has columns, even where that is a mistake.
    pub fn atom(
        &mut self,
        written: &syntax::Atom,
        mut terms: Vec<Term>,
        place: Place,
    ) -> Option<Atom> {
        let span = written.name.span();
        let relation = self.directory.find(
            written,
            place == Place::Head,
            self.program,
            self.diagnostics,
        );
        let arity = relation.map(|relation| self.program[relation].columns.len());
        if arity != Some(terms.len()) {
            self.is_incomplete = true;
            terms = vec![Term::Wildcard; arity?];
        }
        Some(Atom {
            relation: relation?,
            terms,
            span,
        })
    }

    /// Adds a literal for each expression, and leaves a wildcard for each pattern.
    fn terms<'w>(
        &mut self,
        written: &'w syntax::Atom,
        place: Place,
        literals: &mut Vec<Literal>,
    ) -> (Vec<Term>, Vec<Pending<'w>>) {
        let role = match place {
            Place::Head => Role::Head,
            Place::Positive => Role::Argument,
            Place::Negated => Role::Negation,
        };
        let mut patterns = Vec::new();
        let mut terms = Vec::new();
        for argument in &written.arguments {
            terms.push(match shape(argument, place) {
                Shape::Variable(name) => Term::Variable(self.read(name, role), name.span()),
                Shape::Constant(expr) => Term::Constant(Rc::new(prepared(expr))),
                Shape::Expression(expr) => Term::Variable(self.computed(expr, role, literals), expr.span()),
                Shape::Wildcard(expr) if place == Place::Head => {
                    self.diagnostics.on(expr, "`_` cannot stand in a head, since a derived row needs a value in every column\nhelp: write a constant, or a variable that the body binds");
                    Term::Wildcard
                }
                Shape::Wildcard(_) => Term::Wildcard,
                Shape::Pattern(pat) => {
                    if let Pat::Rest(_) = pat {
                        self.diagnostics.on(pat, "an atom has an argument for every column\nhelp: write `_` for each that does not matter");
                    } else if place == Place::Head {
                        self.diagnostics.on(pat, "a pattern cannot stand in a head, since a derived row needs a whole value in every column\nhelp: in place of `_` or `..`, write a constant, or a variable that the body binds");
                    } else {
                        patterns.push((terms.len(), pat));
                    }
                    Term::Wildcard
                }
            });
        }
        (terms, patterns)
    }

    fn computed(&mut self, expr: &Expr, role: Role, literals: &mut Vec<Literal>) -> VariableId {
        let value = self.code(expr, role);
        let (variable, span) = (self.add_variable(), expr.span());
        literals.push(Literal::added(
            LiteralKind::Let {
                pattern: lone_binding(variable, span),
                value,
            },
            span,
        ));
        variable
    }

    fn matches(&mut self, patterns: &[Pending], terms: &mut [Term]) -> Vec<Literal> {
        let matching = |&(position, pat): &Pending| {
            let subject = self.add_variable();
            terms[position] = Term::Variable(subject, pat.span());
            Literal::added(
                LiteralKind::Match {
                    pattern: self.pattern(pat),
                    subject,
                },
                pat.span(),
            )
        };
        patterns.iter().map(matching).collect()
    }
}
