//! Each test runs a program in Crepe and its translation, and compares their rows.

// Crepe's generated code.
#![allow(clippy::pedantic, unused_variables)]

use std::collections::BTreeSet;

use crepe::crepe;
use datalog_runtime::datalog;

crepe! {
    @input
    struct Edge(u32, u32);
    @output
    struct Found(&'static str, u32, u32);
    struct Source(u32);

    Source(x) <- Edge(x, _);
    Found("sink", x, y) <- Edge(x, y), !Source(y);
    Found("step", x, x + 1) <- Edge(x, _), Edge(x, (x + 1));
    Found("even", x, y) <- Edge(x, _), let Some(n) = x.checked_sub(1), for y in 0..n, (y % 2 == 0);
    Found("shadowed", x, y) <- Edge(x, y), let y = x + 1;
}

datalog! {
    struct Ours;
    input edge(u32, u32);
    output found(&'static str, u32, u32);
    output compared(u32, u32);
    relation source(u32);

    source(x) :- edge(x, _);
    found("sink", x, y) :- edge(x, y), !source(y);
    found("step", x, x + 1) :- edge(x, _), edge(x, x + 1);
    found("even", x, y) :- edge(x, _), let Some(n) = x.checked_sub(1), for y in 0..n, y % 2 == 0;
    found("shadowed", x, y) :- edge(x, _), let y = x + 1;
    compared(x, y) :- edge(x, y), let y = x + 1;
}

#[test]
fn the_rows_agree_once_a_shadowed_variable_has_a_name_of_its_own() {
    let edges = [(0, 1), (0, 2), (1, 3), (3, 4), (7, 9)];
    let mut runtime = Crepe::new();
    runtime.extend(edges.map(|(x, y)| Edge(x, y)));
    let theirs: BTreeSet<_> = runtime
        .run()
        .0
        .iter()
        .map(|it| (it.0, it.1, it.2))
        .collect();
    let ours = Ours { edge: edges.into() }.run().unwrap();
    assert_eq!(BTreeSet::from(ours.found), theirs);
    assert!(theirs.contains(&("shadowed", 7, 8)));
    assert_eq!(ours.compared.sorted(), [(0, 1), (3, 4)]);
}
