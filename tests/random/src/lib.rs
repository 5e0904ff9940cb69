//! The random-program test: seeded programs go through the real macro, and their results are
//! compared with those of a naive evaluator. `docs/testing.md` describes its use.
//!
//! This crate runs twice. In the driver, [`batch`] prints programs into a scratch crate and builds
//! it. In that crate, [`check`] generates each program again from its seed, and compares.

// A panic is how a test fails.
#![allow(
    clippy::missing_panics_doc,
    clippy::missing_errors_doc,
    clippy::must_use_candidate
)]

pub mod batch;
pub mod check;
pub mod evaluate;
pub mod functions;
pub mod generate;
pub mod glue;
pub mod input;
pub mod modes;
pub mod print;
pub mod probe;
pub mod program;
pub mod shrink;
pub mod types;
pub mod value;

/// What the text of a generated program may name.
pub mod prelude {
    pub use std::collections::BTreeSet;

    pub use crate::check::Case;
    pub use crate::functions::two_least;
    pub use crate::glue::{Outputs, read, typed, untyped};
    pub use crate::input::Input;
    pub use crate::probe::visit;
    pub use crate::types::{Datum, Id, Node, Numbered, Shape};
    pub use crate::value::{Row, Value};
}
