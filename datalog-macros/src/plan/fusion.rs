//! Finds the recursions that need no rounds.

use super::Catalog;
use super::alternatives::has_long_cycle;
use crate::program::{RelationId, RelationKind, atoms};

#[derive(Clone, Copy)]
pub enum Fusion {
    /// One graph search for each value of the other columns.
    Sweep { changed: usize },
    /// Where other atoms test the only other column, as in a gen/kill analysis, sets of it travel
    /// from key to key, and pass those tests 64 members at a time.
    Flow { carried: usize },
}

impl Catalog<'_> {
    /// How `relation` can do without rounds: where its recursion is linear, is its own, and changes one column.
    pub(super) fn fusion(&self, relation: RelationId) -> Option<Fusion> {
        let is_alone = self.strata.members[self.strata.of(relation)].len() == 1;
        if !is_alone
            || self.program[relation].kind != RelationKind::Plain
            || self.lockstep.contains(&relation)
        {
            return None;
        }
        let (mut changed, mut is_gated) = (Vec::new(), false);
        for (rule, versions) in &self.rules[relation.0] {
            let body = match self.recursive_atoms(rule)[..] {
                [] => continue,
                // Only the rounds of semi-naive evaluation can change from one alternative to another.
                [_] if !versions.is_empty() || has_long_cycle(&rule.body) => return None,
                [position] => rule.body.literals[position].as_positive()?,
                _ => return None,
            };
            let passes = |&column: &usize| {
                body.terms[column]
                    .variable()
                    .is_some_and(|variable| rule.head.terms[column].variable() == Some(variable))
            };
            changed.extend((0..body.terms.len()).filter(|column| !passes(column)));
            let mentions = |variable| {
                atoms(&rule.body.literals)
                    .iter()
                    .filter(|(atom, _)| atom.variables().any(|own| own == variable))
                    .count()
            };
            let is_tested =
                |variable| {
                    mentions(variable) > 1
                        && !rule.body.literals.iter().any(|literal| {
                            literal.runs_code() && literal.needs().contains(&variable)
                        })
                };
            is_gated |= body.terms.len() == 2
                && (0..2)
                    .filter(passes)
                    .filter_map(|column| body.terms[column].variable())
                    .all(is_tested);
        }
        let column = changed
            .first()
            .copied()
            .filter(|first| changed.iter().all(|column| column == first))?;
        Some(if is_gated {
            Fusion::Flow {
                carried: 1 - column,
            }
        } else {
            Fusion::Sweep { changed: column }
        })
    }
}
