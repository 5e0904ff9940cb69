//! Ids, storage and the engine: all that a stratified program needs. Nothing here knows of [`options`](crate::options).
//!
//! Each module uses only those after it: `engine` and `aggregate`, `ids`, `control`, `storage`, and then the rest.

pub mod aggregate;
pub mod clock;
pub mod control;
pub mod engine;
pub mod halt;
pub mod ids;
pub mod storage;
pub mod threads;
pub mod thresholds;
