//! One evaluation's standing against its options.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use super::heartbeat::Listener;
use super::{Cost, Event, Lease, Options, Profile, Progress};
use crate::core::clock::{HAS_CLOCK, Instant};
use crate::core::halt::Halt;
use crate::core::storage::Bitmap;
use crate::core::threads::lock;
use crate::{Error, Origin};

const PROGRESS_INTERVAL: Duration = Duration::from_millis(50);

/// What the runs of one query handle share.
pub struct Series {
    options: Options,
    /// Empty bitmaps. To zero a new one costs in proportion to the largest id.
    spares: Arc<Mutex<Vec<Bitmap>>>,
    memory: Lease,
}

impl Series {
    pub fn new(options: &Options) -> Series {
        Series {
            options: options.clone(),
            spares: Arc::default(),
            memory: Run::new(options).lease(),
        }
    }

    pub fn next_run(&self) -> Run {
        Run {
            spares: Some(Arc::clone(&self.spares)),
            memory: self.memory.another(),
            ..Run::new(&self.options)
        }
    }
}

pub struct Run {
    options: Options,
    /// `None` where no option needs the clock.
    started: Option<Instant>,
    rows: AtomicU64,
    next_progress: Mutex<Duration>,
    spares: Option<Arc<Mutex<Vec<Bitmap>>>>,
    memory: Lease,
    _heartbeat: Option<Listener>,
}

/// How the rows of a table count against the row limit.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Tally {
    /// They are inputs, or the planner's own.
    None,
    /// With all the rows of the run.
    Run,
    /// Alone, and it has this many so far.
    Apart(u64),
}

impl Tally {
    /// Fails where `more` rows would pass the limit.
    pub fn expect(self, more: u64, run: &Run) -> Result<(), Halt> {
        let rows = match self {
            Tally::None => return Ok(()),
            Tally::Run => run.rows.load(Ordering::Relaxed),
            Tally::Apart(rows) => rows,
        };
        match run.options.row_limit {
            Some(limit) if rows + more > limit => Err(Halt::RowLimit),
            _ => Ok(()),
        }
    }
}

impl Run {
    #[must_use]
    pub fn new(options: &Options) -> Run {
        let needs_clock = options.time_limit.is_some() || options.on_progress.is_some();
        Run {
            options: options.clone(),
            started: needs_clock.then(Instant::now),
            rows: AtomicU64::new(0),
            next_progress: Mutex::default(),
            spares: None,
            memory: options
                .memory_limit
                .map_or_else(Lease::default, |_| Lease::counted()),
            _heartbeat: (HAS_CLOCK && (needs_clock || options.cancel.is_some()))
                .then(Listener::new),
        }
    }

    #[inline]
    pub(crate) fn lease(&self) -> Lease {
        self.memory.another()
    }

    /// Fails where `more` bytes would pass the limit.
    pub(crate) fn expect_bytes(&self, more: usize) -> Result<(), Halt> {
        match self.options.memory_limit {
            Some(limit) if self.memory.total().saturating_add(more) > limit => {
                Err(Halt::MemoryLimit)
            }
            _ => Ok(()),
        }
    }

    pub(crate) fn bitmap(&self) -> Bitmap {
        (self.spares.as_ref().and_then(|it| lock(it).pop())).unwrap_or_default()
    }

    /// Takes back a [`bitmap`](Run::bitmap), which must be empty again.
    pub(crate) fn recycle(&self, bitmap: Bitmap) {
        if let Some(spares) = &self.spares {
            debug_assert!(bitmap.is_empty());
            lock(spares).push(bitmap);
        }
    }

    /// Whether anything can stop it or wants to hear from it.
    #[inline]
    pub(crate) fn is_watched(&self) -> bool {
        self.started.is_some()
            || self.options.row_limit.is_some()
            || self.options.cancel.is_some()
            || self.memory.is_counted()
    }

    /// Whether it has any option at all.
    #[inline]
    pub(crate) fn is_observed(&self) -> bool {
        self.is_watched() || self.is_profiled()
    }

