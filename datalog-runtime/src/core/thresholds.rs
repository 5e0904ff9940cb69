//! Lets tests reach, with small inputs, the strategies that the engine keeps for large ones.

use std::sync::atomic::{AtomicBool, Ordering};

static ARE_LOW: AtomicBool = AtomicBool::new(false);

/// Holds for the whole process, and only in a build with debug assertions. It changes no result.
pub fn lower_thresholds(are_low: bool) {
    ARE_LOW.store(are_low, Ordering::Relaxed);
}

#[inline]
pub fn are_low() -> bool {
    cfg!(debug_assertions) && ARE_LOW.load(Ordering::Relaxed)
}

/// `usual`, or a number from 1 to about 5 where thresholds are low.
#[inline]
pub fn threshold(usual: usize) -> usize {
    if are_low() {
        (usual.ilog2() as usize / 4).max(1)
    } else {
        usual
    }
}
