//! The finished relations of a run, and the order in which the rest are computed.

use std::sync::Arc;

use super::key_index::KeptIndexes;
use super::{Arrivals, Evaluation, Plan};
use crate::Error;
use crate::core::control::Run;
use crate::core::storage::{Rows, Stored};

/// A clone shares rows and indexes with its original.
#[derive(Clone)]
pub struct Database<'a> {
    pub plan: &'static Plan,
    /// Whether evaluation drops nothing, since more goals are to come.
    pub(crate) keeps_all: bool,
    relations: Vec<Option<Arc<Stored<'a>>>>,
    /// Only a query handle has them.
    pub(crate) key_indexes: Option<Arc<KeptIndexes>>,
    /// Of the plain barriers, by relation.
    pub(crate) arrivals: Vec<(usize, Arc<Arrivals>)>,
}

pub struct Goal<'g> {
    pub relations: &'g [usize],
    pub checks_constraints: bool,
}

/// The generated join loops.
pub type Evaluate<'e, 'a> = dyn Fn(&mut Database<'a>, &Goal<'_>) -> Result<(), Error> + 'e;

/// Runs the joins of the stratum with the given number.
pub type Dispatch<'d> = dyn Fn(usize, &mut Evaluation<'_, '_>) -> Result<(), Error> + 'd;

impl<'a> Database<'a> {
    #[must_use]
    pub fn new(plan: &'static Plan) -> Database<'a> {
        Database {
            plan,
            keeps_all: false,
            key_indexes: None,
            arrivals: Vec::new(),
            relations: vec![None; plan.widths.len()],
        }
    }

    /// Its rules, if it has any, will not run.
    pub fn supply(&mut self, relation: usize, rows: Arc<Stored<'a>>) {
        self.relations[relation] = Some(rows);
    }

    /// Empty where it has been neither supplied nor computed.
    #[must_use]
    pub fn get(&self, relation: usize) -> Arc<Stored<'a>> {
        let empty = || {
            Arc::new(Stored::new(Rows::from_flat(
                &[],
                self.plan.widths[relation].into(),
            )))
        };
        self.relations[relation].clone().unwrap_or_else(empty)
    }

    pub(crate) fn has(&self, relation: usize) -> bool {
        self.relations[relation].is_some()
    }

    /// Builds the index that a model needs for each of `relations`.
    ///
    /// This is a step of its own, since a `?` for each field of a model takes rustc quadratic time.
    ///
    /// # Errors
    ///
    /// Where one is too large for an index.
    pub fn seal(&self, relations: &[usize], run: &Run) -> Result<(), Error> {
        run.within(&self.plan.origin, || {
            relations
                .iter()
                .try_for_each(|&relation| self.get(relation).whole_index().map(drop))
        })
    }

    pub(super) fn bytes(&self) -> usize {
        self.relations
            .iter()
            .flatten()
            .map(|stored| stored.bytes())
            .sum()
    }

    /// The number of rows, with the repeats of an input.
    pub(super) fn size(&self, relation: usize) -> usize {
        self.relations[relation]
            .as_ref()
            .map_or(0, |stored| stored.len)
    }

    /// Computes what `goal` needs and is not there yet. Any other relation that it reads is
    /// dropped after its last use, so evaluate a clone to keep them.
    ///
    /// # Errors
    ///
    /// Where a rule fails or the run is stopped.
    pub fn evaluate(
        &mut self,
        goal: &Goal<'_>,
        run: &Run,
        dispatch: &Dispatch<'_>,
    ) -> Result<(), Error> {
        const UNUSED: usize = usize::MAX;
        let plan = self.plan;
        let mut last_use = vec![UNUSED; plan.widths.len()];
        for &relation in goal.relations {
            last_use[relation] = plan.strata.len();
        }
        let mut needed = Vec::new();
        for (number, stratum) in plan.strata.iter().enumerate().rev() {
            let is_missing = |relation: usize| {
                last_use[relation] != UNUSED && self.relations[relation].is_none()
            };
            if stratum
                .tables
                .iter()
                .any(|table| is_missing(table.relation))
                || stratum.tables.is_empty() && goal.checks_constraints
            {
                needed.push(number);
                for relation in stratum.reads() {
                    if last_use[relation] == UNUSED {
                        last_use[relation] = if self.keeps_all {
                            plan.strata.len()
                        } else {
                            number
                        };
                    }
                }
            }
        }

        run.check(&plan.origin)
            .map_err(|halt| run.error(halt, &plan.origin))?;
        let mut sinks = Vec::new();
        for &number in needed.iter().rev() {
            let stratum = &plan.strata[number];
            let mut evaluation = Evaluation::new(self, stratum, run, &mut sinks);
            match dispatch(number, &mut evaluation) {
                Err(error @ (Error::TimeLimit { .. } | Error::Cancelled { .. })) => {
                    evaluation.abandon();
                    return Err(error);
                }
                result => result?,
            }
            let arrivals = std::mem::take(&mut evaluation.arrivals);
            let finished = evaluation.finish();
            let shared = |(table, arrivals): (usize, _)| {
                (stratum.tables[table].relation, Arc::new(arrivals))
            };
            self.arrivals.extend(arrivals.into_iter().map(shared));
            for (relation, rows) in finished {
                if last_use[relation] != UNUSED {
                    self.supply(relation, Arc::new(Stored::new(rows)));
                }
            }
            for relation in stratum
                .reads()
                .filter(|&relation| last_use[relation] == number)
            {
                self.relations[relation] = None;
            }
        }
        if let Some(sink) = sinks.into_iter().next() {
            run.recycle(sink.bitmap);
        }
        Ok(())
    }
}
