//! Runs one join: on the calling thread at first, and on all of them if it turns out to be long.

use std::sync::Mutex;

use super::Task;
use super::sink::Sink;
use super::task::Context;
use crate::Error;
use crate::core::control::{Event, Meter};
use crate::core::halt::Halt;
use crate::core::threads::{self, lock};

pub type Join<'j> = dyn Fn(&mut Task<'_>) -> Result<(), Halt> + Sync + 'j;

/// Works until it is done or due to pause, and says whether more threads would help.
#[inline]
pub fn run_alone(
    join: &Join<'_>,
    context: Context<'_>,
    sink: &mut Sink,
    meter: &mut Meter,
) -> Result<bool, Error> {
    let mut task = Task::new(context, sink, *meter);
    if let Err(halt) = join(&mut task)
        && halt != Halt::OverBudget
    {
        return Err(task.violation.map_or_else(
            || context.run.error(halt, &context.rule.origin),
            |violation| *violation,
        ));
    }
    task.close();
    *meter = task.meter;
    Ok(task.wants_help)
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
