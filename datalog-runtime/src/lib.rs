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
//! | `souffle` | `souffle!` and the module `souffle`, to embed `.dl` files |
//! | `differential` | `#![incremental]` and the module `live`, for updates and clusters |

#![allow(
    clippy::cast_possible_truncation,
    reason = "ids and positions are `u32`; each is checked once, where it is made"
)]

#[doc(hidden)]
#[path = "private.rs"]
pub mod __private;
mod column;
mod core;
mod error;
mod lattice;
mod macros;
mod options;
mod relation;
#[cfg(any(feature = "files", feature = "souffle"))]
mod replace;

pub use self::core::control::{
    Cancel, Options, OrderProfile, Profile, Profiler, Progress, RelationProfile, RuleProfile,
};
pub use column::{Column, LocalColumn};
pub use error::{Error, Origin};
pub use lattice::{Flat, Intersection, Lattice};
#[cfg(feature = "files")]
pub use options::files;
#[cfg(feature = "differential")]
pub use options::live;
pub use options::proofs::{Leaf, Premise, Proof, Reason};
pub use options::semantics::WellFounded;
#[cfg(feature = "souffle")]
pub use options::souffle;
pub use relation::{Relation, Rows};
