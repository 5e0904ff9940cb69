//! The same closure over other column types.

use anyhow::Result;

use crate::bench::Bench;
use crate::engine::{Engine, Run};
use crate::table::{Table, optional, ratio};

const TYPES: Engine = Engine::ours("ours-types", "");
const MOST_TIME: f64 = 1.5;
/// "No more", with room for the allocator's noise.
const MOST_MEMORY: f64 = 1.05;

pub fn run(bench: &mut Bench) -> Result<()> {
    if !bench.wants("tc-dense") {
        return Ok(());
    }
    let mut table = Table::new(
        "Column types",
        "tc-dense with its nodes renamed. In u32-max, one node is `u32::MAX`.",
        &[
            "Type",
            "Time",
            "Peak memory",
            "Time over u32's",
            "Memory over u32's",
        ],
    );
    let Some(base) = bench.measure(TYPES, Run::of("tc-dense:u32"))? else {
        return Ok(());
    };
    table.row(["u32".to_owned(), base.time(), base.memory()]);
    for variant in ["sparse-u64", "newtype", "string", "u32-max"] {
        let name = format!("tc-dense:{variant}");
        let Some(run) = bench.measure(TYPES, Run::of(&name))? else {
            continue;
        };
        bench.agree(&name, [&base, &run]);
        let time = run.seconds / base.seconds;
        let memory = run
            .peak_mb
            .zip(base.peak_mb)
            .map(|(peak, base)| peak / base);
        let (target, met) = if variant == "u32-max" {
            (
                format!("memory ≤ {MOST_MEMORY}×"),
                memory.map(|memory| memory <= MOST_MEMORY),
            )
        } else {
            (format!("time ≤ {MOST_TIME}×"), Some(time <= MOST_TIME))
        };
        table.judged(
            [
                variant.to_owned(),
                run.time(),
                run.memory(),
                ratio(time),
                optional(memory.map(ratio)),
            ],
            &target,
            met.map(|met| (met && run.finished()).into()),
        );
    }
    bench.print(table)
}
