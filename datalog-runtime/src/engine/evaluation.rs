//! The fixpoint of one stratum.

use std::sync::Arc;
use std::time::Instant;

use super::equivalence::Classes;
use super::flow::{self, FlowLoop};
use super::indexes::Indexes;
use super::join::{Join, run_alone, run_together};
use super::ledger::Ledger;
use super::merged::Values;
use super::sink::Sink;
use super::sweep::{self, SweepLoop};
use super::task::Context;
use super::work::{Cursor, Source, Work};
use super::{Database, JoinSpec, Role, Start, Stratum};
use crate::control::{Event, Halt, Meter, Run};
use crate::storage::{ABSENT, Changes, Groups, Index, Rows, Table};
use crate::thresholds::threshold;
use crate::{Error, threads};

/// The log at which a join pauses, so that its later part need not derive the same rows again.
const PAUSE_ALONE: usize = 1 << 14;
const PAUSE_TOGETHER: usize = 1 << 17;
/// A join over this many groups starts on all threads.
const MANY_GROUPS: usize = 2048;
/// Logs this long are added to their table in parallel.
const PARALLEL_COMMIT: usize = 1 << 13;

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
type Driver<'d> = dyn Fn(&Indexes, &mut Groups, &Run, &mut Ledger<'_>) -> Result<(), Halt> + 'd;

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
        }
        let is_followed = |table: usize| {
            stratum
                .joins
                .iter()
                .any(|join| join.start == Start::Changes(table))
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
                    Table::new(spec.layout.key_width, spec.directories, is_followed(table))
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
        if self.stratum.is_lockstep {
            self.in_lockstep(code)?;
        } else {
            self.eagerly(code)?;
        }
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
        self.fused(&|indexes, groups, run, ledger| sweep::run(rules, indexes, groups, run, ledger))
    }

    pub fn flow(&mut self, rules: &FlowLoop<'_>) -> Result<(), Error> {
        self.fused(&|indexes, groups, run, ledger| flow::run(rules, indexes, groups, run, ledger))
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
        let mut ledger = Ledger::new(&specs, run);
        let result = (specs.iter())
            .try_for_each(|spec| self.indexes.prepare(spec, self.database, run))
            .and_then(|()| driver(&self.indexes, groups, run, &mut ledger));
        if let Some(started) = started {
            run.record(|profile| ledger.record(started.elapsed(), profile));
        }
        result.map_err(|halt| run.error(halt, ledger.blame(halt)))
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

    /// Rows are added as soon as they are found. Each is later taken once as a change and joined
    /// with all that is known by then, which includes every row taken before it.
    fn eagerly(&mut self, code: Code<'_>) -> Result<(), Error> {
        let specs = self.stratum.joins;
        let mut changes = Changes::default();
        let mut followers = vec![Vec::new(); self.tables.len()];
        for (join, spec) in specs.iter().enumerate() {
            match spec.start {
                Start::Once | Start::Scan(_) => self.join(code, join, &changes, None)?,
                Start::Changes(table) => followers[table].push(join),
                Start::Fused => {}
            }
        }
        let mut is_growing = true;
        while std::mem::take(&mut is_growing) {
            for (table, followers) in followers.iter().enumerate() {
                if self.tables[table].has_changes() {
                    is_growing = true;
                    self.take_changes(code, table, &mut changes);
                    followers
                        .iter()
                        .try_for_each(|&join| self.join(code, join, &changes, None))?;
                }
            }
        }
        Ok(())
    }

    /// A negation only ever turns false, so a binding that is new in a round still has a new row in it.
    fn in_lockstep(&mut self, code: Code<'_>) -> Result<(), Error> {
        let specs = self.stratum.joins;
        let none = Changes::default();
        for (join, _) in specs
            .iter()
            .enumerate()
            .filter(|(_, spec)| spec.loads_input)
        {
            self.join(code, join, &none, None)?;
        }
        let mut changes: Vec<Changes> = self.tables.iter().map(|_| Changes::default()).collect();
        let mut held: Vec<Vec<Sink>> = specs.iter().map(|_| Vec::new()).collect();
        while self.round == 0 || self.tables.iter().any(Table::has_changes) {
            self.round += 1;
            for (table, changes) in changes.iter_mut().enumerate() {
                self.take_changes(code, table, changes);
            }
            for ((join, spec), held) in specs.iter().enumerate().zip(&mut held) {
                match spec.start {
                    Start::Once | Start::Scan(_) if self.round == 1 && !spec.loads_input => {
                        self.join(code, join, &none, Some(held))?
                    }
                    Start::Changes(table) if !changes[table].slots.is_empty() => {
                        self.join(code, join, &changes[table], Some(held))?
                    }
                    _ => {}
                }
            }
            for (spec, held) in specs
                .iter()
                .zip(&mut held)
                .filter(|(_, held)| !held.is_empty())
            {
                std::mem::swap(self.sinks, held);
                let rows = self.commit(code, spec, self.sinks.len());
                std::mem::swap(self.sinks, held);
                let rows = rows.map_err(|halt| self.run.error(halt, &spec.origin))?;
                self.run.record(|profile| {
                    profile.add(&spec.origin, std::time::Duration::ZERO, 0, rows)
                });
                self.run
                    .add_rows(rows)
                    .map_err(|halt| self.run.error(halt, &spec.origin))?;
            }
        }
        Ok(())
    }

    fn take_changes(&mut self, code: Code<'_>, table: usize, changes: &mut Changes) {
        if let Some(new_slots) = self.tables[table].densify() {
            self.run.note(Event::Densified);
            if let Role::Lattice(lattice) = self.stratum.tables[table].role {
                code.lattices[lattice].renumber(&new_slots, self.tables[table].keys().len());
            }
        }
        self.tables[table].take_changes(self.stratum.is_lockstep, changes);
        if changes.slots.is_empty() {
            return;
        }
        for (mirror, spec) in self.stratum.tables.iter().enumerate() {
            if let Role::Mirror { of, places } = spec.role
                && of == table
                && let Ok([original, mirror]) = self.tables.get_disjoint_mut([table, mirror])
            {
                mirror.densify();
                mirror.add_rearranged(original.keys(), changes, places);
            }
        }
    }

    /// With `held`, its rows stay there and are not added.
    fn join(
        &mut self,
        code: Code<'_>,
        join: usize,
        changes: &Changes,
        mut held: Option<&mut Vec<Sink>>,
    ) -> Result<(), Error> {
        let spec = &self.stratum.joins[join];
        let started = self.run.is_profiled().then(Instant::now);
        let mut rows = 0;
        let is_held = held.is_some();
        if let Some(held) = &mut held {
            held.resize_with(held.len().max(1), Sink::default);
            std::mem::swap(self.sinks, held);
        }
        let is_futile = spec
            .needs
            .iter()
            .any(|&relation| self.database.is_empty(relation));
        let result = if is_futile {
            Ok(())
        } else {
            self.join_in_parts(code, join, changes, is_held, &mut rows)
        };
        if let Some(held) = held {
            std::mem::swap(self.sinks, held);
        }
        if let Some(started) = started {
            self.run
                .record(|profile| profile.add(&spec.origin, started.elapsed(), 1, rows));
        }
        result
    }

    fn join_in_parts(
        &mut self,
        code: Code<'_>,
        join: usize,
        changes: &Changes,
        is_held: bool,
        rows: &mut u64,
    ) -> Result<(), Error> {
        let (spec, run) = (&self.stratum.joins[join], self.run);
        let fail = |halt| run.error(halt, &spec.origin);
        self.indexes
            .prepare(spec, self.database, run)
            .map_err(fail)?;
        let scanned = match spec.start {
            Start::Scan(index) => Some(self.indexes.share(index)),
            _ => None,
        };
        let whole = match (&scanned, spec.start) {
            (Some(index), _) => Source::Index(index),
            (_, Start::Changes(_)) => Source::Changes(changes),
            _ => Source::Once,
        };
        let pieces = if spec.splits {
            whole.pieces()
        } else {
            Vec::new()
        };
        let source = if pieces.is_empty() {
            whole
        } else {
            run.note(Event::Split);
            Source::Pieces(&pieces)
        };
        let cursor = Cursor::new(source.len());
        let nothing = Groups::new(1);
        let mut meter = Meter::new(run);
        let mut is_parallel = source.len() >= MANY_GROUPS && threads::count() > 1;
        loop {
            let keys = match (&scanned, spec.start) {
                (Some(index), _) => index.keys(),
                (_, Start::Changes(table)) => self.tables[table].keys(),
                _ => &nothing.keys,
            };
            let context = Context {
                spec,
                run,
                indexes: &self.indexes,
                tables: &self.tables,
                known: spec.head.map_or(&nothing, |head| &self.tables[head].groups),
                work: Work {
                    source,
                    keys,
                    cursor: &cursor,
                },
                pause_weight: if is_held {
                    usize::MAX
                } else if is_parallel {
                    threshold(PAUSE_TOGETHER)
                } else {
                    threshold(PAUSE_ALONE)
                },
                is_parallel,
                round: self.round,
            };
            let used = if is_parallel {
                self.sinks
                    .resize_with(self.sinks.len().max(threads::count()), Sink::default);
                run_together(code.joins[join], context, self.sinks)?;
                self.sinks.len()
            } else {
                is_parallel = run_alone(code.joins[join], context, &mut self.sinks[0], &mut meter)?;
                1
            };
            if !is_held {
                let added = self.commit(code, spec, used).map_err(fail)?;
                if added > 0 {
                    *rows += added;
                    run.add_rows(added).map_err(fail)?;
                }
            }
            if cursor.remaining() == 0 {
                return Ok(());
            }
            run.note(Event::Paused);
        }
    }

    /// Empties the first `used` sinks into the join's table. Counts the new rows, if anyone asks.
    fn commit(&mut self, code: Code<'_>, spec: &JoinSpec, used: usize) -> Result<u64, Halt> {
        let Some(head) = spec.head else { return Ok(0) };
        let check = &|| self.run.check(&spec.origin);
        let (table, sinks) = (&mut self.tables[head], &mut self.sinks[..used]);
        let counts = spec.counts && self.run.counts_rows();
        let mut rows = 0;
        if let Role::Lattice(lattice) = self.stratum.tables[head].role {
            rows = code.lattices[lattice].commit(table);
        } else if let Some(classes) = &mut self.classes[head] {
            for sink in &*sinks {
                sink.for_each(check, |(slot, key, set)| {
                    let id = if slot == ABSENT {
                        key[0]
                    } else {
                        table.keys().id(slot, 0)
                    };
                    rows += classes.unite(id, set, table);
                })?;
            }
        } else if used > 1
            && sinks.iter().map(Sink::weight).sum::<usize>() >= threshold(PARALLEL_COMMIT)
        {
            self.run.note(Event::ParallelCommit);
            let mut additions = Vec::new();
            for sink in &*sinks {
                sink.for_each(check, |(slot, key, set)| {
                    additions.push((
                        if slot == ABSENT {
                            table.slot(key)
                        } else {
                            slot
                        },
                        set,
                    ))
                })?;
            }
            rows = table.add_all(&additions, counts);
        } else {
            let mut fresh = Vec::new();
            for sink in &*sinks {
                sink.for_each(check, |(slot, key, set)| {
                    let slot = if slot == ABSENT {
                        table.slot(key)
                    } else {
                        slot
                    };
                    if counts {
                        rows += table.groups.at(slot).lacks(set, &mut fresh) as u64;
                    }
                    table.add(slot, set);
                })?;
            }
        }
        for sink in sinks {
            if std::mem::take(&mut sink.has_accumulated) {
                self.run.note(Event::Accumulated);
            }
            sink.clear();
        }
        Ok(if counts { rows } else { 0 })
    }
}
