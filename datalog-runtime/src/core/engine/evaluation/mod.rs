//! The fixpoint of one stratum.

mod commit;
mod parts;
mod schedule;

use std::sync::Arc;
use std::time::Instant;

use super::equivalence::Classes;
use super::flow::{self, FlowLoop};
use super::indexes::Indexes;
use super::join::Join;
use super::lattice_values::Values;
use super::rule_costs::RuleCosts;
use super::sink::Sink;
use super::sweep::{self, SweepLoop};
use super::{Database, JoinSpec, Role, Start, Stratum};
use crate::Error;
use crate::core::control::Run;
use crate::core::halt::Halt;
use crate::core::storage::{Groups, Index, Rows, Table};
use crate::core::threads;

pub struct Evaluation<'e, 'a> {
    database: &'e Database<'a>,
    stratum: &'static Stratum,
    run: &'e Run,
    indexes: Indexes,
    tables: Vec<Table>,
    /// By table, where it is an equivalence.
    classes: Vec<Option<Classes>>,
    /// One per thread. They outlive the stratum, for their buffers.
    sinks: &'e mut Vec<Sink>,
    finished: Vec<(usize, Rows<'static>)>,
    /// Only simultaneous rounds are counted.
    round: u64,
}

/// Grows some groups to their fixpoint.
type Driver<'d> = dyn Fn(&Indexes, &mut Groups, &Run, &mut RuleCosts<'_>) -> Result<(), Halt> + 'd;

/// The generated code of a stratum.
#[derive(Clone, Copy)]
struct Code<'c> {
    joins: &'c [&'c Join<'c>],
    lattices: &'c [&'c dyn Values],
}

#[allow(clippy::missing_errors_doc, reason = "only generated code calls these")]
impl<'e, 'a> Evaluation<'e, 'a> {
    pub(super) fn new(
        database: &'e Database<'a>,
        stratum: &'static Stratum,
        run: &'e Run,
        sinks: &'e mut Vec<Sink>,
    ) -> Self {
        if sinks.is_empty() {
            sinks.push(Sink::default());
            sinks[0].bitmap = run.bitmap();
        }
        let has_delta_rules = |table: usize| {
            stratum
                .joins
                .iter()
                .any(|join| join.start == Start::Delta(table))
                || stratum
                    .tables
                    .iter()
                    .any(|spec| matches!(spec.role, Role::Mirror { of, .. } if of == table))
        };
        let tables = stratum.tables.iter().enumerate();
        Evaluation {
            database,
            stratum,
            run,
            indexes: Indexes::new(stratum.indexes),
            tables: tables
                .map(|(table, spec)| {
                    Table::new(
                        spec.layout.key_width,
                        spec.directories,
                        has_delta_rules(table),
                    )
                })
                .collect(),
            classes: stratum
                .tables
                .iter()
                .map(|spec| matches!(spec.role, Role::Equivalence).then(Classes::default))
                .collect(),
            sinks,
            finished: Vec::new(),
            round: 0,
        }
    }

    /// Runs `joins`, which match the stratum's specs, until no table grows.
    pub fn fixpoint(&mut self, joins: &[&Join<'_>], lattices: &[&dyn Values]) -> Result<(), Error> {
        let code = Code { joins, lattices };
        let mut sinks = std::mem::take(self.sinks);
        let result = if self.stratum.is_lockstep {
            self.in_lockstep(code, &mut sinks)
        } else {
            self.semi_naive(code, &mut sinks)
        };
        *self.sinks = sinks;
        result?;
        for (spec, table) in self.stratum.tables.iter().zip(&self.tables) {
            if let Role::Lattice(lattice) = spec.role {
                let rows = lattices[lattice].finish(table.keys());
                self.finished.push((
                    spec.relation,
                    rows.map_err(|halt| self.run.error(halt, &self.database.plan.origin))?,
                ));
            }
        }
        Ok(())
    }

    pub fn sweep(&mut self, rules: &SweepLoop<'_>) -> Result<(), Error> {
        self.fused(&|indexes, groups, run, costs| sweep::run(rules, indexes, groups, run, costs))
    }

    pub fn flow(&mut self, rules: &FlowLoop<'_>) -> Result<(), Error> {
        self.fused(&|indexes, groups, run, costs| flow::run(rules, indexes, groups, run, costs))
    }

    /// Closes the stratum's one table under the rules that start with [`Start::Fused`].
    fn fused(&mut self, driver: &Driver<'_>) -> Result<(), Error> {
        let specs: Vec<&JoinSpec> = self
            .stratum
            .joins
            .iter()
            .filter(|join| join.start == Start::Fused)
            .collect();
        let (run, groups) = (self.run, &mut self.tables[0].groups);
        if groups.sets.is_empty() {
            return Ok(());
        }
        let started = run.is_profiled().then(Instant::now);
        let mut costs = RuleCosts::new(&specs, run);
        let result = (specs.iter())
            .try_for_each(|spec| self.indexes.prepare(spec, self.database, run))
            .and_then(|()| driver(&self.indexes, groups, run, &mut costs));
        if let Some(started) = started {
            run.record(|profile| costs.record(started.elapsed(), profile));
        }
        result.map_err(|halt| run.error(halt, costs.blame(halt)))
    }

    /// Freeing millions of sets takes long, and whoever stopped the run is waiting.
    pub(super) fn abandon(self) {
        threads::discard((self.tables, self.classes, std::mem::take(self.sinks)));
    }

    pub(super) fn finish(mut self) -> Vec<(usize, Rows<'static>)> {
        for ((spec, table), classes) in self
            .stratum
            .tables
            .iter()
            .zip(self.tables)
            .zip(self.classes)
        {
            let groups = match (&spec.role, classes) {
                (_, Some(classes)) => classes.finish(),
                (Role::Plain, _) => table.groups,
                _ => continue,
            };
            self.finished.push((
                spec.relation,
                Rows::Indexed {
                    layout: spec.layout,
                    index: Arc::new(Index::Grouped(groups)),
                },
            ));
        }
        self.finished
    }
}
