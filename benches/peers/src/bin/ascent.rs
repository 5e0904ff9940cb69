//! The workloads in serial Ascent.
#![allow(clippy::all, clippy::pedantic, reason = "Ascent's expansion")]

#[path = "../ascent/borrow_check.rs"]
mod borrow_check;
#[path = "../ascent/shared.rs"]
mod shared;

use std::hint::black_box;
use std::process::ExitCode;

use anyhow::Result;
use ascent::{Dual, ascent as program};
use bench_common::workloads::TINY_RUNS;
use bench_common::{Answer, Job, Program, serve};

fn main() -> ExitCode {
    let own: &[(&str, Program)] = &[
        ("sssp", sssp),
        ("tiny", tiny),
        ("borrow-check", borrow_check::borrow_check),
    ];
    serve(&[shared::PROGRAMS, own].concat())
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
        edge: input.marked_edge,
        source: shared::single_column(input.source),
        ..Rules::default()
    };
    job.time(|| rules.run());
    Ok(Answer::of(
        rules
            .distance
            .iter()
            .map(|&(node, Dual(length))| (node, length)),
    ))
}

fn tiny(job: &mut Job) -> Result<Answer> {
    program! {
        struct Rules;
        relation edge(u32, u32);
        relation path(u32, u32);
        path(x, y) <-- edge(x, y);
        path(x, z) <-- path(x, y), edge(y, z);
    }
    let edge = job.input()?.edge;
    let path = job.time_each(TINY_RUNS, || {
        let mut rules = Rules {
            edge: black_box(edge.clone()),
            ..Rules::default()
        };
        rules.run();
        rules.path
    });
    Ok(Answer::of(path))
}
