//! Limits act inside a step of the dataflow.

use std::time::Duration;

use datalog_runtime::{Error, Options, datalog};

datalog! {
    #![incremental]
    struct Runaway;
    input n(u32);
    input upto(u64);
    input idle(u64);
    output triple(u32, u32, u32);
    output number(u64);
    triple(x, y, z) :- n(x), n(y), n(z);
    number(x) :- upto(last), for x in 0..last;
    number(x) :- idle(last), for x in 0..last, x > last;
}

fn floods() -> [Runaway; 2] {
    [
        Runaway {
            n: (0..100_000).collect(),
            ..Runaway::new()
        },
        Runaway {
            upto: vec![u64::MAX],
            ..Runaway::new()
        },
    ]
}

#[test]
fn a_row_limit_stops_a_product_and_a_generator() {
    for program in floods() {
        let result = program.live_with(&Options::new().row_limit(1000));
        assert!(matches!(result, Err(Error::RowLimit { limit: 1000, .. })));
    }
}

#[test]
fn so_does_a_memory_limit() {
    for program in floods() {
        let result = program.live_with(&Options::new().memory_limit(1 << 20));
        assert!(matches!(result, Err(Error::MemoryLimit { .. })));
    }
}

#[test]
fn a_time_limit_stops_a_generator_that_gives_nothing() {
    let program = Runaway {
        idle: vec![u64::MAX],
        ..Runaway::new()
    };
    let result = program.live_with(&Options::new().time_limit(Duration::from_millis(50)));
    assert!(matches!(result, Err(Error::TimeLimit { .. })));
}
