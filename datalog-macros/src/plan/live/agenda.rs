//! The literals of a body that are still to be planned, and which of them comes next.

use super::flow::Variables;
use crate::program::{Atom, Literal, LiteralKind, Term, VariableId, schedule};

pub struct Agenda {
    /// In an order that can be evaluated, so the first is always ready.
    waiting: Vec<Literal>,
    pub bound: Variables,
    /// What is wanted once all literals are done.
    goal: Variables,
    keeps_order: bool,
}

impl Agenda {
    pub fn new(
        literals: &[Literal],
        bound: &[VariableId],
        goal: Variables,
        keeps_order: bool,
    ) -> Agenda {
        let order = schedule(literals, bound).order;
        Agenda {
            waiting: order.iter().map(|&next| literals[next].clone()).collect(),
            bound: bound.iter().copied().collect(),
            goal,
            keeps_order,
        }
    }

    /// The variables that the goal or a waiting literal mentions.
    pub fn wanted(&self) -> impl Iterator<Item = VariableId> {
        let mentioned =
            (self.waiting.iter()).flat_map(|literal| [literal.needs(), literal.binds()]);
        mentioned.flatten().chain(self.goal.iter().copied())
    }

    pub fn push_front(&mut self, literal: Literal) {
        self.waiting.insert(0, literal);
    }

    /// The variables that a waiting literal says are equal to this one.
    pub fn equals_of(&self, variable: VariableId) -> impl Iterator<Item = VariableId> {
        self.waiting
            .iter()
            .filter_map(move |literal| match literal.kind {
                LiteralKind::Equality {
                    left,
                    right,
                    is_equal: true,
                } if left == variable => Some(right),
                LiteralKind::Equality {
                    left,
                    right,
                    is_equal: true,
                } if right == variable => Some(left),
                _ => None,
            })
    }

    /// Takes a literal that `accepts` and that may be evaluated now. Rust code waits for its turn.
    pub fn take_ready(&mut self, accepts: impl Fn(&LiteralKind) -> bool) -> Option<Literal> {
        let position = self
            .waiting
            .iter()
            .enumerate()
            .position(|(position, literal)| {
                accepts(&literal.kind)
                    && (position == 0 || !literal.runs_code())
                    && literal.needs().iter().all(|need| self.bound.contains(need))
            })?;
        Some(self.waiting.remove(position))
    }

    /// Takes the atom that is best to join next. Nothing is known of sizes, so the written order
    /// decides, except that filters come first and cross products last.
    ///
    /// A body starts outside its recursion if it can, since that side of a join is seldom the larger.
    /// Listing the members of an equivalence class is put off, since a later atom may bind them.
    pub fn take_atom(
        &mut self,
        is_recursive: impl Fn(&Atom) -> bool,
        is_leader: impl Fn(&Atom) -> bool,
    ) -> Option<Atom> {
        let is_known = |variable: VariableId| {
            let is_bound = |variable| self.bound.contains(&variable);
            is_bound(variable) || self.equals_of(variable).any(is_bound)
        };
        let first_code = self.waiting.iter().position(Literal::runs_code);
        let rank = |(position, atom): &(usize, &Atom)| {
            if self.keeps_order {
                return (0, false, false);
            }
            let lists_members = is_leader(atom)
                && !matches!(atom.terms[0], Term::Constant(_))
                && !atom.terms[0].variable().is_some_and(is_known);
            if atom.variables().all(is_known) && !self.bound.is_empty() {
                (0, false, false)
            } else if atom.variables().any(is_known) {
                (1, lists_members, false)
            } else if first_code.is_none_or(|code| *position < code) {
                (2, lists_members, is_recursive(atom))
            } else {
                // The code before it may compute its key.
                (3, false, false)
            }
        };
        let atoms = (self.waiting.iter().enumerate())
            .filter_map(|(position, literal)| Some((position, literal.as_positive()?)));
        let (position, _) = atoms.min_by_key(rank)?;
        self.waiting.remove(position).as_positive().cloned()
    }
}
