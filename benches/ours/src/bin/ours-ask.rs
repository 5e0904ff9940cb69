//! Queries and proofs beside a whole run, and how soon a limit stops one.

use std::collections::BTreeSet;
use std::process::ExitCode;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use bench_common::{Answer, Job, serve};
use datalog_runtime::{Error, Options, Profiler, datalog};

const CALLS: usize = 1000;

fn main() -> ExitCode {
    serve(&[
        ("tc:left-run", |job| left::run(job, &Options::new())),
        ("tc:left-query", left::query),
        ("tc:right-run", |job| right::run(job, &Options::new())),
        ("tc:right-query", right::query),
        ("short-call", right::short_call),
        ("tc:limited", |job| {
            let options = Options::new().time_limit(Duration::MAX);
            left::run(job, &options.row_limit(u64::MAX))
        }),
        ("tc:profiled", |job| {
            left::run(job, &Options::new().profile(&Profiler::new()))
        }),
        ("tc:explained", explained),
        ("deep-proof", deep_proof),
        ("counter", counter),
        ("strings", strings),
        ("lattice", lattice),
        ("product", product),
        ("computed-product", computed_product),
    ])
}

/// Spread evenly over the edges.
fn starts(edges: &[(u32, u32)]) -> BTreeSet<u32> {
    let chosen = edges.iter().step_by(edges.len() / CALLS + 1);
    chosen.map(|edge| edge.0).collect()
}

/// So that a model can be compared with the answers to queries.
fn from_starts(edges: &[(u32, u32)], path: impl Iterator<Item = (u32, u32)>) -> Answer {
    let starts = starts(edges);
    Answer::of(path.filter(|(from, _)| starts.contains(from)))
}

macro_rules! closure {
    ($name:ident: $($recursion:tt)*) => {
        mod $name {
            use super::{Answer, Context, Job, Options, Result, datalog, from_starts, starts};

            datalog! {
                struct Closure;
                input edge(u32, u32);
                output path(u32, u32);
                path(x, y) :- edge(x, y);
                $($recursion)*;
                query reachable(start: u32) -> (to: u32) :- path(start, to);
            }

            pub fn run(job: &mut Job, options: &Options) -> Result<Answer> {
                let program = Closure { edge: job.input()?.edge };
                let model = job.time(|| program.run_with(options))?;
                Ok(from_starts(&program.edge, model.path.iter()))
            }

            /// Ten steps from the end of a long path.
            #[allow(dead_code, reason = "one spelling shows it")]
            pub fn short_call(job: &mut Job) -> Result<Answer> {
                let len = 10_000_000 / job.shrink;
                let program = Closure { edge: (0..len).map(|node| (node, node + 1)).collect() };
                let queries = program.queries();
                queries.reachable(len - 10)?;
                Ok(Answer::of(job.time_each(1000, || queries.reachable(len - 10))?))
            }

            pub fn query(job: &mut Job) -> Result<Answer> {
                let program = Closure { edge: job.input()?.edge };
                let (queries, starts) = (program.queries(), starts(&program.edge));
                queries.reachable(*starts.first().context("the graph is empty")?)?;
                let (mut waiting, mut answers) = (starts.iter(), Vec::new());
                job.time_each(u32::try_from(starts.len())?, || {
                    answers.extend(waiting.next().map(|&start| queries.reachable(start)));
                });
                let mut rows = Vec::new();
                for (&start, answer) in starts.iter().zip(answers) {
                    rows.extend(answer?.into_iter().map(|to| (start, to)));
                }
                Ok(Answer::of(rows))
            }
        }
    };
}

closure!(left: path(x, z) :- path(x, y), edge(y, z));
closure!(right: path(x, z) :- edge(x, y), path(y, z));

fn explained(job: &mut Job) -> Result<Answer> {
    datalog! {
        #![explain]
        struct Closure;
        input edge(u32, u32);
        output path(u32, u32);
        path(x, y) :- edge(x, y);
        path(x, z) :- path(x, y), edge(y, z);
    }
    let edge = job.input()?.edge;
    let program = Closure { edge };
    let proofs = job.time(|| program.explain())?;
    Ok(from_starts(&program.edge, proofs.model.path.iter()))
}

fn deep_proof(job: &mut Job) -> Result<Answer> {
    datalog! {
        #![explain]
        struct Counter;
        output n(u32);
        n(1);
        n(x + 1) :- n(x), x < 100_000;
    }
    let text = job.time(|| {
        let proof = Counter::new().explain()?.n(&100_000);
        anyhow::Ok(proof.context("it has no proof")?.to_string())
    })?;
    Ok(Answer::of([u32::try_from(text.lines().count())?]))
}

/// Each runs into a time limit of one second.
macro_rules! runaways {
    ($($name:ident { $($rules:tt)* })*) => {$(
        fn $name(job: &mut Job) -> Result<Answer> {
            datalog! {
                struct Runaway;
                input item(u64);
                $($rules)*
            }
            let program = Runaway { item: (0..100_000).collect() };
            let options = Options::new().time_limit(Duration::from_secs(1));
            let error = job.time(|| program.run_with(&options).err());
            ensure!(matches!(error, Some(Error::TimeLimit { .. })), "it gave {error:?}");
            Ok(Answer::of([0_u32]))
        }
    )*};
}

runaways! {
    counter { output n(u64); n(0); n(x + 1) :- n(x); }
    strings { output n(u64, String); n(0, ""); n(x + 1, x.to_string()) :- n(x, _); }
    lattice { output n(u64, #[min] u64); n(0, 0); n(x + 1, d + 2) :- n(x, d); }
    product { output n(u64, u64, u64); n(a, b, c) :- item(a), item(b), item(c); }
    computed_product { output n(u64, u64); n(a * 100_000 + b, a) :- item(a), item(b); }
}
