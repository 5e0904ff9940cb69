//! What `#![incremental]` costs at first, and what it saves on each change.

use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::bench::Bench;
use crate::engine::{Engine, Run};
use crate::measurement::Measurement;
use crate::process::output_of;
use crate::table::{Table, ratio, time};

const LIVE: Engine = Engine::ours("ours-live", "differential");
const LEAST_LEAD: f64 = 50.0;
const MOST_GROWTH: f64 = 1.05;

pub fn run(bench: &mut Bench) -> Result<()> {
    if !bench.wants("andersen") {
        return Ok(());
    }
    let Some(fresh) = bench.measure(LIVE, Run::of("andersen:run"))? else {
        return Ok(());
    };
    let printed = output_of(Command::new(LIVE.build()?.path).arg("andersen:live"))?;
    let load = Measurement::of(
        "live",
        printed
            .lines()
            .last()
            .context("it printed nothing")?
            .parse()?,
    );
    bench.agree("andersen", [&fresh, &load]);
    let (mut seconds, resident) = (figures(&printed, "commit "), figures(&printed, "resident "));
    let commits = seconds.len();
    ensure!(commits > 0, "it printed no commits");
    seconds.sort_by(f64::total_cmp);

    let mut table = Table::new(
        "Live updates",
        &format!(
            "`andersen` with `#![incremental]`: one first load, then {commits} commits. Each inserts or \
             removes one fact, and every second one undoes the one before. They make several passes over the \
             same facts, since the allocator keeps what the largest change needed."
        ),
        &["Step", "Time", "`run()` takes", "Memory"],
    );
    let row = |step: &str, seconds: f64, memory: String| {
        [
            step.to_owned(),
            time(seconds),
            ratio(fresh.seconds / seconds),
            memory,
        ]
    };
    table.row(row("`run()`", fresh.seconds, fresh.memory()));
    table.row(row("First load", load.seconds, load.memory()));
    let median = seconds[commits / 2];
    let is_fast = fresh.seconds / median >= LEAST_LEAD;
    table.judged(
        row("Median commit", median, String::new()),
        &format!("≥ {LEAST_LEAD}×"),
        Some(is_fast.into()),
    );
    table.row(row(
        "99th percentile",
        seconds[commits * 99 / 100],
        String::new(),
    ));
    table.row(row("Slowest commit", seconds[commits - 1], String::new()));
    if let [first, .., last] = resident[..] {
        let memory = format!("{first:.0} MB to {last:.0} MB");
        let cells = [
            "First pass to last".to_owned(),
            String::new(),
            String::new(),
            memory,
        ];
        table.judged(
            cells,
            &format!("≤ {MOST_GROWTH}×"),
            Some((last <= first * MOST_GROWTH).into()),
        );
    }
    bench.print(table)
}

fn figures(printed: &str, label: &str) -> Vec<f64> {
    let figure = |line: &str| line.strip_prefix(label)?.parse().ok();
    printed.lines().filter_map(figure).collect()
}
