//! A disjunction inside an aggregate, which cannot become several rules.
//!
//! The variables that only it binds come from an added relation, the union of its branches' atoms.
//! Whatever else the branches say is then tested in place, as "not every branch fails". So their
//! Rust code still runs only on bindings that passed the items before it.

use proc_macro2::Span;
use syn::Ident;
use syn::spanned::Spanned;

use super::alternatives::{multiply, product};
use super::code::prepared;
use super::lowering::Lowering;
use super::mentions::Mentions;
use super::names::key;
use super::shape::{Place, Shape, Traits, binders, shape};
use crate::program::{Atom, Body, Column, Literal, LiteralKind, Rule, Term};
use crate::sorted::{SortedMap, SortedSet};
use crate::syntax::{self, Item, ItemKind};

const OWN_RELATION: &str =
    "derive the disjunction into a relation of its own, and aggregate over that";

pub struct Choice<'a> {
    item: &'a Item,
    branches: Vec<Vec<&'a Item>>,
    /// The variables that every branch binds and nothing else does.
    supplied: Vec<&'a Ident>,
    /// Those that every branch binds, and code beside it too. That code may be waiting for them.
    computed: Vec<&'a Ident>,
}

impl Lowering<'_> {
    /// Brings the variables that the disjunction `item` supplies into scope. `plain` are the
    /// items beside it that are no disjunctions.
    pub fn declare_choice<'a>(&mut self, item: &'a Item, plain: &[&Item]) -> Choice<'a> {
        let branches = multiply(std::slice::from_ref(item));
        let bound = in_every_branch(&branches, |branch| {
            branch.iter().flat_map(|item| binders(item)).collect()
        });
        let mut supplied = bound.clone();
        supplied.retain(|name| !self.scope.contains_key(&key(name)));
        let code = (plain.iter()).filter(|item| !matches!(item.kind, ItemKind::Positive(_)));
        let results: Vec<String> = code.flat_map(|item| binders(item)).map(key).collect();
        let mut computed = bound.clone();
        computed.retain(|name| results.contains(&key(name)));
        for name in bound {
            self.declare(name);
        }
        Choice {
            item,
            branches,
            supplied,
            computed,
        }
    }

    /// The names that some branches bind, and that nothing around them does.
    fn local_names(&self, choice: &Choice) -> Vec<String> {
        let bound = choice
            .branches
            .iter()
            .flatten()
            .flat_map(|item| binders(item));
        bound
            .map(key)
            .filter(|name| !self.scope.contains_key(name))
            .collect()
    }

    /// Branches of two disjunctions that have a local variable in common must agree on it. So the
    /// later disjunction takes in the branches of the earlier, and is tested together with them.
    pub fn entangle(&self, choices: &mut [Option<Choice>]) {
        let mut earlier: Vec<&Choice> = Vec::new();
        for choice in choices.iter_mut().flatten() {
            let names = self.local_names(choice);
            let shares = |other: &mut &Choice| {
                self.local_names(other)
                    .iter()
                    .any(|name| names.contains(name))
            };
            for other in earlier.extract_if(.., shares) {
                choice.branches = product(&other.branches, &choice.branches);
            }
            earlier.push(choice);
        }
    }

    /// In a rule's own body, a variable that only some branches bind groups an aggregate beside them
    /// in just those alternatives. Among `items` that aggregate is lowered once, with one group.
    pub fn refuse_uneven_groups(&mut self, items: &[&Item], counts_repeats: bool) {
        for (position, item) in items.iter().enumerate() {
            let private = self.private_names(item);
            let others = items[..position].iter().chain(&items[position + 1..]);
            for name in others.flat_map(|other| binders(other)) {
                let is_refused_already = counts_repeats && !self.scope.contains_key(&key(name));
                if private.contains(&key(name)) && !is_refused_already {
                    self.diagnostics.on(name, format!(
                        "only some branches of this disjunction bind `{name}`, so it would group the aggregate beside them in some cases and not in others\nhelp: bind it in every branch to group by it, or else give it another name in that aggregate"
                    ));
                }
            }
        }
    }

    /// The names that an aggregate in `item` takes for its own, since nothing sure binds them outside it.
    fn private_names(&self, item: &Item) -> Vec<String> {
        let is_choice = matches!(item.kind, ItemKind::Disjunction(_));
        let mut private = Vec::new();
        for branch in multiply(std::slice::from_ref(item)) {
            let undeclared = branch.iter().filter(|_| is_choice);
            let undeclared: Vec<String> = undeclared.flat_map(|it| binders(it)).map(key).collect();
            for inner in &branch {
                let ItemKind::Aggregate(_, aggregate) = &inner.kind else {
                    continue;
                };
                for name in Mentions::inside(aggregate).counts.keys() {
                    let places = self.scope.get(name).map_or(0, |binding| binding.binders)
                        + undeclared.iter().filter(|bound| *bound == name).count();
                    let is_result = binders(inner).into_iter().any(|it| key(it) == *name);
                    if places == usize::from(is_result) {
                        private.push(name.clone());
                    }
                }
            }
        }
        private
    }

    /// Where equal values count separately, every branch must tell its bindings apart in the same way.
    pub fn refuse_uneven_bindings(&mut self, choice: &Choice) {
        for item in choice.branches.iter().flatten() {
            let own = binders(item)
                .into_iter()
                .find(|name| !self.scope.contains_key(&key(name)));
            let unnamed = atoms(&[item])
                .into_iter()
                .flat_map(|atom| &atom.arguments)
                .find_map(|argument| match shape(argument, Place::Positive) {
                    Shape::Wildcard(expr) => Some(expr.span()),
                    Shape::Pattern(pat) if Traits::of(pat).is_loose() => Some(pat.span()),
                    _ => None,
                });
            if let Some(span) = own.map(Ident::span).or(unnamed) {
                return self.diagnostics.at(span, format!(
                    "this aggregate ranges over distinct bindings, but only one branch of its disjunction has this value\nhelp: give it a name that every branch binds, or {OWN_RELATION}"
                ));
            }
        }
    }

    pub fn choice(&mut self, choice: &Choice, literals: &mut Vec<Literal>) {
        let Choice {
            item,
            branches,
            supplied,
            computed,
        } = choice;
        let columns = in_every_branch(branches, |branch| {
            atoms(branch)
                .into_iter()
                .flat_map(plain_variables)
                .map(|(_, name)| name)
                .collect()
        });
        let is_column = |name: &Ident| columns.iter().any(|column| key(column) == key(name));
        if let Some(name) = supplied.iter().find(|name| !is_column(name)) {
            self.diagnostics.on(name, format!(
                "inside an aggregate, a disjunction binds a variable only where it is a whole argument of an atom in every branch, and `{name}` is not\nhelp: {OWN_RELATION}"
            ));
            self.is_incomplete = true;
        }

        let union_says_all = branches.iter().flatten().all(|item| match &item.kind {
            // An inline relation may need the variables that are bound beside the disjunction.
            ItemKind::Positive(atom)
                if self
                    .directory
                    .get(&atom.name)
                    .is_some_and(|it| self.directory.inline.contains(&it)) =>
            {
                false
            }
            ItemKind::Positive(atom) => {
                atom.arguments
                    .iter()
                    .all(|argument| match shape(argument, Place::Positive) {
                        Shape::Variable(name) => {
                            is_column(name) || !self.scope.contains_key(&key(name))
                        }
                        Shape::Wildcard(_) | Shape::Constant(_) => true,
                        Shape::Expression(_) | Shape::Pattern(_) => false,
                    })
            }
            _ => false,
        });
        let text = Some(item.text.clone());
        if union_says_all || !supplied.is_empty() || computed.iter().any(|name| is_column(name)) {
            let union = self.union(branches, &columns, item.span);
            self.is_incomplete |= union.is_none();
            literals.extend(union.map(|atom| Literal {
                text: text.clone().filter(|_| union_says_all),
                ..Literal::positive(atom)
            }));
        }
        if !union_says_all {
            let failures = self.nested(|this, failures| {
                for branch in branches {
                    let branch = this.nested(|this, inner| {
                        this.declare_all(branch);
                        for item in branch {
                            this.item(item, inner);
                        }
                        Vec::new()
                    });
                    failures.push(Literal::added(LiteralKind::Absent(branch), item.span));
                }
                Vec::new()
            });
            literals.push(Literal {
                kind: LiteralKind::Absent(failures),
                text,
                span: item.span,
            });
        }
    }

    /// Adds the relation and its rules, and returns the atom that reads it.
    fn union(&mut self, branches: &[Vec<&Item>], names: &[&Ident], span: Span) -> Option<Atom> {
        let column = |name: &&Ident| {
            atoms(&branches[0]).into_iter().find_map(|atom| {
                let (position, _) =
                    plain_variables(atom).find(|(_, found)| key(found) == key(name))?;
                let ty = self.program[self.directory.get(&atom.name)?]
                    .columns
                    .get(position)?
                    .ty
                    .clone();
                Some(Column { name: None, ty })
            })
        };
        let columns: Option<Vec<Column>> = names.iter().map(column).collect();
        let relation = columns.map(|columns| {
            self.program
                .add_relation(Ident::new("either", span), columns)
        });
        let atom = |this: &mut Self| {
            let terms = names
                .iter()
                .map(|name| Term::Variable(this.declare(name), name.span()))
                .collect();
            Some(Atom {
                relation: relation?,
                terms,
                span,
            })
        };

        let outside = (
            std::mem::take(&mut self.variables),
            std::mem::take(&mut self.scope),
        );
        for branch in branches {
            self.scope = SortedMap::new();
            let literals = atoms(branch)
                .into_iter()
                .filter_map(|atom| self.loosened(atom))
                .collect();
            let head = atom(self);
            let body = Body {
                variables: std::mem::take(&mut self.variables),
                literals,
                keeps_order: false,
            };
            self.program.rules.extend(head.map(|head| Rule {
                head,
                body,
                source: self.clause.source.clone(),
            }));
        }
        (self.variables, self.scope) = outside;
        atom(self)
    }

    /// The atom with `_` for its expressions and patterns.
    fn loosened(&mut self, written: &syntax::Atom) -> Option<Literal> {
        let term = |argument| match shape(argument, Place::Positive) {
            Shape::Variable(name) => Term::Variable(self.declare(name), name.span()),
            Shape::Constant(expr) => Term::Constant(prepared(expr).into()),
            _ => Term::Wildcard,
        };
        let terms = written.arguments.iter().map(term).collect();
        self.atom(written, terms, Place::Positive)
            .map(Literal::positive)
    }
}

fn atoms<'a>(branch: &[&'a Item]) -> Vec<&'a syntax::Atom> {
    let positive = |item: &&'a Item| match &item.kind {
        ItemKind::Positive(atom) => Some(atom),
        _ => None,
    };
    branch.iter().filter_map(positive).collect()
}

/// The variables that are whole arguments, with their positions.
fn plain_variables(atom: &syntax::Atom) -> impl Iterator<Item = (usize, &Ident)> {
    (atom.arguments.iter().enumerate()).filter_map(|(position, argument)| {
        match shape(argument, Place::Positive) {
            Shape::Variable(name) => Some((position, name)),
            _ => None,
        }
    })
}

/// Each name once.
fn in_every_branch<'a>(
    branches: &[Vec<&'a Item>],
    names: impl Fn(&[&'a Item]) -> Vec<&'a Ident>,
) -> Vec<&'a Ident> {
    let keys: Vec<SortedSet<String>> = branches
        .iter()
        .map(|branch| names(branch).into_iter().map(key).collect())
        .collect();
    let mut seen = SortedSet::new();
    let mut common = names(&branches[0]);
    common
        .retain(|name| keys.iter().all(|keys| keys.contains(&key(name))) && seen.insert(key(name)));
    common
}