    #[inline]
    pub(crate) fn counts_rows(&self) -> bool {
        self.options.row_limit.is_some() || self.options.on_progress.is_some() || self.is_profiled()
    }

    #[inline]
    pub(crate) fn is_profiled(&self) -> bool {
        self.options.profiler.is_some()
    }

    pub(crate) fn record(&self, change: impl FnOnce(&mut Profile)) {
        if let Some(profiler) = &self.options.profiler {
            profiler.record(change);
        }
    }

    /// The time, if a profile wants it.
    #[inline]
    pub(crate) fn start_timer(&self) -> Option<Instant> {
        self.is_profiled().then(Instant::now)
    }

    #[inline]
    pub(crate) fn book_time(&self, origin: &Origin, started: Option<Instant>) {
        if let Some(time) = started.map(|started| started.elapsed()) {
            self.record(|profile| {
                profile.add(
                    origin,
                    Cost {
                        time,
                        ..Cost::default()
                    },
                );
            });
        }
    }

    pub(crate) fn note(&self, event: Event) {
        self.record(|profile| profile.note(event));
    }

    pub(crate) fn add_rows(&self, rows: u64) -> Result<(), Halt> {
        self.rows.fetch_add(rows, Ordering::Relaxed);
        Tally::Run.expect(0, self)
    }

    /// Looks at the clock, the memory and the cancellation flag, and reports progress when it is due.
    pub(crate) fn check(&self, origin: &Origin) -> Result<(), Halt> {
        if !HAS_CLOCK && self.options.time_limit.is_some() {
            return Err(Halt::NoClock);
        }
        if let Some(elapsed) = self.started.map(|started| started.elapsed()) {
            if self
                .options
                .time_limit
                .is_some_and(|limit| elapsed >= limit)
            {
                return Err(Halt::TimeLimit);
            }
            if let Some(callback) = &self.options.on_progress
                && let Ok(mut due) = self.next_progress.try_lock()
                && elapsed >= *due
            {
                *due = elapsed + PROGRESS_INTERVAL;
                callback(&Progress {
                    elapsed,
                    rows: self.rows.load(Ordering::Relaxed),
                    origin: *origin,
                });
            }
        }
        match &self.options.cancel {
            Some(cancel) if cancel.is_cancelled() => Err(Halt::Cancelled),
            _ => self.expect_bytes(0),
        }
    }

    /// Does `work` on behalf of `origin`.
    ///
    /// # Errors
    ///
    /// Where `work` halts.
    pub fn within<T>(
        &self,
        origin: &Origin,
        work: impl FnOnce() -> Result<T, Halt>,
    ) -> Result<T, Error> {
        work().map_err(|halt| self.error(halt, origin))
    }

    /// A violation comes without its message and witness.
    #[cold]
    pub fn error(&self, halt: Halt, origin: &Origin) -> Error {
        let origin = *origin;
        match halt {
            Halt::Violated => Error::Violated {
                constraint: origin.text,
                message: None,
                file: origin.file,
                line: origin.line,
                witness: Vec::new(),
            },
            Halt::Overflow => Error::Overflow { origin },
            #[cfg(feature = "souffle")]
            Halt::Undefined(cause) => Error::Undefined {
                cause: cause.text(),
                origin,
            },
            Halt::TimeLimit => Error::TimeLimit {
                limit: self.options.time_limit.unwrap_or_default(),
                origin,
            },
            Halt::RowLimit => Error::RowLimit {
                limit: self.options.row_limit.unwrap_or_default(),
                origin,
            },
            Halt::MemoryLimit => Error::MemoryLimit {
                limit: self.options.memory_limit.unwrap_or_default(),
                origin,
            },
            Halt::NoClock => Error::NoClock,
            Halt::Cancelled | Halt::OverBudget => Error::Cancelled { origin },
            Halt::OutOfIds => Error::OutOfIds { origin },
        }
    }
}
