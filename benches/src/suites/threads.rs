//! Two threads against one.

use anyhow::Result;

use crate::bench::Bench;
use crate::engine::{OURS, Run};
use crate::measurement::{Lead, Measurement};
use crate::table::{Table, optional};

/// The two take turns, since a machine's speed drifts by more than the margins here.
const TURNS: usize = 5;
const MUST_SCALE: [&str; 4] = ["tc-dense", "tc-roads", "sg", "andersen"];

pub fn run(bench: &mut Bench) -> Result<()> {
    let mut table = Table::new(
        "Threads",
        "A second thread must pay on the closures and on andersen, and cost at most 10% elsewhere.",
        &["Workload", "One thread", "Two threads", "Speed-up"],
    );
    for name in super::workloads::names() {
        if !bench.wants(name) {
            continue;
        }
        let (mut ones, mut twos) = (Vec::new(), Vec::new());
        for _ in 0..TURNS {
            for (threads, runs) in [(1, &mut ones), (2, &mut twos)] {
                let run = Run {
                    threads: Some(threads),
                    ..Run::of(name)
                };
                runs.extend(bench.measure(OURS, run)?);
            }
        }
        let (Some(one), Some(two)) = (Measurement::median(ones), Measurement::median(twos)) else {
            continue;
        };
        bench.agree(name, [&one, &two]);
        let target = if MUST_SCALE.contains(&name) {
            1.4
        } else {
            1.0 / 1.1
        };
        let lead = Lead::in_time(&two, [&one]);
        table.judged(
            [name.to_owned(), one.time(), two.time(), optional(lead)],
            &format!("≥ {target:.2}×"),
            lead.map(|lead| lead.reaches(target)),
        );
    }
    bench.print(table)
}
