//! Recursions of other shapes than the linear closure of two columns.

use std::process::ExitCode;

use anyhow::Result;
use bench_common::workloads::MOST_HOPS;
use bench_common::{Answer, Job, serve};
use datalog_runtime::datalog;

fn main() -> ExitCode {
    serve(&[
        ("non-linear", non_linear),
        ("hops", hops),
        ("labelled", labelled),
        ("windows", windows),
        ("lockstep", lockstep),
        ("squares", squares),
        ("near", near),
    ])
}

fn non_linear(job: &mut Job) -> Result<Answer> {
    datalog! {
        struct NonLinear;
        input edge(u32, u32);
        output path(u32, u32);
        path(x, y) :- edge(x, y);
        path(x, z) :- path(x, y), path(y, z);
    }
    let program = NonLinear {
        edge: job.input()?.edge,
    };
    Ok(Answer::of(job.time(|| program.run())?.path.iter()))
}

/// Computes a value in the recursion: every length at which a walk reaches each node.
fn hops(job: &mut Job) -> Result<Answer> {
    datalog! {
        struct Hops;
        input edge(u32, u32);
        input source(u32);
        output hops(u32, u32);
        hops(x, 0) :- source(x);
        hops(y, n + 1) :- hops(x, n), edge(x, y), n < MOST_HOPS;
    }
    let input = job.input()?;
    let program = Hops {
        edge: input.edge,
        source: input.source,
    };
    Ok(Answer::of(job.time(|| program.run())?.hops.iter()))
}

/// Three columns: paths whose edges all have one label.
fn labelled(job: &mut Job) -> Result<Answer> {
    datalog! {
        struct Labelled;
        input edge(u32, u32, u32);
        output path(u32, u32, u32);
        path(x, y, label) :- edge(x, y, label);
        path(x, z, label) :- path(x, y, label), edge(y, z, label);
    }
    let program = Labelled {
        edge: job.input()?.marked_edge,
    };
    Ok(Answer::of(job.time(|| program.run())?.path.iter()))
}

/// Three columns, none of which stays in place: the last three nodes of every walk.
fn windows(job: &mut Job) -> Result<Answer> {
    datalog! {
        struct Windows;
        input edge(u32, u32);
        input source(u32);
        output window(u32, u32, u32);
        window(a, b, c) :- source(a), edge(a, b), edge(b, c);
        window(b, c, d) :- window(_, b, c), edge(c, d);
    }
    let input = job.input()?;
    let program = Windows {
        edge: input.edge,
        source: input.source,
    };
    Ok(Answer::of(job.time(|| program.run())?.window.iter()))
}

/// Four columns: where two walks of equal length start and end.
fn lockstep(job: &mut Job) -> Result<Answer> {
    datalog! {
        struct Lockstep;
        input edge(u32, u32);
        output lockstep(u32, u32, u32, u32);
        lockstep(a, b, x, y) :- edge(a, x), edge(b, y);
        lockstep(a, b, x, y) :- lockstep(a, b, u, v), edge(u, x), edge(v, y);
    }
    let program = Lockstep {
        edge: job.input()?.edge,
    };
    Ok(Answer::of(job.time(|| program.run())?.lockstep.iter()))
}

/// Cycles of four edges in a sparse graph.
fn squares(job: &mut Job) -> Result<Answer> {
    datalog! {
        struct Squares;
        input edge(u32, u32);
        output square(u32, u32, u32, u32);
        square(a, b, c, d) :- edge(a, b), edge(b, c), edge(c, d), edge(d, a);
    }
    let program = Squares {
        edge: job.input()?.edge,
    };
    Ok(Answer::of(job.time(|| program.run())?.square.iter()))
}

/// What lies within three steps of each of many sources.
fn near(job: &mut Job) -> Result<Answer> {
    datalog! {
        struct Near;
        input edge(u32, u32);
        input source(u32);
        output near(u32, u32, u32);
        near(s, s, 0) :- source(s);
        near(s, y, n + 1) :- near(s, x, n), n < 3, edge(x, y);
    }
    let input = job.input()?;
    let program = Near {
        edge: input.edge,
        source: input.source,
    };
    Ok(Answer::of(job.time(|| program.run())?.near.iter()))
}
