//! The names in a clause as it is written, before heads and disjunctions are multiplied out.

use syn::{Expr, Ident, Pat};

use super::names::{is_capitalised, is_variable, key, pattern_names, pattern_variables};
use super::scan::scan;
use super::shape::{Place, Shape, shape};
use crate::sorted::SortedMap;
use crate::syntax::{Aggregate, Atom, Clause, Conclusion, Item, ItemKind};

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
    /// The variables in the pattern of a `let` or `for` that its own expression reads.
    pub rebound: Vec<&'a Ident>,
}

impl<'a> Mentions<'a> {
    pub fn of(clause: &'a Clause) -> Self {
        let mut mentions = Mentions::default();
        match &clause.conclusion {
            Conclusion::Heads(heads) => heads
                .iter()
                .for_each(|head| mentions.atom(head, Place::Head)),
            Conclusion::Dominated | Conclusion::Violation | Conclusion::Cost => {}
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

    /// Those in its argument and its braces.
    pub fn inside(aggregate: &'a Aggregate) -> Self {
        let mut mentions = Mentions::default();
        mentions.aggregate(aggregate);
        mentions
    }

    fn aggregate(&mut self, aggregate: &'a Aggregate) {
        aggregate
            .argument
            .iter()
            .for_each(|argument| self.expr(argument));
        aggregate.over.iter().for_each(|item| self.item(item));
    }

    fn item(&mut self, item: &'a Item) {
        match &item.kind {
            ItemKind::Positive(atom) => self.atom(atom, Place::Positive),
            ItemKind::Negative(atom) => self.atom(atom, Place::Negated),
            ItemKind::Comparison(expr) | ItemKind::Condition(expr) => self.expr(expr),
            ItemKind::Let(binder, expr) | ItemKind::For(binder, expr) => {
                self.pattern(&binder.pat, true);
                self.expr(expr);
                let read: Vec<String> = scan(expr).free.iter().map(|it| key(&it.name)).collect();
                let names = pattern_variables(&binder.pat).into_iter();
                self.rebound
                    .extend(names.filter(|name| read.contains(&key(name))));
            }
            ItemKind::Aggregate(binder, aggregate) => {
                self.pattern(&binder.pat, true);
                self.aggregate(aggregate);
                aggregate.default.iter().for_each(|it| self.expr(it));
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
