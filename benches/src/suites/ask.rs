//! What queries save, what proofs and options cost, and how soon a limit stops a run.

use anyhow::Result;

use crate::bench::Bench;
use crate::engine::{Engine, Run};
use crate::table::{Table, ratio, time};

const ASK: Engine = Engine::ours("ours-ask", "");
const LEAST_LEAD: f64 = 100.0;
const LATEST_STOP: f64 = 0.1;

pub fn queries(bench: &mut Bench) -> Result<()> {
    if !bench.wants("tc-roads") {
        return Ok(());
    }
    let mut table = Table::new(
        "Queries",
        "`reachable(start)` on tc-roads: the mean over about 1,000 starts, on a handle that has answered once.",
        &["Recursion", "`run()`", "One call", "Lead"],
    );
    for side in ["left", "right"] {
        let whole = bench.measure(ASK, Run::of(&format!("tc-roads:{side}-run")))?;
        let call = bench.measure(ASK, Run::of(&format!("tc-roads:{side}-query")))?;
        let (Some(whole), Some(call)) = (whole, call) else {
            continue;
        };
        bench.agree(&format!("tc-roads:{side}-query"), [&whole, &call]);
        let lead = whole.seconds / call.seconds;
        table.judged(
            [side.to_owned(), whole.time(), call.time(), ratio(lead)],
            &format!("≥ {LEAST_LEAD}×"),
            Some((lead >= LEAST_LEAD && call.finished()).into()),
        );
    }
    bench.print(table)
}

pub fn control(bench: &mut Bench) -> Result<()> {
    let mut table = Table::new(
        "Limits",
        "From the end of a time limit of one second until `run_with` returns.",
        &["Runaway", "Late by", "Memory"],
    );
    for name in [
        "counter",
        "strings",
        "lattice",
        "product",
        "computed-product",
    ] {
        if bench.wants(name)
            && let Some(run) = bench.measure(ASK, Run::of(name))?
        {
            let delay = run.seconds - 1.0;
            table.judged(
                [name.to_owned(), time(delay), run.memory()],
                &format!("≤ {LATEST_STOP} s"),
                Some((delay <= LATEST_STOP).into()),
            );
        }
    }
    bench.print(table)?;

    let mut table = Table::new(
        "Options, proofs and a short query",
        "`short-call` is a query with 10 answers on 10 million edges. `deep-proof` explains a counter, and builds and prints a proof of 100,000 steps.",
        &["Run", "Time", "Memory"],
    );
    for name in [
        "tc-roads:left-run",
        "tc-roads:limited",
        "tc-roads:profiled",
        "tc-small:left-run",
        "tc-small:explained",
        "deep-proof",
        "short-call",
    ] {
        if let Some(run) = bench.measure(ASK, Run::of(name))? {
            table.row([name.to_owned(), run.time(), run.memory()]);
        }
    }
    bench.print(table)
}
