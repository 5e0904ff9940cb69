//! The sideways information passing strategy (SIPS): the order in which known values travel through
//! a body, and what a magic rule needs of their way so far.

use std::rc::Rc;

use syn::{Ident, Type, parse_quote};

use crate::program::{Atom, Code, Literal, LiteralKind, Term, VariableId};
use crate::sorted::SortedSet;

#[derive(Clone, Default)]
pub struct Sips {
    placed: Vec<Placed>,
    bound: SortedSet<VariableId>,
    /// The bound variables that follow from the guard or from constants, and not from a whole relation.
    narrow: SortedSet<VariableId>,
}

#[derive(Clone)]
struct Placed {
    literal: Literal,
    is_narrow: bool,
    /// The variables that it was the first to bind.
    new: Vec<VariableId>,
    reads_copy: bool,
}

/// The ways to go on, best first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Appeal {
    Pattern,
    Test,
    Lookup,
    Demand,
    Selection,
}

impl Sips {
    pub fn new(guard: Atom) -> Sips {
        let mut sips = Sips::default();
        sips.narrow.extend(guard.variables());
        sips.push(Literal::positive(guard), true, false);
        sips
    }

    pub fn is_known(&self, term: &Term) -> bool {
        match term {
            Term::Variable(variable, _) => self.narrow.contains(variable),
            Term::Constant(_) => true,
            Term::Wildcard => false,
        }
    }

    /// Which of `waiting` to place next, and whether known values lead to it. Rust code keeps its turn.
    pub fn next(&self, waiting: &[Literal], is_copied: impl Fn(&Atom) -> bool) -> (usize, bool) {
        let appeal = |position: usize| {
            let literal = &waiting[position];
            let Some(atom) = literal.as_positive() else {
                let is_ready = literal.needs().iter().all(|it| self.bound.contains(it))
                    && (position == 0 || !literal.runs_code());
                let is_pattern = matches!(literal.kind, LiteralKind::Match { .. });
                let appeal = if is_pattern {
                    Appeal::Pattern
                } else {
                    Appeal::Test
                };
                return is_ready.then_some((appeal, 0));
            };
            let unbound = || atom.variables().filter(|it| !self.bound.contains(it));
            let mut code = waiting[..position].iter().filter(|it| it.runs_code());
            if code.any(|code| unbound().any(|it| code.binds().contains(&it))) {
                return None;
            }
            let appeal = if !self.leads_to(atom, waiting) {
                let is_selected = atom.terms.iter().any(|term| self.is_known(term));
                is_selected.then_some(Appeal::Selection)?
            } else if is_copied(atom) {
                Appeal::Demand
            } else {
                Appeal::Lookup
            };
            Some((appeal, unbound().count()))
        };
        let ranked = (0..waiting.len()).filter_map(|it| Some((appeal(it)?, it)));
        ranked.min().map_or((0, false), |(_, position)| {
            let needs = waiting[position].needs();
            (position, needs.iter().all(|it| self.narrow.contains(it)))
        })
    }

    /// Whether a narrow variable stands in `atom`, or in a pattern among its arguments.
    fn leads_to(&self, atom: &Atom, waiting: &[Literal]) -> bool {
        let is_own = |literal: &&Literal| matches!(literal.kind, LiteralKind::Match { subject, .. } if atom.variables().any(|it| it == subject));
        let matched = waiting.iter().filter(is_own).flat_map(Literal::binds);
        (atom.variables().chain(matched)).any(|it| self.narrow.contains(&it))
    }

    pub fn push(&mut self, literal: Literal, is_narrow: bool, reads_copy: bool) {
        let mut new = literal.binds();
        if is_narrow && !literal.runs_code() {
            self.narrow.extend(new.clone());
        }
        new.retain(|&variable| self.bound.insert(variable));
        if is_narrow {
            self.narrow.extend(new.clone());
        }
        self.placed.push(Placed {
            literal,
            is_narrow,
            new,
            reads_copy,
        });
    }

    /// A body that binds the variables of `magic`, at least to all that they are at the end of the SIPS.
    ///
    /// Rust code comes with everything before it, or not at all. Other negations of copies and
    /// aggregates are left out, since they would only add ways to break stratification.
    pub fn demand(
        &self,
        magic: &Atom,
        type_of: impl Fn(VariableId) -> Option<Rc<Type>>,
    ) -> Vec<Literal> {
        let mut needed: SortedSet<VariableId> = magic.variables().collect();
        let last_code = self.placed.iter().rposition(|placed| {
            if placed.is_narrow && !placed.literal.runs_code() {
                needed.extend(placed.literal.needs());
                needed.extend(placed.literal.binds());
            }
            placed.literal.runs_code() && placed.new.iter().any(|it| needed.contains(it))
        });
        let (mut body, mut is_complete) = (Vec::new(), true);
        for (position, placed) in self.placed.iter().enumerate() {
            let narrows = match placed.literal.kind {
                LiteralKind::Positive(_) | LiteralKind::Match { .. } => true,
                LiteralKind::Condition(_) => is_complete,
                _ => !placed.reads_copy && !placed.literal.runs_code(),
            };
            if Some(position) > last_code && !(placed.is_narrow && narrows) {
                is_complete = false;
                continue;
            }
            body.push(placed.literal.clone());
            if placed.literal.runs_code() {
                let typed =
                    |&it: &VariableId| Some(annotation(it, &*type_of(it)?, &placed.literal));
                body.extend(placed.new.iter().filter_map(typed));
            }
        }
        body
    }
}

/// Tells rustc the type of a variable, since the column that did may have been left out.
fn annotation(variable: VariableId, ty: &Type, binder: &Literal) -> Literal {
    let name: Ident = crate::names::internal("typed");
    let code = Code {
        expr: Rc::new(parse_quote!({ let _: &#ty = &#name; true })),
        reads: vec![(name, variable)],
    };
    Literal::added(LiteralKind::Condition(code), binder.span)
}
