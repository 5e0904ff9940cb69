//! The workloads in parallel Ascent.
#![allow(clippy::all, clippy::pedantic, reason = "Ascent's expansion")]

#[path = "../ascent/shared.rs"]
mod shared;

use std::process::ExitCode;

use anyhow::Result;
use ascent::{Dual, ascent_par as program};
use bench_common::{Answer, Job, serve};

fn main() -> ExitCode {
    serve(&[shared::PROGRAMS, &[("sssp", sssp)]].concat())
}

fn sssp(job: &mut Job) -> Result<Answer> {
    program! {
        struct Rules;
        relation edge(u32, u32, u32);
        relation source(u32);
        lattice distance(u32, Dual<u32>);
        distance(x, Dual(0)) <-- source(x);
        distance(y, Dual(d + w)) <-- distance(x, ?Dual(d)), edge(x, y, w);
    }
    let input = job.input()?;
    let mut rules = Rules {
        edge: shared::rows(input.marked_edge),
        source: shared::single_column(input.source),
        ..Rules::default()
    };
    job.time(|| rules.run());
    Ok(Answer::of(rules.distance.iter().map(|row| {
        let (node, Dual(length)) = *row.read().expect("the run did not panic");
        (node, length)
    })))
}
