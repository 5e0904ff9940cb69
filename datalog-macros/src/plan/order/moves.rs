//! Picks the variable or the atom that the next loop runs over.

use super::{Nest, Planner};
use crate::plan::{Operand, SetId, Sets};
use crate::program::{LiteralKind, Term, VariableId};

/// The ways to go on, best first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Appeal {
    HeldSet,
    OneVariable,
    Rearranged,
    SeveralVariables,
    /// Binding the carrier gives up working a set at a time.
    Carrier,
    /// Another order of the join goes this way.
    Avoided,
    SelectedProduct,
    Product,
    /// Rust code before it will compute one of its variables.
    Premature,
}

#[derive(Clone, Copy)]
pub enum Move {
    /// With the atom that supplies it, if no set is held for it.
    Bind(VariableId, Option<usize>),
    Open(usize),
}

impl Planner<'_> {
    pub(super) fn best_move(&self, nest: &Nest<'_>) -> Option<Move> {
        let is_carrier = |variable| nest.goal.carrier == Some(variable);
        let held = nest.held.iter().map(|&(_, variable)| {
            (
                if is_carrier(variable) {
                    Appeal::Carrier
                } else {
                    Appeal::HeldSet
                },
                Move::Bind(variable, None),
            )
        });
        let mut computed = Vec::new();
        let mut moves: Vec<(Appeal, Move)> = held.collect();
        for &position in &nest.waiting {
            let literal = nest.literal(position);
            let Some(atom) = literal.as_positive() else {
                computed.extend(literal.binds());
                continue;
            };
            let unbound = || {
                atom.variables()
                    .filter(|&variable| !nest.is_bound(variable))
            };
            let lone = self.lone_column(nest, atom);
            let carried = self
                .carried_column(nest, atom)
                .map(|column| &atom.terms[column])
                .and_then(Term::variable);
            let appeal = match lone {
                None if carried.is_some()
                    && !self.keeps_order
                    && atom.variables().any(|variable| nest.is_bound(variable))
                    && unbound().all(|variable| {
                        Some(variable) == carried
                            || !nest.is_held(variable) && !computed.contains(&variable)
                    }) =>
                {
                    Appeal::SeveralVariables
                }
                _ if unbound().any(|variable| nest.is_held(variable)) => Appeal::Premature,
                _ if self.keeps_order => lone
                    .filter(|&(variable, _)| is_carrier(variable))
                    .map_or(Appeal::OneVariable, |_| Appeal::Carrier),
                _ if unbound().any(|variable| computed.contains(&variable)) => Appeal::Premature,
                _ if !atom.variables().any(|variable| nest.is_bound(variable)) => {
                    if atom.terms.iter().any(|term| nest.is_known(term)) {
                        Appeal::SelectedProduct
                    } else {
                        Appeal::Product
                    }
                }
                Some((variable, _)) if is_carrier(variable) => Appeal::Carrier,
                Some((_, column)) if self.has_sets_of(atom, column) => Appeal::OneVariable,
                Some(_) => Appeal::Rearranged,
                None => Appeal::SeveralVariables,
            };
            let appeal = if self.is_avoided(nest, position, atom) {
                appeal.max(Appeal::Avoided)
            } else {
                appeal
            };
            moves.push(match lone {
                Some((variable, _)) => (appeal, Move::Bind(variable, Some(position))),
                None => (appeal, Move::Open(position)),
            });
            if self.keeps_order {
                break;
            }
        }
        let rank = |&(appeal, step): &(Appeal, Move)| match step {
            Move::Bind(variable, supplier) => {
                let rearranges = |position| {
                    nest.literal(position)
                        .as_positive()
                        .is_some_and(|atom| self.own_lone_column(nest, atom).is_none())
                };
                (
                    appeal,
                    supplier.is_some_and(rearranges),
                    !nest.goal.key.contains(&variable),
                )
            }
            Move::Open(_) => (appeal, false, true),
        };
        moves.into_iter().min_by_key(rank).map(|(_, step)| step)
    }

    /// Takes every literal that says only which set `variable` lies in or outside of.
    pub(super) fn gather(
        &mut self,
        nest: &mut Nest<'_>,
        variable: VariableId,
        supplier: Option<usize>,
    ) -> Sets {
        let mut sets = Sets::default();
        sets.within.extend(
            nest.held
                .extract_if(.., |(_, own)| *own == variable)
                .map(|(set, _)| set),
        );
        for position in nest.waiting.clone() {
            let literal = nest.literal(position);
            match &literal.kind {
                LiteralKind::Positive(atom) | LiteralKind::Negative(atom) => {
                    let lone = if supplier == Some(position) {
                        self.lone_column(nest, atom)
                    } else {
                        self.own_lone_column(nest, atom)
                    };
                    let Some((_, column)) = lone.filter(|(own, _)| *own == variable) else {
                        continue;
                    };
                    let is_positive = literal.as_positive().is_some();
                    let set = self.look_up(nest, atom, column, !is_positive, is_positive);
                    if is_positive {
                        &mut sets.within
                    } else {
                        &mut sets.without
                    }
                    .push(set);
                }
                &LiteralKind::Equality {
                    left,
                    right,
                    is_equal: false,
                } if left == variable || right == variable => {
                    let other = if left == variable { right } else { left };
                    if !nest.is_bound(other) || !self.compares_ids(variable, other) {
                        continue;
                    }
                    sets.except.push(Operand::Variable(other, literal.span));
                }
                _ => continue,
            }
            nest.take(position);
        }
        // The start's set is read once, so only a looked-up one is worth another index.
        if sets.within != [SetId::START] {
            sets.narrowing = self.projections(nest, variable);
        }
        sets
    }

    /// Generic join: an atom narrows each of its variables, although it must wait for the others.
    fn projections(&mut self, nest: &mut Nest<'_>, variable: VariableId) -> Vec<SetId> {
        let mut sets = Vec::new();
        for position in nest.waiting.clone() {
            if let Some(atom) = nest.literal(position).as_positive()
                && self.lone_column(nest, atom).is_none()
                && let Some(column) = self.set_column(nest, atom, variable)
                && !self.keeps_order
            {
                sets.push(self.look_up(nest, atom, column, false, true));
            }
        }
        sets
    }
}
