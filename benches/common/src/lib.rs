//! What every engine's binary shares with the harness. Nothing here depends on an engine.

mod answer;
pub mod borrow_check;
pub mod input;
mod job;
pub mod memory;
mod sample;
pub mod searches;
pub mod workloads;

pub use answer::{Answer, Row};
pub use job::{Job, Program, serve};
pub use sample::{FINISHED, STARTED, Sample};
