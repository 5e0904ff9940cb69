//! Datalog in Rust: rules checked at compile time and compiled to fast parallel join loops.

#[doc(hidden)]
#[path = "private.rs"]
pub mod __private;
mod macros;
mod semantics;
