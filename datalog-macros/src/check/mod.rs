//! The checks that need the whole program.
//!
//! They also run on a program with mistakes, whose atoms have the right number of terms but whose
//! variables may be unbound and whose heads may hold `_`.

mod gates;
#[cfg(feature = "differential")]
pub mod incremental;
mod lattice;
mod semantics;
mod size;
mod stratification;

use crate::diagnostics::Diagnostics;
use crate::program::Program;

const CHECKS: &[fn(&Program, &mut Diagnostics)] = &[
    stratification::check,
    lattice::check,
    gates::check,
    semantics::check,
    #[cfg(feature = "differential")]
    incremental::check,
    size::check,
];

pub fn check(program: &Program, diagnostics: &mut Diagnostics) {
    for check in CHECKS {
        check(program, diagnostics);
    }
}
