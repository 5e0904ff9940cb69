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
    let (mut seconds, resident): (Vec<f64>, Vec<f64>) = printed.lines().filter_map(commit).unzip();
    let commits = seconds.len();
    ensure!(commits > 0, "it printed no commits");
    seconds.sort_by(f64::total_cmp);

    let mut table = Table::new(
        "Live updates",
        &format!(
            "`andersen` with `#![incremental]`: one first load, then {commits} commits. Each inserts or \
             removes one fact, and every second one undoes the one before."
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
    let (first, last) = (resident[0], resident[commits - 1]);
    if !first.is_nan() {
        let memory = format!("{first:.0} MB to {last:.0} MB");
        let cells = [
            "First to last commit".to_owned(),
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

/// Its seconds, and the resident MB after it.
fn commit(line: &str) -> Option<(f64, f64)> {
    let (seconds, resident) = line.strip_prefix("commit ")?.split_once(' ')?;
    Some((seconds.parse().ok()?, resident.parse().ok()?))
}
