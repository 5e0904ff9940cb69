//! An atom that is joined only through the variables of a pattern, as the second is in
//! `node(a, Use(name)), node(b, Let(name))`. Without an index it would be a cross product.

use super::{Nest, Planner};
use crate::plan::{PatternIndex, Step};
use crate::program::{Atom, LiteralKind, Pattern, VariableId};

impl Planner<'_> {
    /// A column of the finished `atom`, with its variable and its pattern, where nothing else gives a key.
    pub(super) fn keyed_pattern<'n>(
        &self,
        nest: &Nest<'n>,
        atom: &Atom,
    ) -> Option<(usize, VariableId, &'n Pattern)> {
        let is_bound = |variable| nest.is_bound(variable);
        if self.access.table_of(atom.relation).is_some() || atom.variables().any(is_bound) {
            return None;
        }
        nest.waiting.iter().find_map(|&position| {
            let LiteralKind::Match { pattern, subject } = &nest.literal(position).kind else {
                return None;
            };
            let column = (atom.terms.iter()).position(|term| term.variable() == Some(*subject))?;
            (pattern.variables().any(is_bound)).then_some((column, *subject, pattern))
        })
    }

    /// Holds a set for the pattern's column. The atom and its pattern still wait, so that set may be too large.
    pub(super) fn pattern_index(&mut self, nest: &mut Nest<'_>, position: usize) {
        let literal = nest.literal(position);
        if let Some(atom) = literal.as_positive()
            && let Some((column, subject, pattern)) = self.keyed_pattern(nest, atom)
        {
            let (column, set) = (
                self.look_up(nest, atom, column, false, true),
                self.add_set(),
            );
            // People are shown the lookup that follows.
            self.scope.visits.pop();
            nest.push(Step::PatternIndex(PatternIndex {
                number: self.access.pattern_indexes,
                column,
                set,
                subject,
                pattern: pattern.clone(),
                is_bound: pattern.variables().map(|it| nest.is_bound(it)).collect(),
                span: literal.span,
            }));
            self.access.pattern_indexes += 1;
            nest.held.push((set, subject));
        }
    }
}
