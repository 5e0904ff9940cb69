//! Whether the cost of a derived row holds when the input is ten times larger.

use anyhow::Result;

use crate::bench::Bench;
use crate::engine::{OURS, Run};
use crate::measurement::Measurement;
use crate::table::{Table, Verdict, optional, ratio, time};

const MOST_GROWTH: f64 = 2.0;

pub fn run(bench: &mut Bench) -> Result<()> {
    let mut table = Table::new(
        "Growth",
        "Each generated workload at a tenth of its input and at the whole. Memory leaves out what \
         the idle process holds.",
        &[
            "Workload",
            "Rows",
            "Time per row",
            "Growth",
            "Bytes per row",
            "Growth",
        ],
    );
    let target = format!("≤ {MOST_GROWTH}×");
    for name in ["tc-dense", "reach", "chain", "sssp", "andersen", "cspa"] {
        if !bench.wants(name) {
            continue;
        }
        let mut at = |shrink| {
            anyhow::Ok(
                bench
                    .measure(
                        OURS,
                        Run {
                            shrink,
                            ..Run::of(name)
                        },
                    )?
                    .and_then(per_row),
            )
        };
        let (Some(small), Some(large)) = (at(10)?, at(1)?) else {
            table.judged([name.to_owned()], &target, Some(Verdict::Open));
            continue;
        };
        let slowing = large.seconds / small.seconds;
        let bytes = small.bytes.zip(large.bytes);
        let swelling = bytes.map(|(small, large)| large / small);
        table.judged(
            [
                name.to_owned(),
                format!("{} to {}", small.rows, large.rows),
                format!("{} to {}", time(small.seconds), time(large.seconds)),
                ratio(slowing),
                optional(bytes.map(|(small, large)| format!("{small:.1} to {large:.1}"))),
                optional(swelling.map(ratio)),
            ],
            &target,
            Some((slowing.max(swelling.unwrap_or(0.0)) <= MOST_GROWTH).into()),
        );
    }
    bench.print(table)
}

struct PerRow {
    rows: f64,
    seconds: f64,
    bytes: Option<f64>,
}

fn per_row(run: Measurement) -> Option<PerRow> {
    let rows = f64::from(u32::try_from(run.answer?.rows()).ok()?);
    let megabytes = run.peak_mb.zip(run.idle_mb).map(|(peak, idle)| peak - idle);
    Some(PerRow {
        rows,
        seconds: run.seconds / rows,
        bytes: megabytes.map(|used| used * 1024.0 * 1024.0 / rows),
    })
}
