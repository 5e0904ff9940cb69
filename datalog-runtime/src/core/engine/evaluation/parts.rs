//! Runs one join in parts, and adds the rows of each before the next.

use std::time::Instant;

use super::{Code, Evaluation};
use crate::Error;
use crate::core::control::{Event, Meter};
use crate::core::engine::Start;
use crate::core::engine::join::{run_alone, run_together};
use crate::core::engine::sink::Sink;
use crate::core::engine::task::Context;
use crate::core::engine::work::{Cursor, Source, Work};
use crate::core::storage::{Delta, Groups};
use crate::core::threads;
use crate::core::thresholds::threshold;

/// The log at which a join pauses, so that its later part need not derive the same rows again.
const PAUSE_ALONE: usize = 1 << 14;
const PAUSE_TOGETHER: usize = 1 << 15;
/// A join over this many groups starts on all threads.
const MANY_GROUPS: usize = 1024;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Commit {
    AtOnce,
    /// The rows stay in the sinks.
    Later,
}

impl Evaluation<'_, '_> {
    pub(super) fn join(
        &mut self,
        code: Code<'_>,
        join: usize,
        delta: &Delta,
        sinks: &mut Vec<Sink>,
        commit: Commit,
    ) -> Result<(), Error> {
        let spec = &self.stratum.joins[join];
        if let Some(contest) = &spec.contest {
            if contest.winner(|relation| self.database.size(relation)) != contest.own {
                return Ok(());
            } else if contest.own > 0 {
                self.run.note(Event::SmallestFirst);
            }
        }
        let started = self.run.is_profiled().then(Instant::now);
        let mut rows = 0;
        let result = if spec
            .needs
            .iter()
            .any(|&relation| self.database.size(relation) == 0)
        {
            Ok(())
        } else {
            self.join_in_parts(code, join, delta, sinks, commit, &mut rows)
        };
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
        delta: &Delta,
        sinks: &mut Vec<Sink>,
        commit: Commit,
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
            (_, Start::Delta(_)) => Source::Delta(delta),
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
        let mut is_parallel = source.len() >= threshold(MANY_GROUPS) && threads::count() > 1;
        loop {
            let keys = match (&scanned, spec.start) {
                (Some(index), _) => index.keys(),
                (_, Start::Delta(table)) => self.tables[table].keys(),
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
                pause_weight: if commit == Commit::Later {
                    usize::MAX
                } else if is_parallel {
                    threshold(PAUSE_TOGETHER)
                } else {
                    threshold(PAUSE_ALONE)
                },
                is_parallel,
                round: self.round,
            };
            let used = if is_parallel { threads::count() } else { 1 };
            sinks.resize_with(sinks.len().max(used), Sink::default);
            let sinks = &mut sinks[..used];
            if is_parallel {
                run_together(code.joins[join], context, sinks)?;
            } else {
                is_parallel = run_alone(code.joins[join], context, &mut sinks[0], &mut meter)?;
            }
            if commit == Commit::AtOnce {
                *rows += self.commit(code, spec, sinks).map_err(fail)?;
            }
            if cursor.remaining() == 0 {
                return Ok(());
            }
            run.note(Event::Paused);
        }
    }
}
