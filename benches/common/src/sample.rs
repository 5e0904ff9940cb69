//! The lines that an engine prints and the harness reads.

use std::fmt;
use std::str::FromStr;

use anyhow::Context;

use crate::Answer;

/// Printed when the input is in memory. The time limit counts from here.
pub const STARTED: &str = "started";
/// Printed at the fixpoint. The time limit does not cover the digest that follows.
pub const FINISHED: &str = "finished";

/// One finished run. Memory is unknown outside Linux.
#[derive(Clone, Debug)]
pub struct Sample {
    pub seconds: f64,
    /// The most that the process held up to the fixpoint, its input included.
    pub peak_mb: Option<f64>,
    /// What the process held before it made its input.
    pub idle_mb: Option<f64>,
    pub answer: Answer,
}

impl fmt::Display for Sample {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "seconds={:.9} answer={}", self.seconds, self.answer)?;
        if let (Some(peak), Some(idle)) = (self.peak_mb, self.idle_mb) {
            write!(f, " peak_mb={peak:.2} idle_mb={idle:.2}")?;
        }
        Ok(())
    }
}

impl FromStr for Sample {
    type Err = anyhow::Error;

    fn from_str(line: &str) -> anyhow::Result<Self> {
        let field = |key| line.split(' ').find_map(|field| field.strip_prefix(key));
        let malformed = || format!("expected a time and an answer, found `{line}`");
        Ok(Self {
            seconds: field("seconds=").with_context(malformed)?.parse()?,
            peak_mb: field("peak_mb=").map(str::parse).transpose()?,
            idle_mb: field("idle_mb=").map(str::parse).transpose()?,
            answer: field("answer=").with_context(malformed)?.parse()?,
        })
    }
}
