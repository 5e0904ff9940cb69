//! Applies a caller's `Options` to each commit, from the thread that waits for it.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::time::Duration;

use foldhash::HashSet;

use super::rows::{Row, stable_hash};
use super::stop::Stop;
use crate::core::control::{Run, Tally};
use crate::{Error, Options, Origin};

/// One row in so many is remembered, to estimate how many distinct rows an operator has made.
const SAMPLE: u64 = 1024;
/// Fewer rows than this are harmless on their way, and may turn out to be known already.
const HARMLESS_ROWS: u64 = 1 << 20;
/// About what a row takes where the dataflow holds it.
const BYTES_PER_ROW: u64 = 64;

/// What the workers and the thread that waits for them tell each other.
#[derive(Clone, Default)]
pub struct Signals(Arc<Shared>);

#[derive(Default)]
struct Shared {
    /// How many rows the workers have added to their sets or taken from them.
    derived: AtomicU64,
    commits: AtomicU64,
    /// The most distinct rows that one operator has made in this commit, where a limit asks.
    flood: Option<AtomicU64>,
    is_halted: AtomicBool,
}

impl Signals {
    pub fn add_derived(&self, rows: usize) {
        self.0.derived.fetch_add(rows as u64, Ordering::Relaxed);
    }

    pub fn halt(&self) {
        self.0.is_halted.store(true, Ordering::Relaxed);
    }

    #[inline]
    pub fn is_halted(&self) -> bool {
        self.0.is_halted.load(Ordering::Relaxed)
    }

    /// For an operator that may make many rows of few.
    pub fn outlet(&self) -> Outlet {
        Outlet {
            signals: self.clone(),
            commit: 0,
            sample: HashSet::default(),
        }
    }
}

/// Lets limits act on one operator's rows before they reach a set.
pub struct Outlet {
    signals: Signals,
    commit: u64,
    sample: HashSet<u64>,
}

impl Outlet {
    /// Leaves the step, if the commit has been stopped.
    #[inline]
    pub fn tick(&self) {
        if self.signals.is_halted() {
            Stop::Halted.unwind();
        }
    }

    #[inline]
    pub fn pass(&mut self, row: &Row) {
        let Shared {
            commits,
            flood: Some(flood),
            ..
        } = &*self.signals.0
        else {
            return;
        };
        let hash = stable_hash(row);
        if hash.is_multiple_of(SAMPLE) {
            let commit = commits.load(Ordering::Relaxed);
            if std::mem::replace(&mut self.commit, commit) != commit {
                self.sample.clear();
            }
            self.sample.insert(hash);
            // Less a margin for the error of the sample.
            flood.fetch_max(
                self.sample.len() as u64 * (SAMPLE - SAMPLE / 8),
                Ordering::Relaxed,
            );
        }
    }
}

pub struct Watch {
    options: Options,
    origin: Origin,
    pub signals: Signals,
}

impl Watch {
    pub fn new(options: Options, origin: Origin) -> Watch {
        let limits_rows = options.row_limit.is_some() || options.memory_limit.is_some();
        let shared = Shared {
            flood: limits_rows.then(AtomicU64::default),
            ..Shared::default()
        };
        Watch {
            options,
            origin,
            signals: Signals(Arc::new(shared)),
        }
    }

    /// Starts the clock of a commit. Its edits are counted by the workers too, but are not derived.
    pub fn begin(&self, edits: usize) -> Limits<'_> {
        let shared = &self.signals.0;
        shared.commits.fetch_add(1, Ordering::Relaxed);
        if let Some(flood) = &shared.flood {
            flood.store(0, Ordering::Relaxed);
        }
        let first = shared.derived.load(Ordering::Relaxed) + edits as u64;
        Limits {
            watch: self,
            run: Run::new(&self.options),
            first,
            counted: 0,
        }
    }
}

pub struct Limits<'a> {
    watch: &'a Watch,
    run: Run,
    /// What the workers had counted before this commit, and how much more the run has been told of.
    first: u64,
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
        let (origin, shared) = (&self.watch.origin, &self.watch.signals.0);
        let derived = (shared.derived.load(Ordering::Relaxed)).saturating_sub(self.first);
        let flood = (shared.flood.as_ref()).map_or(0, |flood| flood.load(Ordering::Relaxed));
        let rows = if flood > HARMLESS_ROWS {
            derived.max(flood)
        } else {
            derived
        };
        let more = derived - std::mem::replace(&mut self.counted, derived);
        self.run.within(origin, || {
            self.run.add_rows(more)?;
            Tally::Run.expect(rows - derived, &self.run)?;
            self.run
                .expect_bytes(usize::try_from(rows * BYTES_PER_ROW).unwrap_or(usize::MAX))?;
            self.run.check(origin)
        })
    }
}
