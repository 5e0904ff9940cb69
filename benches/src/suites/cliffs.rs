//! Ordinary rules that a plain join would take quadratic time over.

use std::process::Command;

use anyhow::{Result, bail};

use crate::bench::Bench;
use crate::engine::Engine;
use crate::process::output_of;
use crate::table::{Table, ratio, time};

const MOST_GROWTH: f64 = 25.0;

pub fn run(bench: &mut Bench) -> Result<()> {
    if !bench.settings.picks_workload("cliffs") {
        return Ok(());
    }
    let mut table = Table::new(
        "Cliffs",
        "The least of five runs on one thread, with the making of the input.",
        &["Case", "At N", "At 10 N", "Growth"],
    );
    let binary = Engine::ours("ours-cliffs", "").build()?.path;
    for line in output_of(Command::new(binary).env("RAYON_NUM_THREADS", "1"))?.lines() {
        let [name, small, large] = line.split(' ').collect::<Vec<_>>()[..] else {
            bail!("expected a name and two times, found `{line}`");
        };
        let (small, large): (f64, f64) = (small.parse()?, large.parse()?);
        let cells = [
            name.to_owned(),
            time(small),
            time(large),
            ratio(large / small),
        ];
        table.judged(
            cells,
            &format!("≤ {MOST_GROWTH}×"),
            Some((large <= MOST_GROWTH * small).into()),
        );
    }
    bench.print(table)
}
