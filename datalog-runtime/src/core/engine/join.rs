//! Runs one join: on the calling thread at first, and on all of them if it turns out to be long.

use std::sync::Mutex;

use super::Task;
use super::sink::Sink;
use super::task::Context;
use super::witness::Witness;
use super::work::{Budget, Cursor, Work};
use crate::Error;
use crate::core::control::{Event, Meter};
use crate::core::halt::Halt;
use crate::core::threads::{self, lock};

pub type Join<'j> = dyn Fn(&mut Task<'_>) -> Result<(), Halt> + Sync + 'j;
pub type LocalJoin<'j> = dyn Fn(&mut Task<'_>) -> Result<(), Halt> + 'j;

/// Closures that threads can share, or those of a program that stays on one.
#[derive(Clone, Copy)]
pub enum Joins<'c> {
    Shared(&'c [&'c Join<'c>]),
    Local(&'c [&'c LocalJoin<'c>]),
}

/// Works until it is done or due to pause, and says whether more threads would help.
#[inline]
pub fn run_alone(
    join: &LocalJoin<'_>,
    context: Context<'_>,
    sink: &mut Sink,
    meter: &mut Meter,
) -> Result<bool, Error> {
    let mut task = Task::new(context, sink, *meter);
    if let Err(halt) = join(&mut task)
        && halt != Halt::OverBudget
    {
        return Err(match task.witness {
            Some(witness) => least_violation(join, context, witness),
            None => context.run.error(halt, &context.rule.origin),
        });
    }
    task.close();
    *meter = task.meter;
    Ok(task.wants_help)
}

/// Where a limit ends the search, any violation is better than none.
#[cold]
fn least_violation(join: &LocalJoin<'_>, context: Context<'_>, mut witness: Box<Witness>) -> Error {
    let mut sink = Sink::default();
    let mut is_unsettled = witness.has_levels();
    while is_unsettled {
        let (cursor, budget) = (
            Cursor::new(0..context.work.source.len()),
            Budget::unlimited(),
        );
        let work = Work {
            cursor: &cursor,
            budget: &budget,
            ..context.work
        };
        // As one of several threads, it never makes way for more.
        let context = Context {
            work,
            is_parallel: true,
            ..context
        };
        let mut task = Task::new(context, &mut sink, Meter::new(context.run));
        task.witness = Some(witness);
        let has_ended = join(&mut task).is_ok();
        witness = task.witness.expect("a join keeps its witness");
        is_unsettled = has_ended && witness.settle();
    }
    witness.error
}

/// The same on every thread, each with one of `sinks`.
pub fn run_together(
    join: &Join<'_>,
    context: Context<'_>,
    sinks: &mut [Sink],
) -> Result<(), Error> {
    context.run.note(Event::Parallel);
    let first_error = Mutex::new(None);
    let sinks = Mutex::new(sinks.iter_mut());
    threads::together(&|| {
        let Some(sink) = lock(&sinks).next() else {
            return;
        };
        let work = || {
            run_alone(join, context, sink, &mut Meter::new(context.run)).map_err(|error| {
                // A thread that only stopped for another's sake comes later, or after a panic.
                lock(&first_error).get_or_insert(error);
            })
        };
        _ = context.work.cursor.guard(work);
    });
    lock(&first_error).take().map_or(Ok(()), Err)
}
