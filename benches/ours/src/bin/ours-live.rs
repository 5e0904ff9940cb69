//! Andersen's analysis with `#![incremental]`: its first load, and then commits of one fact each.

use std::process::{self, ExitCode};
use std::time::Instant;

use anyhow::Result;
use bench_common::input::{Random, modular_edges};
use bench_common::{Answer, Job, memory, serve};
use datalog_runtime::datalog;
use datalog_runtime::live::Input;

const COMMITS: u32 = 10_000;

datalog! {
    #![incremental]
    struct Andersen;
    input address_of(u32, u32);
    input assign(u32, u32);
    input load(u32, u32);
    input store(u32, u32);
    output points_to(u32, u32);
    points_to(y, x) :- address_of(y, x);
    points_to(y, x) :- assign(y, z), points_to(z, x);
    points_to(y, w) :- load(y, x), points_to(x, z), points_to(z, w);
    points_to(z, w) :- store(y, x), points_to(y, z), points_to(x, w);
}

fn main() -> ExitCode {
    serve(&[("andersen:run", run), ("andersen:live", live)])
}

fn program(job: &Job) -> Result<Andersen> {
    let input = job.input()?;
    Ok(Andersen {
        address_of: input.address_of,
        assign: input.assign,
        load: input.load,
        store: input.store,
    })
}

fn run(job: &mut Job) -> Result<Answer> {
    let program = program(job)?;
    Ok(Answer::of(job.time(|| program.run())?.points_to.iter()))
}

/// Times the first load. For each commit it prints the seconds and the resident MB.
fn live(job: &mut Job) -> Result<Answer> {
    let program = program(job)?;
    let mut live = job.time(|| program.live())?;
    let present = [
        &program.address_of,
        &program.assign,
        &program.load,
        &program.store,
    ];
    let variables = program
        .assign
        .iter()
        .map(|&(y, _)| y + 1)
        .max()
        .unwrap_or(1);
    let mut random = Random(1);
    // Every other fact is drawn from the input, and the rest as the input was drawn.
    for (number, mut fact) in (0..).zip(modular_edges(2, variables, COMMITS / 2, 200)) {
        let relation = number / 2 % present.len();
        if number % 2 == 0 {
            let rows = present[relation];
            fact = rows[random.below(rows.len().try_into()?) as usize];
        }
        for _ in ["do", "undo"] {
            let start = Instant::now();
            toggle(
                [
                    &mut live.address_of,
                    &mut live.assign,
                    &mut live.load,
                    &mut live.store,
                ][relation],
                fact,
            );
            live.commit()?;
            let seconds = start.elapsed().as_secs_f64();
            println!(
                "commit {seconds} {}",
                memory::resident_mb(process::id()).unwrap_or(f64::NAN)
            );
        }
    }
    Ok(Answer::of(live.model().points_to.iter()))
}

fn toggle(input: &mut Input<(u32, u32)>, fact: (u32, u32)) {
    if !input.remove(&fact) {
        input.insert(fact);
    }
}
