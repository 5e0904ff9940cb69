//! Names one order of a join by how it departs from the planner's own choices.

use super::moves::Move;
use super::{Nest, Planner};
use crate::program::Atom;

#[derive(Clone)]
pub struct Recipe {
    /// The position of the atom that it starts from.
    pub start: Option<usize>,
    /// Whether the other atoms come as they are written.
    pub is_written: bool,
    /// Whether an atom that is looked up by a column gets a key index too, for each value of that column.
    pub seeks_in_groups: bool,
    pub avoided: Vec<Fork>,
}

/// The atoms that supply one loop: the position of each, and how many of its variables are bound by then.
#[derive(Clone, PartialEq, Eq)]
pub struct Fork(Vec<(usize, usize)>);

impl Recipe {
    pub fn starting(start: Option<usize>) -> Recipe {
        Recipe {
            start,
            is_written: false,
            seeks_in_groups: false,
            avoided: Vec::new(),
        }
    }

    /// The recipes that also avoid one of `forks`.
    pub fn detours(&self, forks: &[Fork]) -> Vec<Recipe> {
        let detour = |fork: &Fork| {
            let mut recipe = self.clone();
            recipe.avoided.push(fork.clone());
            recipe
        };
        let open = forks
            .iter()
            .filter(|fork| !self.is_written && !self.avoided.contains(fork));
        open.map(detour).collect()
    }
}

fn bound_count(nest: &Nest<'_>, atom: &Atom) -> usize {
    atom.variables().filter(|&it| nest.is_bound(it)).count()
}

impl Planner<'_> {
    pub(super) fn is_avoided(&self, nest: &Nest<'_>, position: usize, atom: &Atom) -> bool {
        let is_supplier = |fork: &Fork| fork.0.contains(&(position, bound_count(nest, atom)));
        self.depth == 0 && self.avoided.iter().any(is_supplier)
    }

    pub(super) fn note_fork(&mut self, nest: &Nest<'_>, next: Move) {
        let (Move::Bind(_, Some(position)) | Move::Open(position)) = next else {
            return;
        };
        let atom_at = |position| nest.literal(position).as_positive();
        let supplier = |position| Some((position, bound_count(nest, atom_at(position)?)));
        let mut suppliers = vec![position];
        if let Move::Bind(variable, _) = next {
            let has_key = |atom: &Atom| {
                atom.variables().any(|it| it == variable) && bound_count(nest, atom) > 0
            };
            let adjacent = nest
                .waiting
                .iter()
                .copied()
                .filter(|&it| atom_at(it).is_some_and(has_key));
            let is_intersected = |other| {
                other == position
                    || atom_at(other)
                        .is_some_and(|atom| self.set_column(nest, atom, variable).is_some())
            };
            // No one of them alone can beat their intersection.
            if adjacent.clone().all(is_intersected) {
                suppliers = adjacent.collect();
            }
        }
        if supplier(position).is_some_and(|(_, bound)| bound == 0) {
            self.scope.products += usize::from(nest.has_bindings());
        } else if self.depth == 0 {
            self.scope
                .forks
                .push(Fork(suppliers.into_iter().filter_map(supplier).collect()));
        }
    }
}
