//! The fixpoint of one stratum.

mod arrangements;
mod choice;
mod commit;
mod estimate;
mod execute;
mod schedule;
mod weight;

use std::sync::Arc;

use super::chosen::{Chosen, Compare};
use super::equivalence::Classes;
use super::flow::{self, FlowLoop};
use super::indexes::Indexes;
use super::join::{Join, Joins, LocalJoin};
use super::key_index::KeyIndex;
use super::lattice_values::Values;
use super::plan::{Barrier, Loops, Order, Role, Stratum};
use super::rule_costs::RuleCosts;
use super::sink::Sink;
use super::sweep::{self, LocalSweepLoop, SweepLoop};
use super::{Arrivals, Database};
use crate::Error;
use crate::core::control::{Lease, Run};
use crate::core::halt::Halt;
use crate::core::storage::{Groups, Index, Rows, Table};
use crate::core::threads;
use arrangements::{Kept, empty_table};
use choice::Choices;
use weight::Weight;

pub struct Evaluation<'e, 'a> {
    database: &'e Database<'a>,
    stratum: &'static Stratum,
    run: &'e Run,
    indexes: Indexes,
    tables: Vec<Table>,
    /// The mirrors and directories that are kept up.
    kept: Vec<Kept>,
    choices: Choices,
    /// By table, where it is an equivalence.
    classes: Vec<Option<Classes>>,
    /// One per thread. They outlive the stratum, for their buffers.
    sinks: &'e mut Vec<Sink>,
    finished: Vec<(usize, Rows<'static>)>,
    /// The staging tables, each with its rows, where a limit counts them.
    staged: Vec<(usize, u64)>,
    /// Of all its joins so far.
    steps: u64,
    /// Only lockstep and barriers count rounds.
    round: u64,
    /// Of the plain barriers, by table.
    pub(super) arrivals: Vec<(usize, Arrivals)>,
    /// Of the choices, by table.
    chosen: Vec<(usize, Chosen)>,
    weight: Weight,
}

/// Grows some groups to their fixpoint.
type Driver<'d> = dyn Fn(&Indexes, &mut Groups, &Run, &mut RuleCosts<'_>) -> Result<(), Halt> + 'd;

/// The generated code of a stratum.
#[derive(Clone, Copy)]
struct Code<'c> {
    joins: Joins<'c>,
    lattices: &'c [&'c dyn Values],
    compare: Option<&'c Compare<'c>>,
}

impl<'c> Code<'c> {
    fn of(self, order: &'static Order) -> &'c LocalJoin<'c> {
        match (&order.code, self.joins) {
            (Loops::Shared(join), _) => join,
            (Loops::Own(closure), Joins::Shared(joins)) => joins[*closure],
            (Loops::Own(closure), Joins::Local(joins)) => joins[*closure],
        }
    }

