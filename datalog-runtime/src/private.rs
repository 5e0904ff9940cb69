//! Everything that generated code uses. Not public API: it changes with the macro, whose version is pinned.

pub use datalog_macros::{compile, define_rules};
