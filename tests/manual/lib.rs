//! Compiles and runs the Rust samples of the README and the manual as doctests.

#[doc = include_str!("../../README.md")]
pub mod readme {}

#[cfg(feature = "files")]
#[doc = include_str!("../../docs/files.md")]
pub mod files {}

#[cfg(feature = "souffle")]
#[doc = include_str!("../../docs/souffle.md")]
pub mod souffle {}

#[doc = include_str!("../../docs/semantics.md")]
pub mod semantics {}

#[doc = include_str!("../../docs/queries.md")]
pub mod queries {}

#[doc = include_str!("../../docs/language.md")]
pub mod language {}

#[doc = include_str!("../../docs/translating.md")]
pub mod translating {}

#[doc = include_str!("../../docs/errors.md")]
pub mod errors {}

#[doc = include_str!("../../docs/proofs.md")]
pub mod proofs {}

#[doc = include_str!("../../docs/control.md")]
pub mod control {}

#[cfg(feature = "differential")]
#[doc = include_str!("../../docs/live.md")]
pub mod live {}

#[doc = include_str!("../../docs/performance.md")]
pub mod performance {}
