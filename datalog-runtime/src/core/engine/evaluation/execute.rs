//! Runs one order of a join in stages, and adds the rows of each before the next.

use std::ops::Range;

use super::{Code, Evaluation};
use crate::Error;
use crate::core::control::{Cost, Event, Meter};
use crate::core::engine::join::{run_alone, run_together};
use crate::core::engine::plan::{Order, Part, Rule, Start};
use crate::core::engine::sink::Sink;
use crate::core::engine::task::Context;
use crate::core::engine::work::{Budget, Cursor, Source, Work};
use crate::core::storage::Groups;
use crate::core::threads;
use crate::core::thresholds::threshold;

/// The log at which a join pauses, so that its later stage need not derive the same rows again.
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

#[derive(Clone, Copy)]
pub struct Job {
    /// Of the rule.
    pub number: usize,
    pub rule: &'static Rule,
    pub part: &'static Part,
    pub order: &'static Order,
}

/// Some of the groups that an order starts from.
#[derive(Clone)]
pub struct Input<'d> {
    /// `None` for all of the order's start, which may be a table that the join itself adds to.
    pub source: Option<Source<'d>>,
    pub places: Range<usize>,
}

impl Evaluation<'_, '_> {
    /// All that a prepared `order` can start from.
    pub(super) fn whole(&self, order: &Order) -> Input<'static> {
        Input {
            source: None,
            places: 0..self.source(order).len(),
        }
    }

    pub(super) fn source(&self, order: &Order) -> Source<'_> {
        match order.start {
            Start::Once => Source::Once,
            Start::Scan(index) => Source::Index(self.indexes.get(index)),
            Start::Table(table) => Source::Table(&self.tables[table].groups),
        }
    }

    /// Runs a prepared job, and says whether it finished within `budget`. If not, `input` has what is left.
    pub(super) fn execute(
        &mut self,
        code: Code<'_>,
        job: Job,
        input: &mut Input<'_>,
        budget: &Budget,
        commit: Commit,
    ) -> Result<bool, Error> {
        let started = self.run.start_timer();
        let (cursor, mut rows) = (Cursor::new(input.places.clone()), 0);
        let result = self.in_stages(
            code,
            job,
            (input.source, &cursor, budget),
            commit,
            &mut rows,
        );
        if let Some(started) = started {
            let cost = Cost {
                time: started.elapsed(),
                rounds: 0,
                rows,
                steps: budget.spent(),
                order: job.order.text,
            };
            self.run
                .record(|profile| profile.add(&job.rule.origin, cost));
        }
        result?;
        let dropped = budget.first_dropped();
        if dropped.is_some() {
            self.run.note(Event::Interrupted);
        }
        input.places.start = dropped.unwrap_or(input.places.end - cursor.remaining());
        Ok(dropped.is_none() && input.places.is_empty())
    }

    fn in_stages(
        &mut self,
        code: Code<'_>,
        job: Job,
        (source, cursor, budget): (Option<Source<'_>>, &Cursor, &Budget),
        commit: Commit,
        rows: &mut u64,
    ) -> Result<(), Error> {
        let (run, join) = (self.run, code.of(job.order));
        let nothing = Groups::new(1);
        let mut meter = Meter::new(run);
        let mut is_parallel = cursor.remaining() >= threshold(MANY_GROUPS) && threads::count() > 1;
        loop {
            let mut sinks = std::mem::take(self.sinks);
            let used = if is_parallel { threads::count() } else { 1 };
            sinks.resize_with(sinks.len().max(used), Sink::default);
            let source = source.unwrap_or_else(|| self.source(job.order));
            let context = Context {
                pause_weight: match commit {
                    Commit::Later => usize::MAX,
                    Commit::AtOnce if is_parallel => threshold(PAUSE_TOGETHER),
                    Commit::AtOnce => threshold(PAUSE_ALONE),
                },
                is_parallel,
                ..self.context(job, (source, cursor, budget), &nothing)
            };
            let result = if let Some(shared) = code.shared(job.order).filter(|_| is_parallel) {
                run_together(shared, context, &mut sinks[..used]).map(|()| true)
            } else {
                run_alone(join, context, &mut sinks[0], &mut meter)
            };
            *self.sinks = sinks;
            is_parallel = result?;
            if commit == Commit::AtOnce {
                let added = self.commit(code, job.rule, job.part);
                *rows += added.map_err(|halt| run.error(halt, &job.rule.origin))?;
            }
            if cursor.remaining() == 0 || budget.is_spent() {
                return Ok(());
            }
            run.note(Event::Paused);
        }
    }

    /// For one thread that never pauses. `nothing` stands in for a start or a head that the job lacks.
    #[inline]
    pub(super) fn context<'c>(
        &'c self,
        Job {
            rule, part, order, ..
        }: Job,
        (source, cursor, budget): (Source<'c>, &'c Cursor, &'c Budget),
        nothing: &'c Groups,
    ) -> Context<'c> {
        let keys = match order.start {
            Start::Once => &nothing.keys,
            Start::Scan(index) => self.indexes.get(index).keys(),
            Start::Table(table) => self.tables[table].keys(),
        };
        Context {
            rule,
            order,
            tally: self.tally(rule, part),
            run: self.run,
            indexes: &self.indexes,
            tables: &self.tables,
            known: part.head.map_or(nothing, |head| &self.tables[head].groups),
            work: Work {
                source,
                keys,
                cursor,
                budget,
            },
            pause_weight: usize::MAX,
            is_parallel: false,
            round: self.round,
        }
    }
}
