//! What the loader's checks and conversions cost.

use anyhow::Result;

use crate::bench::Bench;
use crate::engine::{Engine, Run};
use crate::table::{Table, ratio};

const FILES: Engine = Engine::ours("ours-files", "files");
const MOST_TIME: f64 = 2.0;

pub fn run(bench: &mut Bench) -> Result<()> {
    if !bench.wants("reach") {
        return Ok(());
    }
    let mut table = Table::new(
        "Loading",
        "The edges of reach, from a file in the page cache. The plain loop reads the whole file, splits each line and parses its two numbers.",
        &["Format", "`load`", "Plain loop", "Time over the loop's"],
    );
    for format in ["facts", "csv"] {
        let name = format!("reach:{format}");
        let load = bench.measure(FILES, Run::of(&name))?;
        let plain = bench.measure(FILES, Run::of(&format!("{name}-plain")))?;
        let (Some(load), Some(plain)) = (load, plain) else {
            continue;
        };
        bench.agree(&name, [&load, &plain]);
        let time = load.seconds / plain.seconds;
        table.judged(
            [format!(".{format}"), load.time(), plain.time(), ratio(time)],
            &format!("< {MOST_TIME}×"),
            Some((time < MOST_TIME && load.finished()).into()),
        );
    }
    bench.print(table)
}
