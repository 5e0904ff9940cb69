//! Programs for `wasm32-unknown-unknown`, which has no clock and no threads. `check.mjs` calls them under Node.

#![allow(unsafe_code, reason = "`no_mangle` exports a function")]

use std::time::Duration;

use datalog_runtime::{Error, Options, Profiler, datalog};

datalog! {
    #![explain]
    struct Reach;
    input edge(u32, u32);
    output path(u32, u32);
    output label(String, usize);
    path(x, y) :- edge(x, y);
    path(x, z) :- path(x, y), edge(y, z);
    label(format!("n{x}"), n) :- edge(x, _), let n = count() over { path(x, _) };
    query from(x: u32) -> (y: u32) :- path(x, y);
}

fn chain(edges: u32) -> Reach {
    Reach {
        edge: (0..edges).map(|x| (x, x + 1)).collect(),
    }
}

#[unsafe(no_mangle)]
extern "C" fn paths(edges: u32) -> usize {
    chain(edges).run().unwrap().path.len()
}

#[unsafe(no_mangle)]
extern "C" fn answers(edges: u32) -> usize {
    chain(edges).queries().from(1).unwrap().len()
}

#[unsafe(no_mangle)]
extern "C" fn proof_height(edges: u32) -> usize {
    let proofs = chain(edges).explain().unwrap();
    proofs.path(&(0, edges)).unwrap().height()
}

#[unsafe(no_mangle)]
extern "C" fn profiled_rows(edges: u32) -> u64 {
    let profiler = Profiler::new();
    chain(edges)
        .run_with(&Options::new().profile(&profiler))
        .unwrap();
    profiler.report().relations.iter().map(|it| it.rows).sum()
}

#[unsafe(no_mangle)]
extern "C" fn limits_act(edges: u32) -> bool {
    let stop = |options: Options| chain(edges).run_with(&options).unwrap_err();
    matches!(stop(Options::new().row_limit(1000)), Error::RowLimit { .. })
        && matches!(
            stop(Options::new().memory_limit(1 << 16)),
            Error::MemoryLimit { .. }
        )
        && stop(Options::new().time_limit(Duration::from_secs(9))) == Error::NoClock
}
