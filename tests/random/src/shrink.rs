//! Cuts a failing input down to the rows that matter.

use std::time::{Duration, Instant};

use crate::input::Input;

const PATIENCE: Duration = Duration::from_secs(20);

/// Drops ever shorter runs of rows, for as long as `still_fails` holds.
pub fn shrink(mut input: Input, mut still_fails: impl FnMut(&Input) -> bool) -> Input {
    let start = Instant::now();
    let mut run = input.rows.iter().map(Vec::len).max().unwrap_or(0);
    while run > 0 {
        let mut has_shrunk = false;
        for relation in 0..input.rows.len() {
            let mut first = 0;
            while first < input.rows[relation].len() && start.elapsed() < PATIENCE {
                let mut smaller = input.clone();
                let rows = &mut smaller.rows[relation];
                rows.drain(first..rows.len().min(first + run));
                if still_fails(&smaller) {
                    (input, has_shrunk) = (smaller, true);
                } else {
                    first += run;
                }
            }
        }
        if run > 1 || !has_shrunk {
            run /= 2;
        }
    }
    input
}
