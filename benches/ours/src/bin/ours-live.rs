//! Andersen's analysis with `#![incremental]`: its first load, and then commits of one fact each.

use std::process::{self, ExitCode};
use std::time::Instant;

use anyhow::Result;
use bench_common::input::{Random, modular_edges};
use bench_common::{Answer, Job, memory, serve};
use datalog_runtime::datalog;
use datalog_runtime::live::Input;

/// In each pass, each fact is one commit and its undoing another.
const FACTS: u32 = 1_000;
const PASSES: u32 = 5;

datalog! {
    #![incremental]
    struct Andersen;
    include ours::andersen;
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

/// Times the first load. It prints the seconds of each commit, and the resident MB after each pass.
fn live(job: &mut Job) -> Result<Answer> {
    let program = program(job)?;
    let mut live = job.time(|| program.live())?;
    let facts = facts(&program)?;
    for _ in 0..PASSES {
        for &(relation, fact) in facts.iter().flat_map(|edit| [edit; 2]) {
            let start = Instant::now();
            let inputs = [
                &mut live.address_of,
                &mut live.assign,
                &mut live.load,
                &mut live.store,
            ];
            toggle(inputs[relation], fact);
            live.commit()?;
            println!("commit {}", start.elapsed().as_secs_f64());
        }
        if let Some(resident) = memory::resident_mb(process::id()) {
            println!("resident {resident}");
        }
    }
    Ok(Answer::of(live.model().points_to.iter()))
}

/// With the number of its relation. Every other one is in the input, and the rest are drawn as the input was.
fn facts(program: &Andersen) -> Result<Vec<(usize, (u32, u32))>> {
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
    let mut facts = Vec::new();
    for (number, mut fact) in modular_edges(2, variables, FACTS, 200)
        .into_iter()
        .enumerate()
    {
        let relation = number / 2 % present.len();
        if number % 2 == 0 {
            let rows = present[relation];
            fact = rows[random.below(rows.len().try_into()?) as usize];
        }
        facts.push((relation, fact));
    }
    Ok(facts)
}

fn toggle(input: &mut Input<(u32, u32)>, fact: (u32, u32)) {
    if !input.remove(&fact) {
        input.insert(fact);
    }
}