    /// The same, where threads can share it.
    fn shared(self, order: &'static Order) -> Option<&'c Join<'c>> {
        match (&order.code, self.joins) {
            (Loops::Shared(join), _) => Some(join),
            (Loops::Own(closure), Joins::Shared(joins)) => Some(joins[*closure]),
            (Loops::Own(_), Joins::Local(_)) => None,
        }
    }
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
        Evaluation {
            database,
            stratum,
            run,
            indexes: Indexes::new(&stratum.indexes),
            tables: (0..stratum.tables.len())
                .map(|table| empty_table(stratum, table))
                .collect(),
            kept: Vec::new(),
            choices: Choices::new(stratum),
            classes: stratum
                .tables
                .iter()
                .map(|spec| matches!(spec.role, Role::Equivalence).then(Classes::default))
                .collect(),
            sinks,
            finished: Vec::new(),
            staged: Vec::new(),
            steps: 0,
            round: 0,
            arrivals: (stratum.tables.iter().enumerate())
                .filter(|(_, spec)| {
                    matches!(
                        (&spec.barrier, spec.role),
                        (Some(Barrier::Recorded), Role::Plain)
                    )
                })
                .map(|(table, spec)| (table, Arrivals::new(spec.layout)))
                .collect(),
            chosen: (stratum.tables.iter().enumerate())
                .filter_map(|(table, spec)| match &spec.barrier {
                    Some(Barrier::Choice(choice)) => {
                        Some((table, Chosen::new(choice, spec.layout)))
                    }
                    _ => None,
                })
                .collect(),
            weight: Weight::new(run),
        }
    }

    /// The stratum's `number`th, which is new unless it `is_kept` and an earlier call built it.
    #[must_use]
    pub fn key_index(&self, number: usize, is_kept: bool) -> KeyIndex {
        match &self.database.key_indexes {
            Some(kept) if is_kept => kept.get(self.stratum, number, self.lease()),
            _ => KeyIndex::new(self.lease()),
        }
    }

    /// For a memo.
    #[must_use]
    pub fn lease(&self) -> Lease {
        self.run.lease()
    }

    /// Runs the stratum's rules until no table grows. `joins` are its closures.
    pub fn fixpoint(
        &mut self,
        joins: &[&Join<'_>],
        lattices: &[&dyn Values],
        compare: Option<&Compare<'_>>,
    ) -> Result<(), Error> {
        self.run_rules(Code {
            joins: Joins::Shared(joins),
            lattices,
            compare,
        })
    }

    pub fn fixpoint_alone(
        &mut self,
        joins: &[&LocalJoin<'_>],
        lattices: &[&dyn Values],
        compare: Option<&Compare<'_>>,
    ) -> Result<(), Error> {
        self.run_rules(Code {
            joins: Joins::Local(joins),
            lattices,
            compare,
        })
    }

    fn run_rules(&mut self, code: Code<'_>) -> Result<(), Error> {
        self.weigh_finished();
        if self.stratum.is_lockstep {
            self.in_lockstep(code)?;
        } else {
            self.semi_naive(code)?;
        }
        for (spec, table) in self.stratum.tables.iter().zip(&self.tables) {
            if let Role::Lattice(lattice) = spec.role {
                let rows = code.lattices[lattice].finish(table.keys());
                self.finished.push((
                    spec.relation,
                    rows.map_err(|halt| self.run.error(halt, &self.database.plan.origin))?,
                ));
            }
        }
        Ok(())
    }

    pub fn sweep(&mut self, rules: &SweepLoop<'_>) -> Result<(), Error> {
        self.fused(&|indexes, groups, run, costs| {
            sweep::run(rules, Some(rules), indexes, groups, run, costs)
        })
    }

    pub fn sweep_alone(&mut self, rules: &LocalSweepLoop<'_>) -> Result<(), Error> {
        self.fused(&|indexes, groups, run, costs| {
            sweep::run(rules, None, indexes, groups, run, costs)
        })
    }

    pub fn flow(&mut self, rules: &FlowLoop<'_>) -> Result<(), Error> {
        self.fused(&|indexes, groups, run, costs| flow::run(rules, indexes, groups, run, costs))
    }

    /// Closes the stratum's first table under its fused rules.
    fn fused(&mut self, driver: &Driver<'_>) -> Result<(), Error> {
        let rules = &self.stratum.fused;
        let (run, groups) = (self.run, &mut self.tables[0].groups);
        if groups.sets.is_empty() {
            return Ok(());
        }
        let started = run.start_timer();
        let mut costs = RuleCosts::new(rules, run);
        let result = (rules.iter())
            .try_for_each(|rule| {
                let indexes = &rule.versions[0][0].joins[0].orders[0].indexes;
                (self.indexes)
                    .prepare(indexes, self.database, run, &rule.origin)
                    .map(drop)
            })
            .and_then(|()| {
                self.weight.finished.set(|| self.database.bytes());
                driver(&self.indexes, groups, run, &mut costs)
            });
        if let Some(started) = started {
            run.record(|profile| costs.record(started.elapsed(), profile));
        }
        result
            .and_then(|()| self.weigh_tables(&[], usize::MAX))
            .map_err(|halt| run.error(halt, costs.blame(halt)))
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
                (Role::Plain | Role::Numbering | Role::Staging, _) => table.groups,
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
