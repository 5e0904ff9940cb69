//! Negation beyond stratification.

mod ground;
#[cfg(feature = "stable-models")]
mod sat;
