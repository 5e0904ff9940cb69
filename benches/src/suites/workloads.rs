//! The main table: every stratified workload beside every peer.

use std::time::Duration;

use anyhow::Result;

use crate::bench::Bench;
use crate::engine::{ASCENT, ASCENT_PARALLEL, CREPE, DATAFROG, Engine, OURS, POLONIUS, Run};
use crate::measurement::{Lead, Measurement};
use crate::table::{self, Table};
use crate::{chart, souffle};

struct Target {
    workload: &'static str,
    /// How many times faster than the fastest peer.
    speed: f64,
    /// How many times leaner than the leanest peer in Rust.
    memory: f64,
    /// The peer that is usually fastest. It runs first, and is waited for.
    favourite: Engine,
    /// The right sizes of the outputs, where they do not depend on the compiler.
    sizes: &'static [u64],
}

const fn target(
    workload: &'static str,
    speed: f64,
    memory: f64,
    favourite: Engine,
    sizes: &'static [u64],
) -> Target {
    Target {
        workload,
        speed,
        memory,
        favourite,
        sizes,
    }
}

#[rustfmt::skip]
const TARGETS: &[Target] = &[
    target("tc-dense",     15.0, 2.0, DATAFROG, &[24_681_023]),
    target("tc-roads",     20.0, 2.0, DATAFROG, &[80_498_014]),
    target("sg",           80.0, 2.0, DATAFROG, &[15_018_986]),
    target("triangles",     1.5, 1.0, DATAFROG, &[1_612_010]),
    target("reach",         1.3, 1.0, DATAFROG, &[1_986_081]),
    target("chain",         5.0, 1.0, DATAFROG, &[1_000_001]),
    target("sssp",          8.0, 1.0, ASCENT,   &[992_999]),
    target("andersen",      4.0, 1.0, DATAFROG, &[6_009_525]),
    target("cspa",          4.0, 1.0, DATAFROG, &[399_461, 233_745, 1_484_897]),
    target("borrow-check",  4.0, 1.0, ASCENT,   &[]),
];

/// Quick checks of every engine's answer. They run only when named, and have no target.
#[rustfmt::skip]
const CHECKS: &[Target] = &[
    target("tc-small", 0.0, 0.0, DATAFROG, &[146_120]),
    target("sg-small", 0.0, 0.0, DATAFROG, &[285_431]),
];

const MEAN_TARGET: f64 = 8.0;
const RUST_PEERS: [Engine; 5] = [DATAFROG, ASCENT, ASCENT_PARALLEL, CREPE, POLONIUS];
const COLUMNS: [(&str, &str); 7] = [
    (OURS.binary, "datalog!"),
    (DATAFROG.binary, "datafrog"),
    (ASCENT.binary, "Ascent"),
    (ASCENT_PARALLEL.binary, "Ascent, parallel"),
    (CREPE.binary, "Crepe"),
    (POLONIUS.binary, "polonius-engine"),
    (souffle::LABEL, "Soufflé"),
];

pub fn names() -> impl Iterator<Item = &'static str> {
    TARGETS.iter().map(|target| target.workload)
}

