//! Two threads against one.

use anyhow::Result;

use crate::bench::Bench;
use crate::engine::{OURS, Run};
use crate::measurement::Lead;
use crate::table::{Table, optional};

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
        let mut on = |threads| {
            bench.measure(
                OURS,
                Run {
                    threads: Some(threads),
                    ..Run::of(name)
                },
            )
        };
        let (Some(one), Some(two)) = (on(1)?, on(2)?) else {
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
