//! Prints the name of each case, and its seconds at its size and at ten times that.

#[path = "../../../../tests/language/growth/cases.rs"]
mod cases;

use std::time::Instant;

use datalog_runtime::Options;

fn main() {
    // The harness asks every binary for its workloads.
    for case in cases::ALL.iter().filter(|_| std::env::args().len() == 1) {
        let [small, large] = [case.size, 10 * case.size].map(|size| {
            let once = |_| {
                let started = Instant::now();
                assert_eq!(
                    (case.run)(size, &Options::new()),
                    (case.rows)(size) as usize,
                    "{}",
                    case.name
                );
                started.elapsed().as_secs_f64()
            };
            (0..5).map(once).fold(f64::INFINITY, f64::min)
        });
        println!("{} {small} {large}", case.name);
    }
}
