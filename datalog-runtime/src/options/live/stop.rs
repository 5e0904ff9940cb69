//! Unwinds a worker in the middle of a step, with no message.

use std::panic;

pub enum Stop {
    Halted,
    /// Values of some type cannot travel between processes.
    Untransportable(String),
}

impl Stop {
    /// Returns only where a panic would abort the process.
    pub fn unwind(self) {
        if cfg!(panic = "unwind") {
            panic::resume_unwind(Box::new(self));
        }
    }
}