pub fn run(bench: &mut Bench) -> Result<()> {
    let header = [&["Workload"][..], &COLUMNS.map(|(_, name)| name), &["Lead"]].concat();
    let mut times = Table::new(
        "Time",
        "From rows in memory to the fixpoint, indexing included. The lead is the fastest peer's time \
         over ours. The borrow check runs on one thread.",
        &header,
    );
    let mut memory = Table::new(
        "Peak memory",
        "Of the whole process, input included. The lead is the leanest Rust peer's memory over ours.",
        &header,
    );
    let (mut leads, mut lines, mut unchecked) = (Vec::new(), Vec::new(), Vec::new());
    let checks: Vec<_> = CHECKS
        .iter()
        .filter(|check| bench.settings.names_workload(check.workload))
        .collect();
    for target in TARGETS.iter().chain(checks) {
        if !bench.wants(target.workload) {
            continue;
        }
        let Some(runs) = race(bench, target)? else {
            continue;
        };
        let (ours, peers) = (&runs[0], &runs[1..]);
        if runs.iter().filter(|run| run.finished()).count() < 2 {
            unchecked.push(target.workload);
        }
        let lead = Lead::in_time(ours, peers);
        let leanness = Lead::in_memory(
            ours,
            peers.iter().filter(|peer| peer.label != souffle::LABEL),
        );
        add_row(
            &mut times,
            target.workload,
            &runs,
            Measurement::time,
            lead,
            target.speed,
        );
        add_row(
            &mut memory,
            target.workload,
            &runs,
            Measurement::memory,
            leanness,
            target.memory,
        );
        leads.extend(lead.filter(|_| target.speed > 0.0));
        lines.push(chart::Line {
            workload: target.workload,
            runs,
            remark: table::optional(lead),
        });
    }
    if !unchecked.is_empty() {
        let names = unchecked.join(", ");
        bench.note(format!(
            "No checksum was compared, as fewer than two engines finished: {names}."
        ));
    }
    if leads.len() > 1 {
        let name = format!("geometric mean of {}", leads.len());
        add_row(
            &mut times,
            &name,
            &[],
            Measurement::time,
            Lead::geometric_mean(&leads),
            MEAN_TARGET,
        );
    }
    if !lines.is_empty() {
        std::fs::write(
            bench.settings.out.join("chart.svg"),
            chart::svg(&COLUMNS, &lines)?,
        )?;
    }
    bench.print(times)?;
    bench.print(memory)
}

/// Our run, then those of the peers. `None` if ours failed.
fn race(bench: &mut Bench, target: &Target) -> Result<Option<Vec<Measurement>>> {
    let name = target.workload;
    let run = Run {
        threads: (name == "borrow-check").then_some(1),
        ..Run::of(name)
    };
    let Some(ours) = bench.measure(OURS, run)? else {
        return Ok(None);
    };
    let enough = ours.seconds * target.speed * 1.05;
    let enough_mb = ours.peak_mb.unwrap_or(0.0) * target.memory;
    let mut runs = vec![ours];
    runs.extend(bench.measure(
        target.favourite,
        Run {
            limit: Some(bench.settings.long_limit()),
            ..run
        },
    )?);

    // The others run past the limit while they could still change a verdict.
    let decisive = runs
        .get(1)
        .map_or(enough, |favourite| favourite.seconds.min(enough));
    let limit =
        Duration::from_secs_f64(decisive).clamp(bench.settings.limit, bench.settings.long_limit());
    for peer in RUST_PEERS
        .into_iter()
        .filter(|peer| peer.binary != target.favourite.binary)
    {
        let finished = runs[1..].iter().filter(|run| run.finished());
        let spared_below_mb = finished
            .filter_map(|run| run.peak_mb)
            .fold(enough_mb, f64::min);
        runs.extend(bench.measure(
            peer,
            Run {
                limit: Some(limit),
                spared_below_mb,
                ..run
            },
        )?);
    }
    match souffle::measure(bench, name, limit) {
        Ok(run) => runs.extend(run),
        Err(error) => bench.fault(format!("{name}, Soufflé: {error:#}")),
    }

    bench.agree(name, &runs);

    if let Some(answer) = &runs[0].answer
        && !target.sizes.is_empty()
        && answer.sizes != target.sizes
    {
        bench.fault(format!(
            "{name}: we derive {:?} rows, not {:?}",
            answer.sizes, target.sizes
        ));
    }
    Ok(Some(runs))
}

fn add_row(
    table: &mut Table,
    name: &str,
    runs: &[Measurement],
    cell: fn(&Measurement) -> String,
    lead: Option<Lead>,
    target: f64,
) {
    let engines = COLUMNS
        .map(|(label, _)| table::optional(runs.iter().find(|run| run.label == label).map(cell)));
    let cells = [name.to_owned()]
        .into_iter()
        .chain(engines)
        .chain([table::optional(lead)]);
    if target > 0.0 {
        table.judged(
            cells,
            &format!("≥ {target}×"),
            lead.map(|lead| lead.reaches(target)),
        );
    } else {
        table.row(cells);
    }
}
