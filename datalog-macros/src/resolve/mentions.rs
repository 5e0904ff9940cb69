//! The names in a clause as it is written, before heads and disjunctions are multiplied out.

use syn::{Expr, Ident, Pat};

use super::names::{is_capitalised, is_variable, key, pattern_names};
use super::scan::scan;
use super::shape::{Place, Shape, shape};
use crate::sorted::SortedMap;
use crate::syntax::{Atom, Clause, Conclusion, Item, ItemKind};

#[derive(Default)]
pub struct Mentions<'a> {
    /// How often each variable is written.
    pub counts: SortedMap<String, usize>,
    /// The places that bind a variable.
    pub bound: Vec<&'a Ident>,
    /// The arguments that are constants.
    pub constants: Vec<&'a Expr>,
    /// The capitalised names that stand alone in patterns.
    pub pattern_constants: Vec<&'a Ident>,
}

impl<'a> Mentions<'a> {
    pub fn of(clause: &'a Clause) -> Self {
        let mut mentions = Mentions::default();
        match &clause.conclusion {
            Conclusion::Heads(heads) => heads
                .iter()
                .for_each(|head| mentions.atom(head, Place::Head)),
            Conclusion::Violation => {}
            Conclusion::Answer(signature) => {
                for column in signature.parameters.iter().chain(&signature.results) {
                    column
                        .name
                        .iter()
                        .for_each(|name| mentions.variable(name, true));
                }
            }
        }
        clause
            .body
            .iter()
            .flatten()
            .for_each(|item| mentions.item(item));
        mentions
    }

    fn item(&mut self, item: &'a Item) {
        match &item.kind {
            ItemKind::Positive(atom) => self.atom(atom, Place::Positive),
            ItemKind::Negative(atom) => self.atom(atom, Place::Negated),
            ItemKind::Comparison(expr) | ItemKind::Condition(expr) => self.expr(expr),
            ItemKind::Let(binder, expr) | ItemKind::For(binder, expr) => {
                self.pattern(&binder.pat, true);
                self.expr(expr);
            }
            ItemKind::Aggregate(binder, aggregate) => {
                self.pattern(&binder.pat, true);
                aggregate
                    .argument
                    .iter()
                    .for_each(|argument| self.expr(argument));
                aggregate.over.iter().for_each(|item| self.item(item));
            }
            ItemKind::Disjunction(branches) => {
                branches.iter().flatten().for_each(|item| self.item(item));
            }
        }
    }

    fn atom(&mut self, atom: &'a Atom, place: Place) {
        for argument in &atom.arguments {
            match shape(argument, place) {
                Shape::Wildcard(_) => {}
                Shape::Variable(name) => self.variable(name, place == Place::Positive),
                Shape::Constant(expr) => self.constants.push(expr),
                Shape::Expression(expr) => self.expr(expr),
                Shape::Pattern(pat) => self.pattern(pat, place == Place::Positive),
            }
        }
    }

    fn pattern(&mut self, pat: &'a Pat, binds: bool) {
        for name in pattern_names(pat) {
            if is_variable(name) {
                self.variable(name, binds);
            } else if is_capitalised(name) {
                self.pattern_constants.push(name);
            }
        }
    }

    fn expr(&mut self, expr: &Expr) {
        for free in scan(expr).free {
            *self.counts.get_or_insert(key(&free.name), 0) += 1;
        }
    }

    fn variable(&mut self, name: &'a Ident, binds: bool) {
        *self.counts.get_or_insert(key(name), 0) += 1;
        if binds {
            self.bound.push(name);
        }
    }
}
