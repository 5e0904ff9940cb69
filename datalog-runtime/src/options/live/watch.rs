//! Applies a caller's `Options` to each commit, from the thread that waits for it.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use crate::core::control::Run;
use crate::{Error, Options, Origin};

/// How many rows the workers have added to their sets or taken from them.
#[derive(Clone, Default)]
pub struct Counter(Arc<AtomicU64>);

impl Counter {
    pub fn add(&self, rows: usize) {
        self.0.fetch_add(rows as u64, Ordering::Relaxed);
    }

    fn get(&self) -> u64 {
        self.0.load(Ordering::Relaxed)
    }
}

pub struct Watch {
    options: Options,
    origin: Origin,
    counter: Counter,
}

impl Watch {
    pub fn new(options: Options, origin: Origin) -> Watch {
        Watch {
            options,
            origin,
            counter: Counter::default(),
        }
    }

    pub fn counter(&self) -> Counter {
        self.counter.clone()
    }

    /// Starts the clock of a commit. Its edits are counted by the workers too, but are not derived.
    pub fn begin(&self, edits: usize) -> Limits<'_> {
        Limits {
            watch: self,
            run: Run::new(&self.options),
            counted: self.counter.get() + edits as u64,
        }
    }
}

pub struct Limits<'a> {
    watch: &'a Watch,
    run: Run,
    counted: u64,
}

impl Limits<'_> {
    /// How long the caller may sleep between checks.
    pub fn interval(&self) -> Duration {
        if self.run.is_watched() {
            Duration::from_millis(5)
        } else {
            Duration::MAX
        }
    }

    pub fn check(&mut self) -> Result<(), Error> {
        let Watch {
            origin, counter, ..
        } = self.watch;
        let more = counter.get().saturating_sub(self.counted);
        self.counted += more;
        self.run.within(origin, || {
            self.run.add_rows(more)?;
            self.run.check(origin)
        })
    }
}
