//! A part of a body that binds nothing which the rest needs is a search: one success is enough.

use super::{Nest, Planner};
use crate::plan::Step;
use crate::program::{Literal, VariableId, atoms};

/// Waiting literals that unbound variables connect, with those variables.
struct Component {
    positions: Vec<usize>,
    variables: Vec<VariableId>,
}

fn components(nest: &Nest<'_>) -> Vec<Component> {
    let mut components: Vec<Component> = Vec::new();
    for &position in &nest.waiting {
        let mut variables = nest.unbound(position);
        if variables.is_empty() {
            continue;
        }
        let mut positions = vec![position];
        let meets = |other: &mut Component| other.variables.iter().any(|it| variables.contains(it));
        for other in components.extract_if(.., meets).collect::<Vec<_>>() {
            positions.extend(other.positions);
            variables.extend(other.variables);
        }
        components.push(Component {
            positions,
            variables,
        });
    }

    components
}

impl Planner<'_> {
    /// Places one that is ready, if there is one.
    pub(super) fn place_search(&mut self, nest: &mut Nest<'_>) -> bool {
        let Some(wanted) = &nest.goal.wanted else {
            return false;
        };
        // A set that is not empty has said all that anyone asks of its variable.
        let is_mentioned = |variable: &VariableId| {
            wanted.contains(variable)
                || nest.mentions(*variable)
                || nest.held.iter().filter(|(_, own)| own == variable).count() > 1
        };
        nest.held = nest
            .held
            .iter()
            .copied()
            .filter(|(_, it)| is_mentioned(it))
            .collect();

        if nest.waiting.is_empty() {
            return false;
        }

        let is_ready = |Component {
                            positions,
                            variables,
                        }: &Component| {
            let is_own = |position: &usize| positions.contains(position);
            let runs_code =
                |position: &usize| is_own(position) && nest.literal(*position).runs_code();
            // Its code must wait for what is written before it, and `#[order(written)]` for all of that.
            let last = nest
                .waiting
                .iter()
                .rposition(|it| runs_code(it) || self.keeps_order && is_own(it));
            let is_settled = nest
                .unsettled()
                .all(|variable| variables.contains(&variable));
            let is_whole = nest.waiting.len() == positions.len();
            variables.iter().all(|variable| !wanted.contains(variable))
                && last.is_none_or(|last| is_settled && nest.waiting[..last].iter().all(is_own))
                && !(nest.is_search && is_whole)
                && positions
                    .iter()
                    .any(|&it| self.may_loop(nest, nest.literal(it)))
        };
        let Some(Component {
            positions,
            variables,
        }) = components(nest).into_iter().find(is_ready)
        else {
            return false;
        };
        let search = nest.split_off(&positions, &variables);
        self.search(nest, search, false);
        true
    }

    /// One that reads nothing bound and nothing that grows has the same outcome every time.
    pub(super) fn search(&mut self, nest: &mut Nest<'_>, mut search: Nest<'_>, is_negated: bool) {
        let is_constant = |&position: &usize| {
            let literal = std::slice::from_ref(search.literal(position));
            literal[0].mentions().all(|it| !search.is_bound(it))
                && atoms(literal)
                    .iter()
                    .all(|(atom, _)| self.access.table_of(atom.relation).is_none())
        };
        let is_constant = search.held.is_empty() && search.waiting.iter().all(is_constant);
        let (verdict, products) = (
            is_constant.then_some(self.access.verdicts),
            self.scope.products,
        );
        self.access.verdicts += usize::from(is_constant);
        self.complete(&mut search);
        if is_constant {
            self.scope.products = products;
        }
        nest.push(Step::Search {
            steps: search.into_steps(),
            is_negated,
            verdict,
        });
    }

    /// One that only reads the value of a lattice, or computes one value, has no loop to leave.
    fn may_loop(&self, nest: &Nest<'_>, literal: &Literal) -> bool {
        match literal.as_positive() {
            Some(atom) => self
                .joined_terms(atom)
                .iter()
                .any(|term| !nest.is_known(term)),
            None => literal.needs().iter().any(|&it| nest.is_held(it)) || literal.is_generator(),
        }
    }
}
