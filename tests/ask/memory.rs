//! `Options::memory_limit`. Each of these rules would fill any machine.

use std::collections::BTreeSet;

use datalog_runtime::{Error, Options, datalog};

const LIMIT: usize = 4 << 20;

fn options() -> Options {
    Options::new().memory_limit(LIMIT)
}

#[track_caller]
fn assert_stopped<T>(result: Result<T, Error>, relation: &str) {
    match result.map(drop) {
        Err(Error::MemoryLimit { limit, origin }) => {
            assert_eq!((limit, origin.relation), (LIMIT, relation))
        }
        other => panic!("{other:?}"),
    }
}

macro_rules! runaways {
    ($($name:ident: $columns:tt { $($rules:tt)* })*) => {$(
        #[test]
        fn $name() {
            datalog! {
                struct Runaway;
                input n(u64);
                output big $columns;
                $($rules)*
            }
            let program = Runaway { n: (0..50_000).collect() };
            assert_stopped(program.run_with(&options()), "big");
        }
    )*};
}

runaways! {
    a_product: (u64, u64, u64) { big(x, y, z) :- n(x), n(y), n(z); }
    a_generator: (u64, u64) { big(x, x) :- for x in 0..u64::MAX; }
    a_search: (u64) { big(0); big(x + 1000) :- big(x); }
    rounds: (u64, u64) { big(0, 0); big(y + 1, x + 2) :- big(x, y); }
    strings: (String) { big(x.to_string()) :- for x in 0..u64::MAX; }
    a_lattice: (u64, #[min] u64) { big(x % 10_000_000, x) :- for x in 0..u64::MAX; }
    a_collection: (usize) { big(all.len()) :- let all = collect(x + y) over { n(x), n(y) }; }
    a_mean: (bool) { big(middle > 0.0) :- let middle = mean(x + y) over { n(x), n(y) }; }
    a_distinct_count: (usize) { big(total) :- let total = count() over { for _x in 0..u64::MAX }; }
    the_results_of_groups: () { big() :- for x in 0..u64::MAX, let least = min(x) over { n(0) }, least > x; }
}

datalog! {
    #![explain]
    struct Reach;
    input edge(u32, u32);
    output path(u32, u32);
    path(x, y) :- edge(x, y);
    path(x, z) :- path(x, y), edge(y, z);
    query from(x: u32) -> (y: u32) :- path(x, y);
}

fn chain(edges: u32) -> Reach {
    Reach {
        edge: (0..edges).map(|x| (x, x + 1)).collect(),
    }
}

#[test]
fn a_run_that_fits_is_not_stopped_however_often_it_is_repeated() {
    let program = chain(1500);
    assert_eq!(
        program.run_with(&options()).unwrap().path.len(),
        1500 * 1501 / 2
    );
    let queries = program.queries_with(&options());
    let sizes: BTreeSet<usize> = (0..300).map(|x| queries.from(x).unwrap().len()).collect();
    assert_eq!(sizes, (1201..=1500).collect());
}

#[test]
fn proofs_count_too_and_the_error_names_the_rule() {
    assert_stopped(chain(1500).explain_with(&options()), "path");
    let error = chain(30_000).run_with(&options()).unwrap_err().to_string();
    assert!(
        error.starts_with("the memory limit of 4194304 bytes was passed in `path(x, z) :- "),
        "{error}"
    );
}
