//! Orders the literals of a body.
//!
//! It binds one variable at a time where it can, from the intersection of every set that the
//! variable must lie in. Tests run as soon as their variables are bound.

mod atoms;
mod links;
mod literals;
mod moves;
mod nest;

mod recipe;
mod searches;
mod seeks;

pub use links::{may_link, may_mention};
pub use nest::{Goal, Nest};
pub use recipe::{Fork, Recipe};

use super::access::Access;
use super::layouts::Layouts;
use super::{Binding, Catalog, DomainId, Scope, Sets, Step};
use crate::program::{self, Atom, Body, Variable, VariableId};
use moves::Move;

pub struct Planner<'a> {
    pub catalog: &'a Catalog<'a>,
    layouts: &'a Layouts,
    pub access: &'a mut Access,
    pub scope: Scope,
    keeps_order: bool,
    /// What it does only where nothing else leads on.
    avoided: Vec<Fork>,
    seeks_in_groups: bool,
    /// How many nested bodies enclose the one in hand.
    depth: usize,
}

impl<'a> Planner<'a> {
    pub fn new(
        catalog: &'a Catalog<'a>,
        layouts: &'a Layouts,
        access: &'a mut Access,
        body: &Body,
        head: Option<&Atom>,
    ) -> Planner<'a> {
        let mut bindings = vec![Binding::default(); body.variables.len()];
        for atom in program::atoms(&body.literals)
            .into_iter()
            .map(|(atom, _)| atom)
            .chain(head)
        {
            for (column, term) in atom.terms.iter().enumerate() {
                if let Some(variable) = term.variable() {
                    let domain = catalog.domains.of(atom.relation, column);
                    bindings[variable.0].domain.get_or_insert(domain);
                }
            }
        }
        let scope = Scope {
            variables: body.variables.clone(),
            bindings,
            sets: 1,
            ..Scope::default()
        };
        Planner {
            catalog,
            layouts,
            access,
            scope,
            keeps_order: body.keeps_order,
            avoided: Vec::new(),
            seeks_in_groups: false,
            depth: 0,
        }
    }

    pub fn follow(&mut self, recipe: &Recipe) {
        self.keeps_order |= recipe.is_written;
        self.seeks_in_groups = recipe.seeks_in_groups;
        self.avoided.clone_from(&recipe.avoided);
    }

    pub fn add_variable(&mut self, domain: Option<DomainId>) -> VariableId {
        self.scope.variables.push(Variable { name: None });
        self.scope.bindings.push(Binding {
            domain,
            is_value: false,
        });
        VariableId(self.scope.bindings.len() - 1)
    }

    pub fn bind_value(&mut self, nest: &mut Nest<'_>, variable: VariableId) {
        self.scope.bindings[variable.0].is_value = true;
        nest.bind(variable);
    }

    /// Places all that is left. Where the carrier can stay unbound to the end, gives the sets it lies in.
    pub fn complete(&mut self, nest: &mut Nest<'_>) -> Option<Sets> {
        loop {
            while self.place_test(nest) || self.place_search(nest) {}
            let next = self.best_move(nest)?;
            if let Move::Bind(_, Some(position)) | Move::Open(position) = next
                && (self.unite_branches(nest, position) || self.seek(nest, position))
            {
                continue;
            }
            self.note_fork(nest, next);
            match next {
                Move::Open(position) => self.open(nest, position),

                Move::Bind(variable, supplier) => {
                    let sets = self.gather(nest, variable, supplier);
                    if nest.goal.carrier == Some(variable)
                        && nest.waiting.is_empty()
                        && nest.held.is_empty()
                    {
                        return Some(sets);
                    }
                    // One set that is not empty is the binding that later code waits for, and so can stay a set.
                    if let (Some(set), Some(_)) = (sets.only(), supplier)
                        && nest.goal.carrier == Some(variable)
                        && !nest.mentions(variable)
                    {
                        nest.held.push((set, variable));
                        continue;
                    }
                    nest.open(Step::Each { variable, sets });
                    nest.bind(variable);
                }
            }
        }
    }

    fn compares_ids(&self, left: VariableId, right: VariableId) -> bool {
        let (left, right) = (self.scope.bindings[left.0], self.scope.bindings[right.0]);
        left.domain.is_some() && left.domain == right.domain && !left.is_value && !right.is_value
    }
}
