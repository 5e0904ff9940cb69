//! Recursions of other shapes than the linear closure, beside Ascent.

use anyhow::Result;

use crate::bench::Bench;
use crate::engine::{ASCENT, ASCENT_PARALLEL, Engine, Run};
use crate::measurement::{Lead, Measurement};
use crate::table::{Table, optional};

const RECURSIONS: Engine = Engine::ours("ours-recursions", "");
const TARGET: f64 = 2.0;

pub fn run(bench: &mut Bench) -> Result<()> {
    let mut table = Table::new(
        "Other recursions",
        "The lead is over the faster of serial and parallel Ascent.",
        &[
            "Workload",
            "Shape",
            "Rows",
            "datalog!",
            "Ascent",
            "Ascent, parallel",
            "Lead",
        ],
    );
    for (name, shape) in [
        ("non-linear", "two recursive atoms"),
        ("hops", "computes `n + 1`"),
        ("labelled", "three columns"),
        ("windows", "three columns that shift"),
        ("lockstep", "four columns"),
        ("squares", "4-cycles of a sparse graph"),
        ("near", "three steps from many sources"),
    ] {
        if !bench.wants(name) {
            continue;
        }
        let Some(ours) = bench.measure(RECURSIONS, Run::of(name))? else {
            continue;
        };
        let peers = [
            bench.measure(ASCENT, Run::of(name))?,
            bench.measure(ASCENT_PARALLEL, Run::of(name))?,
        ];
        bench.agree(name, peers.iter().flatten().chain([&ours]));
        let lead = Lead::in_time(&ours, peers.iter().flatten());
        let rows = optional(ours.answer.as_ref().map(bench_common::Answer::rows));
        let [serial, parallel] = peers.map(|peer| optional(peer.as_ref().map(Measurement::time)));
        table.judged(
            [
                name.to_owned(),
                shape.to_owned(),
                rows,
                ours.time(),
                serial,
                parallel,
                optional(lead),
            ],
            &format!("≥ {TARGET}×"),
            lead.map(|lead| lead.reaches(TARGET)),
        );
    }
    bench.print(table)
}
