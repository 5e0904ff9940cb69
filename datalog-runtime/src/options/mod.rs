//! What a program can opt into. Each is built on the core, and knows none of the others.

#[cfg(feature = "files")]
pub mod files;
#[cfg(feature = "differential")]
pub mod live;
pub mod proofs;
pub mod queries;
pub mod semantics;
#[cfg(feature = "souffle")]
pub mod souffle;
