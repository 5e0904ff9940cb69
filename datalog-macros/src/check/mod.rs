//! The checks that need the whole program.
//!
//! They also run on a program with mistakes, whose atoms have the right number of terms but whose
//! variables may be unbound and whose heads may hold `_`.

#[cfg(feature = "differential")]
pub mod incremental;
mod lattice;
mod semantics;
mod size;
mod stratification;

use crate::mistakes::Mistakes;
use crate::program::Program;

const CHECKS: &[fn(&Program, &mut Mistakes)] = &[
    stratification::check,
    lattice::check,
    semantics::check,
    #[cfg(feature = "differential")]
    incremental::check,
    size::check,
];

pub fn check(program: &Program, mistakes: &mut Mistakes) {
    for check in CHECKS {
        check(program, mistakes);
    }
}
