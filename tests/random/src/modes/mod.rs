//! Each mode checks one way of evaluating programs.

pub mod gates;
pub mod live;
pub mod negation;
pub mod proofs;
pub mod queries;
pub mod souffle;
pub mod stratified;

use crate::program::Program;

pub static MODES: &[&Mode] = &[
    // One mode a line.
    &stratified::MODE,
    &queries::MODE,
    &proofs::MODE,
    &gates::MODE,
    &souffle::MODE,
    &live::MODE,
    &negation::WELL_FOUNDED,
    &negation::STABLE,
    &negation::INFLATIONARY,
    &negation::PARTIAL,
    &negation::CLINGO,
    &negation::SEARCH,
    &negation::CLINGO_SEARCH,
    &negation::SWI_PROLOG,
];

pub struct Mode {
    pub name: &'static str,
    /// Cargo features for the scratch crate, such as `datalog-runtime/files`.
    pub features: &'static [&'static str],
    /// The program of a seed. Called in the driver, and again in the scratch crate.
    pub program: fn(u64) -> Program,
    /// The body of `fn check(case: &Case)`, which stands beside the compiled program, its
    /// [conversions](crate::glue::conversions) and the [prelude](crate::prelude).
    pub check: fn(&Program) -> String,
    /// The source of the scratch crate's `crate::support`, for code that names the runtime's types.
    pub support: &'static str,
}

impl Mode {
    pub fn named(name: &str) -> Option<&'static Mode> {
        MODES.iter().copied().find(|mode| mode.name == name)
    }
}
