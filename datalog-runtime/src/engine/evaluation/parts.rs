//! Runs one join in parts, and adds the rows of each before the next.

use super::{Code, Evaluation};
use std::time::Instant;

use crate::control::{Event, Meter};
use crate::engine::Start;
use crate::engine::join::{run_alone, run_together};
use crate::engine::sink::Sink;
use crate::engine::task::Context;
use crate::engine::work::{Cursor, Source, Work};
use crate::storage::{Changes, Groups};
use crate::thresholds::threshold;
use crate::{Error, threads};

/// The log at which a join pauses, so that its later part need not derive the same rows again.
const PAUSE_ALONE: usize = 1 << 14;
const PAUSE_TOGETHER: usize = 1 << 15;
/// A join over this many groups starts on all threads.
const MANY_GROUPS: usize = 1024;
impl Evaluation<'_, '_> {
    /// With `held`, its rows stay there and are not added.
    pub(super) fn join(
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
}
