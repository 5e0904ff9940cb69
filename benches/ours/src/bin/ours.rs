//! The main workloads, written as a user would write them: no rule carries a hint.

#[path = "../../../../examples/borrow_check/rules.rs"]
mod rules;

use std::hint::black_box;
use std::process::ExitCode;

use anyhow::Result;
use bench_common::borrow_check::{Errors, facts};
use bench_common::workloads::TINY_RUNS;
use bench_common::{Answer, Job, serve};
use datalog_runtime::datalog;

fn main() -> ExitCode {
    serve(&[
        ("tc", tc),
        ("sg", sg),
        ("triangles", triangles),
        ("reach", reach),
        ("sssp", sssp),
        ("andersen", andersen),
        ("cspa", cspa),
        ("borrow-check", borrow_check),
        ("tiny", tiny),
    ])
}

datalog! {
    struct Closure;
    input edge(u32, u32);
    output path(u32, u32);
    path(x, y) :- edge(x, y);
    path(x, z) :- path(x, y), edge(y, z);
}

fn tc(job: &mut Job) -> Result<Answer> {
    let program = Closure {
        edge: job.input()?.edge,
    };
    Ok(Answer::of(job.time(|| program.run())?.path.iter()))
}

fn tiny(job: &mut Job) -> Result<Answer> {
    let edge = job.input()?.edge;
    let model = job.time_each(TINY_RUNS, || {
        Closure {
            edge: black_box(edge.clone()),
        }
        .run()
    })?;
    Ok(Answer::of(model.path.iter()))
}

fn sg(job: &mut Job) -> Result<Answer> {
    datalog! {
        struct SameGeneration;
        input edge(u32, u32);
        output sg(u32, u32);
        sg(x, y) :- edge(p, x), edge(p, y), x != y;
        sg(x, y) :- edge(a, x), sg(a, b), edge(b, y);
    }
    let program = SameGeneration {
        edge: job.input()?.edge,
    };
    Ok(Answer::of(job.time(|| program.run())?.sg.iter()))
}

fn triangles(job: &mut Job) -> Result<Answer> {
    datalog! {
        struct Triangles;
        input edge(u32, u32);
        output triangle(u32, u32, u32);
        triangle(a, b, c) :- edge(a, b), edge(b, c), edge(a, c);
    }
    let program = Triangles {
        edge: job.input()?.edge,
    };
    Ok(Answer::of(job.time(|| program.run())?.triangle.iter()))
}

fn reach(job: &mut Job) -> Result<Answer> {
    datalog! {
        struct Reach;
        input edge(u32, u32);
        input source(u32);
        output reach(u32);
        reach(x) :- source(x);
        reach(y) :- reach(x), edge(x, y);
    }
    let input = job.input()?;
    let program = Reach {
        edge: input.edge,
        source: input.source,
    };
    Ok(Answer::of(job.time(|| program.run())?.reach.iter()))
}

fn sssp(job: &mut Job) -> Result<Answer> {
    datalog! {
        struct ShortestPaths;
        input edge(u32, u32, u32);
        input source(u32);
        output distance(node: u32, #[min] length: u32);
        distance(x, 0) :- source(x);
        distance(y, d + w) :- distance(x, d), edge(x, y, w);
    }
    let input = job.input()?;
    let program = ShortestPaths {
        edge: input.marked_edge,
        source: input.source,
    };
    Ok(Answer::of(job.time(|| program.run())?.distance.iter()))
}

fn andersen(job: &mut Job) -> Result<Answer> {
    datalog! {
        struct Andersen;
        include ours::andersen;
    }
    let input = job.input()?;
    let program = Andersen {
        address_of: input.address_of,
        assign: input.assign,
        load: input.load,
        store: input.store,
    };
    Ok(Answer::of(job.time(|| program.run())?.points_to.iter()))
}

fn cspa(job: &mut Job) -> Result<Answer> {
    datalog! {
        struct Aliases;
        input assign(u32, u32);
        input dereference(u32, u32);
        output value_flow(u32, u32);
        output memory_alias(u32, u32);
        output value_alias(u32, u32);
        value_flow(y, x), value_flow(x, x), value_flow(y, y) :- assign(y, x);
        memory_alias(x, x), memory_alias(y, y) :- assign(y, x);
        value_flow(x, y) :- assign(x, z), memory_alias(z, y);
        value_flow(x, y) :- value_flow(x, z), value_flow(z, y);
        memory_alias(x, w) :- dereference(y, x), value_alias(y, z), dereference(z, w);
        value_alias(x, y) :- value_flow(z, x), value_flow(z, y);
        value_alias(x, y) :- value_flow(z, x), memory_alias(z, w), value_flow(w, y);
    }
    let input = job.input()?;
    let program = Aliases {
        assign: input.assign,
        dereference: input.dereference,
    };
    let model = job.time(|| program.run())?;
    Ok(Answer::of(model.value_flow.iter())
        .and(model.memory_alias.iter())
        .and(model.value_alias.iter()))
}

fn borrow_check(job: &mut Job) -> Result<Answer> {
    let functions = job.functions(rules::BorrowCheck::from)?;
    let mut errors = Errors::default();
    job.time(|| {
        functions.into_iter().try_for_each(|program| {
            let model = program.run()?;
            errors.add_function(model.loan_error, model.subset_error, model.move_error);
            anyhow::Ok(())
        })
    })?;
    Ok(errors.answer())
}
