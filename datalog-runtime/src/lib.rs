//! Datalog in Rust: rules checked at compile time and compiled to fast parallel join loops.
//!
//! Start at [`datalog!`], whose page teaches the language. A run gives a [`Relation`] for each output,
//! or an [`Error`].
//!
//! | Cargo feature | Adds |
//! |---|---|
//! | `parallel` (default) | Threads, through rayon |
//! | `stable-models` | `#![semantics(stable)]` |
//! | `files` | `#![files]` and the module `files`, to load and save facts |
//! | `differential` | `#![incremental]` and the module `live`, for updates and clusters |

#![allow(
    clippy::cast_possible_truncation,
    reason = "ids and positions are `u32`; each is checked once, where it is made"
)]

#[doc(hidden)]
#[path = "private.rs"]
pub mod __private;
mod aggregate;
mod column;
mod control;
mod dictionary;
mod engine;
mod error;
#[cfg(feature = "files")]
pub mod files;
mod lattice;
#[cfg(feature = "differential")]
pub mod live;
mod macros;
mod proof;
mod queries;
mod relation;
mod semantics;
mod storage;
mod threads;
mod thresholds;

pub use column::Column;
pub use control::{Cancel, Options, Profile, Profiler, Progress, RelationProfile, RuleProfile};
pub use error::{Error, Origin};
pub use lattice::{Flat, Lattice};
pub use proof::{Leaf, Premise, Proof, Reason};
pub use relation::{Relation, Rows};
pub use semantics::WellFounded;
