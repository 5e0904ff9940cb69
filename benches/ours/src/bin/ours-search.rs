//! Searches with guesses, counts and objectives. Each answers with its least cost, or with a number of models.

use std::process::ExitCode;

use anyhow::{Context, Result, ensure};
use bench_common::searches::edges;
use bench_common::{Answer, Job, serve};
use datalog_runtime::datalog;

fn main() -> ExitCode {
    serve(&[
        ("packages", packages),
        ("cover", cover),
        ("colouring", colouring),
        ("loop", long_loop),
    ])
}

fn answer(number: impl TryInto<u32>) -> Result<Answer> {
    Ok(Answer::of([vec![
        number.try_into().ok().context("out of range")?,
    ]]))
}

fn packages(job: &mut Job) -> Result<Answer> {
    datalog! {
        #![semantics(stable)]
        struct Packages;
        input edge(u32, u32);
        output install(u32);
        relation package(u32);
        package(p) :- for p in 0..2000;
        #[guess] install(v) :- for v in 0..20_000;
        :- package(p), let n = count() over { for v in 10 * p..10 * p + 10, install(v) }, n != 1;
        :- edge(a, b), install(a), install(b);
        minimize sum(v % 10) over { install(v) };
    }
    let program = Packages {
        edge: edges("packages"),
    };
    answer(job.time(|| program.optimal())?.context("no model")?.1)
}

fn cover(job: &mut Job) -> Result<Answer> {
    datalog! {
        #![semantics(stable)]
        struct Cover;
        input edge(u32, u32);
        output chosen(u32);
        #[guess] chosen(x), chosen(y) :- edge(x, y);
        :- edge(x, y), !chosen(x), !chosen(y);
        minimize count() over { chosen(_) };
    }
    let program = Cover {
        edge: edges("cover"),
    };
    answer(job.time(|| program.optimal())?.context("no model")?.1)
}

fn colouring(job: &mut Job) -> Result<Answer> {
    datalog! {
        #![semantics(stable)]
        struct Colouring;
        input edge(u32, u32);
        relation node(u32);
        output colour(u32, u8);
        node(x), node(y) :- edge(x, y);
        #[guess] colour(x, c) :- node(x), for c in 0..4;
        :- node(x), let n = count() over { colour(x, _) }, n != 1;
        :- edge(x, y), colour(x, c), colour(y, c);
    }
    let program = Colouring {
        edge: edges("colouring"),
    };
    let model = job.time(|| program.models().next()).context("no model")??;
    let colour = |node| (0..4).find(|&it| model.colour.contains(&(node, it)));
    ensure!(
        program.edge.iter().all(|&(x, y)| colour(x) != colour(y)),
        "neighbours share a colour"
    );
    answer(1)
}

fn long_loop(job: &mut Job) -> Result<Answer> {
    datalog! {
        #![semantics(stable)]
        struct Loop;
        input edge(u32, u32);
        relation start();
        output reached(u32);
        #[guess] start();
        reached(0) :- start();
        reached(y) :- reached(x), edge(x, y);
        reached(x) :- reached(y), edge(x, y);
    }
    let program = Loop {
        edge: edges("loop"),
    };
    answer(
        job.time(|| program.models().collect::<Result<Vec<_>, _>>())?
            .len(),
    )
}
