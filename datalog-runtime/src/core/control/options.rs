//! What a caller may ask of a run.

use std::fmt::{self, Debug, Formatter};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use super::Profiler;
use crate::Origin;

type Callback = dyn Fn(&Progress) + Send + Sync;

/// Limits and observers for `run_with`. The default has none.
///
/// ```
/// use std::time::Duration;
/// use datalog_runtime::{Error, Options, datalog};
///
/// datalog! {
///     struct Runaway;
///     output number(u64);
///     number(0);
///     number(n + 1) :- number(n);
/// }
///
/// let options = Options::new().row_limit(1000).time_limit(Duration::from_secs(60));
/// assert!(matches!(Runaway::new().run_with(&options), Err(Error::RowLimit { .. })));
/// ```
#[derive(Clone, Default)]
#[must_use]
pub struct Options {
    pub(super) time_limit: Option<Duration>,
    pub(crate) row_limit: Option<u64>,
    pub(crate) memory_limit: Option<usize>,
    pub(super) cancel: Option<Cancel>,
    pub(super) on_progress: Option<Arc<Callback>>,
    pub(super) profiler: Option<Profiler>,
}

impl Options {
    /// No limits and no observers.
    pub fn new() -> Options {
        Options::default()
    }

    /// Ends a run with [`Error::TimeLimit`](crate::Error::TimeLimit) once it has taken this long.
    pub fn time_limit(mut self, limit: Duration) -> Options {
        self.time_limit = Some(limit);
        self
    }

    /// Ends a run with [`Error::RowLimit`](crate::Error::RowLimit) once its rules have derived more rows than this.
    ///
    /// Input rows do not count. Each improvement of a lattice value counts as a row.
    pub fn row_limit(mut self, limit: u64) -> Options {
        self.row_limit = Some(limit);
        self
    }

    /// Ends a run with [`Error::MemoryLimit`](crate::Error::MemoryLimit) once the engine holds more bytes than this.
    ///
    /// It counts relations, indexes, dictionaries and aggregates. It cannot see the inputs' vectors, or what a
    /// value owns, such as the text of a `String`. A table that doubles may pass the limit before that is noticed.
    pub fn memory_limit(mut self, bytes: usize) -> Options {
        self.memory_limit = Some(bytes);
        self
    }

    /// Ends a run with [`Error::Cancelled`](crate::Error::Cancelled) once `cancel` is triggered.
    pub fn cancel(mut self, cancel: &Cancel) -> Options {
        self.cancel = Some(cancel.clone());
        self
    }

    /// Calls `callback` as a run starts and then about every 50 ms, from any of its threads, one call at a time.
    pub fn on_progress(mut self, callback: impl Fn(&Progress) + Send + Sync + 'static) -> Options {
        self.on_progress = Some(Arc::new(callback));
        self
    }

    /// Adds the costs of each run to `profiler`, even where the run fails.
    pub fn profile(mut self, profiler: &Profiler) -> Options {
        self.profiler = Some(profiler.clone());
        self
    }
}

impl Debug for Options {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.debug_struct("Options")
            .field("time_limit", &self.time_limit)
            .field("row_limit", &self.row_limit)
            .field("memory_limit", &self.memory_limit)
            .field("cancel", &self.cancel)
            .finish_non_exhaustive()
    }
}

/// Stops runs from another thread. Its clones share one flag.
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    /// A flag that is not yet triggered.
    #[must_use]
    pub fn new() -> Cancel {
        Cancel::default()
    }

    /// Stops every run that has this flag among its options, now or later.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether it has been triggered.
    #[must_use]
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// How far a run has come.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// The time since it started.
    pub elapsed: Duration,
    /// The rows derived so far, counted as [`Options::row_limit`] counts them.
    pub rows: u64,
    /// The rule that is running.
    pub origin: Origin,
}
