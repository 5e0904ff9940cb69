//! Proofs, a query and live updates on a real analysis, beside its plain run.

use std::process::Command;

use anyhow::Result;

use super::analyses::{build, rules, translator};
use crate::bench::Bench;
use crate::engine::Run;
use crate::measurement::Measurement;
use crate::process::output_of;
use crate::settings::root;
use crate::table::{Table, ratio};

const NAME: &str = "java-points-to";

/// A file of `analyses/drivers`, its input, what it times, and the most that may take beside `run()`.
const MODES: [(&str, &str, &str, Option<f64>); 4] = [
    ("explain", "javac", "`explain()` and one proof", Some(4.0)),
    (
        "query",
        "javac",
        "What one variable may point to, on a new handle",
        Some(3.0),
    ),
    ("load", "jar", "The first load of `live()`", None),
    (
        "commit",
        "jar",
        "One method's facts removed, and put back",
        None,
    ),
];

pub fn run(bench: &mut Bench) -> Result<()> {
    let Some(inputs) = bench.settings.analyses.clone() else {
        bench.note("Skipped the modes: they need `--analyses`.".to_owned());
        return Ok(());
    };
    let mut table = Table::new(
        "Other ways to evaluate",
        &format!("All on {NAME}."),
        &[
            "Work",
            "Input",
            "Time",
            "Over `run()`",
            "Memory",
            "That of `run()`",
        ],
    );
    for (driver, input, work, most) in MODES {
        if !bench.settings.picks_workload(NAME) {
            continue;
        }
        let mut measure = |driver: Option<&str>| -> Result<Option<Measurement>> {
            let file = driver.map(|it| {
                format!(
                    "--driver={}",
                    root()
                        .join(format!("analyses/drivers/{it}.rs.in"))
                        .display()
                )
            });
            let text = output_of(translator("ours").arg(rules(NAME)).args(file))?;
            let binary = format!("ours-{}", driver.unwrap_or(NAME));
            let mut command = Command::new(build(&format!("{binary}-mode"), &text)?);
            command
                .args(["analysis", "--facts"])
                .arg(inputs.join(input));
            let limit = bench.settings.long_limit();
            Ok(bench.measure_served(driver.unwrap_or("run"), &mut command, Run::of(input), limit))
        };
        let Some((plain, other)) = measure(None)?.zip(measure(Some(driver))?) else {
            continue;
        };
        bench.agree(driver, [&plain, &other]);
        let cost = other.seconds / plain.seconds;
        let cells = [
            work.to_owned(),
            input.to_owned(),
            other.time(),
            ratio(cost),
            other.memory(),
            plain.memory(),
        ];
        match most {
            Some(most) => table.judged(
                cells,
                &format!("≤ {most}×"),
                Some((other.finished() && cost <= most).into()),
            ),
            None => table.row(cells),
        }
    }
    bench.print(table)
}
