//! The fixed cost of a run, which a tool that runs a program per function pays thousands of times.

use anyhow::Result;

use crate::bench::Bench;
use crate::engine::{ASCENT, OURS, Run};
use crate::measurement::{Lead, Measurement};
use crate::table::{Table, optional};

pub fn run(bench: &mut Bench) -> Result<()> {
    if !bench.wants("tiny") {
        return Ok(());
    }
    let Some(ours) = bench.measure(OURS, Run::of("tiny"))? else {
        return Ok(());
    };
    let limit = Some(bench.settings.long_limit());
    let ascent = bench.measure(
        ASCENT,
        Run {
            limit,
            ..Run::of("tiny")
        },
    )?;
    bench.agree("tiny", ascent.iter().chain([&ours]));

    let mut table = Table::new(
        "Tiny runs",
        "The closure of a path of 10 edges: the mean time to fill a program, run it and free it.",
        &["Workload", "datalog!", "Ascent", "Lead"],
    );
    let lead = Lead::in_time(&ours, &ascent);
    table.judged(
        [
            "tiny".to_owned(),
            ours.time(),
            optional(ascent.as_ref().map(Measurement::time)),
            optional(lead),
        ],
        "≥ 1×",
        lead.map(|lead| lead.reaches(1.0)),
    );
    bench.print(table)
}
