//! The heights and the steps of a finished replay, by row.

use std::sync::{Arc, OnceLock};

use super::forest::{Forest, Pair};
use super::rows::Rows;
use super::unfolding::unfold;
use super::{Kind, ProgramSpec, Proof, RelationSpec, RuleSpec, Step};
use crate::core::control::Run;
use crate::core::engine::{Arrivals, Database};
use crate::core::halt::Halt;
use crate::core::ids::Dictionary;
use crate::core::storage::{Index, Layout};
use crate::{Error, Lattice};

pub struct Prover {
    pub(super) relations: Vec<Recorded>,
    pub(super) rules: &'static [RuleSpec],
    pub(super) constants: Vec<u32>,
    /// `None` where no rule takes steps.
    steps: Option<Arc<Dictionary<Step>>>,
}

pub struct Recorded {
    pub spec: &'static RelationSpec,
    pub rows: Rows,
    arrivals: Option<Arc<Arrivals>>,
    /// The step to each row that a rule derived.
    steps: Option<Arc<Index>>,
    /// The last columns of those rows under the others, where they are joined or closed.
    offers: Option<Arc<Index>>,
    forest: OnceLock<Forest>,
}

/// The typed side of a program. Each function takes the number of a dictionary.
pub struct Dictionaries<'d> {
    pub show: &'d dyn Fn(usize, u32) -> String,
    pub join: &'d RunningJoins<'d>,
    pub rank: &'d dyn Fn(usize, u32) -> u64,
}

type RunningJoins<'d> = dyn Fn(usize, &[u32]) -> Vec<Option<u32>> + 'd;

/// For each value, the id of the join so far, where that value raised it.
pub fn running_joins<V: Lattice>(dictionary: &Dictionary<V>, ids: &[u32]) -> Vec<Option<u32>> {
    let Some((&first, rest)) = ids.split_first() else {
        return Vec::new();
    };
    let mut joined = dictionary.value(first);
    let raise = |&id| (joined.join(dictionary.value(id))).then(|| dictionary.find(&joined));
    [Some(first)]
        .into_iter()
        .chain(rest.iter().map(raise))
        .collect()
}

impl Prover {
    /// # Errors
    ///
    /// Where the run is stopped.
    #[inline]
    pub fn new(
        &ProgramSpec { relations, rules }: &ProgramSpec,
        constants: &[u32],
        steps: Option<Arc<Dictionary<Step>>>,
        database: &Database<'_>,
        run: &Run,
    ) -> Result<Prover, Error> {
        let origin = &database.plan.origin;
        let index = |relation: usize, unused: usize| {
            let stored = database.get(relation);
            let columns = stored.all_columns();
            stored.index(Layout::sets(&columns[..columns.len() - unused]), &|| {
                run.check(origin)
            })
        };
        let record = |spec: &'static RelationSpec| -> Result<Recorded, Halt> {
            let (layout, rows) = database.get(spec.rows).whole_index()?;
            let offers = spec
                .steps
                .filter(|_| matches!(spec.kind, Kind::Joined | Kind::Equivalence));
            let arrivals = database
                .arrivals
                .iter()
                .find(|it| Some(it.0) == spec.arrivals);
            Ok(Recorded {
                spec,
                rows: Rows::new(layout, rows),
                arrivals: arrivals.map(|it| Arc::clone(&it.1)),
                steps: spec.steps.map(|it| index(it, 0)).transpose()?,
                offers: offers.map(|it| index(it, 1)).transpose()?,
                forest: OnceLock::new(),
            })
        };
        Ok(Prover {
            relations: run.within(origin, || relations.iter().map(record).collect())?,
            rules,
            constants: constants.to_vec(),
            steps,
        })
    }

    #[must_use]
    #[inline]
    pub fn prove(&self, relation: usize, row: &[u32], values: &Dictionaries<'_>) -> Option<Proof> {
        let recorded = &self.relations[relation];
        let known: Vec<_> = row.iter().copied().map(Some).collect();
        // A pair holds if it has a proof.
        (recorded.spec.kind == Kind::Equivalence || recorded.rows.has(&known))
            .then(|| unfold(self, relation, row, values))?
    }

    /// For an input or a plain relation.
    #[inline]
    pub(super) fn height(&self, relation: usize, row: &[u32]) -> Option<u64> {
        let recorded = &self.relations[relation];
        if recorded.spec.kind == Kind::Input {
            let known: Vec<_> = row.iter().copied().map(Some).collect();
            return recorded.rows.has(&known).then_some(0);
        }
        let stepped = self.step(relation, row).map(|step| step.round);
        stepped.into_iter().chain(self.arrival(relation, row)).min()
    }

    pub(super) fn arrival(&self, relation: usize, row: &[u32]) -> Option<u64> {
        self.relations[relation].arrivals.as_ref()?.round(row)
    }

    pub(super) fn step(&self, relation: usize, row: &[u32]) -> Option<Step> {
        let steps = self.relations[relation].steps.as_ref()?;
        let id = steps.at(steps.keys().find(row)).into_iter().next()?;
        Some(self.steps.as_ref()?.value(id))
    }

    /// The last columns that rules derived under `key`, each after its round, earliest first.
    #[inline]
    pub(super) fn offers(
        &self,
        relation: usize,
        key: &[u32],
        values: &Dictionaries<'_>,
    ) -> Vec<(u64, u32)> {
        let index = self.relations[relation].offers.iter();
        let timed = |last| Some((self.step(relation, &[key, &[last]].concat())?.round, last));
        let lasts = index.flat_map(|index| index.at(index.keys().find(key)));
        let mut offers: Vec<_> = lasts.filter_map(timed).collect();
        let domain = self.relations[relation].spec.domains[key.len()];
        offers.sort_by_cached_key(|&(round, id)| (round, (values.rank)(domain, id)));
        offers
    }

    #[inline]
    pub(super) fn forest(&self, relation: usize, values: &Dictionaries<'_>) -> &Forest {
        let recorded = &self.relations[relation];
        recorded.forest.get_or_init(|| {
            let keys = recorded.offers.iter().map(|index| index.keys());
            let lefts = keys.flat_map(|keys| (0..keys.len() as u32).map(|slot| keys.id(slot, 0)));
            let pairs = lefts.flat_map(|left| {
                let rights = self.offers(relation, &[left], values).into_iter();
                rights.map(move |(round, right)| (round, [left, right]))
            });
            let mut pairs: Vec<Pair> = pairs.collect();
            pairs.sort_by_cached_key(|&(round, ids)| {
                (
                    round,
                    ids.map(|id| (values.rank)(recorded.spec.domains[0], id)),
                )
            });
            Forest::new(&pairs)
        })
    }
}
