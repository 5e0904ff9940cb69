//! Why a run failed.

#[cfg(any(feature = "files", feature = "souffle"))]
mod file;

#[cfg(any(feature = "files", feature = "souffle"))]
pub use file::FileError;

use std::fmt::{self, Display, Formatter};
use std::time::Duration;

/// Why a program gave no model. The program's inputs are untouched, and it can be run again.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// The body of a constraint holds.
    Violated {
        /// The constraint as it is written.
        constraint: &'static str,
        /// Its doc comment.
        message: Option<&'static str>,
        /// The file it is written in.
        file: &'static str,
        /// The line it starts on.
        line: u32,
        /// One binding that violates it: each variable, with its value as `Debug` prints it.
        witness: Vec<(&'static str, String)>,
    },
    /// An integer `sum` does not fit its type.
    Overflow {
        /// The rule with the sum.
        origin: Origin,
    },
    /// In a [`souffle!`](macro@crate::souffle) program, a functor has no value for its arguments.
    #[cfg(feature = "souffle")]
    Undefined {
        /// Such as "a division by zero".
        cause: &'static str,
        /// The rule with the functor.
        origin: Origin,
    },
    /// Under `#![semantics(partial)]`, the rounds go in a circle.
    NoFixpoint {
        /// After this many rounds, at least two, the same rows come back.
        length: u64,
    },
    /// The run reached [`Options::time_limit`](crate::Options::time_limit).
    TimeLimit {
        /// The limit.
        limit: Duration,
        /// The rule that was running.
        origin: Origin,
    },
    /// The run passed [`Options::row_limit`](crate::Options::row_limit).
    RowLimit {
        /// The limit.
        limit: u64,
        /// The rule that was running.
        origin: Origin,
    },
    /// The run passed [`Options::memory_limit`](crate::Options::memory_limit).
    MemoryLimit {
        /// The limit, in bytes.
        limit: usize,
        /// The rule that was running.
        origin: Origin,
    },
    /// The run has a time limit, on a target with no clock: WebAssembly outside WASI.
    NoClock,
    /// The run's [`Cancel`](crate::Cancel) was triggered.
    Cancelled {
        /// The rule that was running.
        origin: Origin,
    },
    /// Columns that are joined with each other hold more distinct values, a relation more keys, or an index more rows, than 32 bits can number.
    OutOfIds {
        /// The rule that was running.
        origin: Origin,
    },
    /// A cluster cannot be formed, or has lost a process. No commit is possible after this.
    #[cfg(feature = "differential")]
    Cluster {
        /// What happened, and to which process.
        reason: String,
    },
    /// A live program was asked to commit after a panic, a limit or a `Cluster` error had ended it.
    #[cfg(feature = "differential")]
    Ended {
        /// What ended it.
        reason: String,
    },
    /// A fact file could not be loaded or saved.
    #[cfg(any(feature = "files", feature = "souffle"))]
    File(FileError),
}

/// A rule, and where it is written. For work that belongs to no rule, the program's `struct` line.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Origin {
    /// The relation that the rule derives. Empty for a constraint and for a whole program.
    /// Where rules are ground, it may be one that the compiler added, such as `win_instances`.
    pub relation: &'static str,
    /// The rule on one line.
    pub text: &'static str,
    /// The file it is written in.
    pub file: &'static str,
    /// The line it starts on.
    pub line: u32,
}

impl Display for Origin {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "`{}` ({}:{})", self.text, self.file, self.line)
    }
}

impl Display for Error {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Error::Violated {
                constraint,
                message,
                file,
                line,
                witness,
            } => {
                write!(
                    f,
                    "the constraint `{constraint}` ({file}:{line}) is violated"
                )?;
                for (place, (name, value)) in witness.iter().enumerate() {
                    write!(
                        f,
                        "{} {name} = {value}",
                        if place == 0 { " by" } else { "," }
                    )?;
                }
                message.map_or(Ok(()), |message| write!(f, ": {message}"))
            }
            Error::Overflow { origin } => write!(f, "a sum overflows its type in {origin}"),
            #[cfg(feature = "souffle")]
            Error::Undefined { cause, origin } => write!(f, "{cause} in {origin}"),
            Error::NoFixpoint { length } => write!(
                f,
                "the program has no fixpoint: its rows repeat every {length} rounds"
            ),
            Error::TimeLimit { limit, origin } => {
                write!(f, "the time limit of {limit:?} ran out in {origin}")
            }
            Error::RowLimit { limit, origin } => write!(
                f,
                "the limit of {limit} derived rows was passed in {origin}"
            ),
            Error::MemoryLimit { limit, origin } => write!(
                f,
                "the memory limit of {limit} bytes was passed in {origin}"
            ),
            Error::NoClock => f.write_str(
                "this target has no clock for a time limit: use a row limit or a memory limit",
            ),
            Error::Cancelled { origin } => write!(f, "the run was cancelled in {origin}"),
            Error::OutOfIds { origin } => write!(
                f,
                "there are more values or rows than 32 bits can number in {origin}"
            ),
            #[cfg(feature = "differential")]
            Error::Cluster { reason } => write!(f, "the cluster failed: {reason}"),
            #[cfg(feature = "differential")]
            Error::Ended { reason } => write!(f, "the live program has ended: {reason}"),
            #[cfg(any(feature = "files", feature = "souffle"))]
            Error::File(error) => error.fmt(f),
        }
    }
}

impl std::error::Error for Error {}
