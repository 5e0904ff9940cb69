//! Queries, and how little they compute.

use std::sync::atomic::{AtomicUsize, Ordering};

use datalog_runtime::{Column, Error, Options, Profiler, datalog};

fn chain(len: u32) -> Vec<(u32, u32)> {
    (0..len).map(|node| (node, node + 1)).collect()
}

fn assert_says(plan: &str, line: &str) {
    assert!(plan.contains(line), "no `{line}` in:\n{plan}");
}

datalog! {
    struct Closures;
    input edge(from: u32, to: u32);
    relation left(from: u32, to: u32);
    relation right(from: u32, to: u32);
    relation double(from: u32, to: u32);

    left(x, y), right(x, y), double(x, y) :- edge(x, y);
    left(x, z) :- left(x, y), edge(y, z);
    right(x, z) :- edge(x, y), right(y, z);
    double(x, z) :- double(x, y), double(y, z);

    query after_left(start: u32) -> (to: u32) :- left(start, to);
    query after_right(start: u32) -> (to: u32) :- right(start, to);
    query after_double(start: u32) -> (to: u32) :- double(start, to);
    query before_left(end: u32) -> (from: u32) :- left(from, end);
    query joined_left(a: u32, b: u32) :- left(a, b);
    query joined_double(a: u32, b: u32) :- double(a, b);
}

#[test]
fn every_spelling_of_a_closure_is_one_search() {
    // The closure has 200 million rows, and any square would pass the limit.
    let program = Closures {
        edge: chain(20_000),
    };
    let queries = program.queries_with(&Options::new().row_limit(70_000));
    let after: Vec<u32> = (8..=20_000).collect();
    assert_eq!(queries.after_left(7).unwrap().sorted(), after);
    assert_eq!(queries.after_right(7).unwrap().sorted(), after);
    assert_eq!(queries.after_double(7).unwrap().sorted(), after);
    assert_eq!(queries.before_left(19_000).unwrap().len(), 19_000);
    assert_eq!(queries.joined_left(3, 19_000), Ok(true));
    assert_eq!(queries.joined_double(3, 19_000), Ok(true));
    assert_eq!(queries.joined_double(19_000, 3), Ok(false));
    assert_says(Closures::plan(), "right: on demand by from, factored");
}

#[test]
fn cycles_end_and_unknown_arguments_find_nothing() {
    let program = Closures {
        edge: vec![(1, 2), (2, 3), (3, 1), (3, 4)],
    };
    let queries = program.queries();
    assert_eq!(queries.after_left(2).unwrap().sorted(), [1, 2, 3, 4]);
    assert_eq!(queries.after_right(2).unwrap().sorted(), [1, 2, 3, 4]);
    assert!(queries.after_right(u32::MAX).unwrap().is_empty());
    assert_eq!(queries.joined_left(77, 77), Ok(false));
}

#[test]
fn threads_share_a_handle_and_answers_outlive_it() {
    let program = Closures { edge: chain(100) };
    let queries = program.queries();
    let answers = std::thread::scope(|scope| {
        let queries = &queries;
        [10, 20, 30]
            .map(|start| scope.spawn(move || queries.after_right(start).unwrap()))
            .map(|thread| thread.join().unwrap())
    });
    drop(queries);
    drop(program);
    assert_eq!(answers.map(|answer| answer.len()), [90, 80, 70]);
}

#[test]
fn no_call_scans_an_input() {
    let starts = Closures::plan().lines().map(str::trim);
    let scans: Vec<&str> = starts.filter(|it| it.starts_with("all edge")).collect();
    // Those of `run`, which no call reaches.
    assert_eq!(scans.len(), 3, "{}", Closures::plan());
}

datalog! {
    struct Roads;
    input road(from: u32, to: u32, length: u32);
    input closed(town: u32);
    relation blocked(town: u32);
    relation open(from: u32, to: u32);
    relation distance(from: u32, to: u32, #[min] length: u32);
    relation dead_end(town: u32);
    relation route(from: u32, to: u32);
    #[equivalence] relation region(u32, u32);

    blocked(town) :- closed(town);
    open(x, y) :- road(x, y, _), !blocked(y);
    distance(x, y, w) :- road(x, y, w);
    distance(x, z, d + w) :- distance(x, y, d), road(y, z, w);
    dead_end(y) :- road(_, y, _), !open(y, _);
    route(x, y) :- open(x, y);
    route(x, z) :- route(x, y), open(y, z), !dead_end(z);
    region(x, y) :- open(x, y);

    query exits(town: u32) -> (n: usize) :- let n = count() over { open(town, _) };
    query within(from: u32, most: u32) -> (to: u32, d: u32) :- distance(from, to, d), d <= most;
    query exactly(d: u32) -> (from: u32, to: u32) :- distance(from, to, d);
    query routes(from: u32) -> (to: u32) :- route(from, to);
    query same_region(a: u32, b: u32) :- region(a, b);
}

fn roads() -> Roads {
    Roads {
        road: vec![
            (1, 2, 7),
            (1, 3, 2),
            (3, 2, 1),
            (2, 4, 1),
            (4, 1, 1),
            (4, 5, 1),
            (1, 9, 1),
        ],
        closed: vec![9],
    }
}

#[test]
fn demand_passes_through_negation_aggregates_and_lattices() {
    let program = roads();
    let queries = program.queries();
    assert_eq!(queries.exits(1).unwrap().sorted(), [2]);
    assert_eq!(queries.exits(404).unwrap().sorted(), [0]);
    assert_eq!(
        queries.within(1, 3).unwrap().sorted(),
        [(2, 3), (3, 2), (9, 1)]
    );
    let demanded = "query exits\n  open: on demand by from\n  blocked: on demand by town\n";
    assert_says(Roads::plan(), demanded);
    assert_says(
        Roads::plan(),
        "query within\n  distance: on demand by from\n",
    );
}

#[test]
fn what_cannot_be_narrowed_is_computed_in_full_and_the_plan_says_why() {
    let program = roads();
    let queries = program.queries();
    assert_eq!(queries.routes(1).unwrap().sorted(), [1, 2, 3, 4]);
    // The road of 7 is no final value.
    assert!(queries.exactly(7).unwrap().is_empty());
    assert_eq!(queries.same_region(5, 3), Ok(true));
    assert_eq!(queries.same_region(5, 9), Ok(false));
    for reason in [
        "dead_end: in full, once per handle, since demand would break stratification",
        "distance: in full, once per handle, since its known columns are computed",
        "region: in full, once per handle, since it is an equivalence",
    ] {
        assert_says(Roads::plan(), reason);
    }
}

#[test]
fn a_handle_computes_shared_relations_once_and_only_when_asked() {
    let (program, profiler) = (roads(), Profiler::new());
    let queries = program.queries_with(&Options::new().profile(&profiler));
    let rounds_of_region = || {
        let relations = profiler.report().relations;
        let region = relations.iter().find(|it| it.name == "region");
        region.map(|it| it.rounds)
    };
    queries.exits(1).unwrap();
    assert_eq!(rounds_of_region(), None);
    for town in 0..5 {
        queries.same_region(town, 1).unwrap();
    }
    assert_eq!(rounds_of_region(), Some(1));
}

#[test]
fn rust_code_sees_no_binding_that_a_full_run_would_spare_it() {
    datalog! {
        struct Guards;
        input number(u32);
        input edge(u32, u32);
        input last(u32, u32);
        relation share(u32, u32);
        relation zero(u32);
        relation even_share(u32);
        relation leads(u32, u32);

        share(x, y) :- let y = 100 / x, number(x);
        zero(x) :- edge(_, x), x == 0;
        even_share(x) :- edge(_, x), !zero(x), if 100 % x == 0, number(x);
        leads(x, y) :- last(x, y);
        leads(x, z) :- edge(x, y), leads(y, z), if 100 / y > 1;

        query share_of(x: u32) -> (y: u32) :- share(x, y);
        query divides(x: u32) :- even_share(x);
        query ends(x: u32) -> (z: u32) :- leads(x, z);
    }
    let program = Guards {
        number: vec![4],
        edge: vec![(1, 0), (1, 4)],
        last: vec![(4, 9)],
    };
    let queries = program.queries();
    assert!(queries.share_of(0).unwrap().is_empty());
    assert_eq!(queries.share_of(4).unwrap().sorted(), [25]);
    assert_eq!(
        (queries.divides(0), queries.divides(4)),
        (Ok(false), Ok(true))
    );
    assert_eq!(queries.ends(1).unwrap().sorted(), [9]);
}

#[test]
fn a_lattice_is_finished_before_its_value_is_asked_about() {
    datalog! {
        struct Hops;
        input offer(u32, u32);
        relation best(u32, #[min] u32);
        relation hop(u32, u32);

        best(x, y) :- offer(x, y);
        best(x, y - 1) :- best(x, y), y % 10 != 0;
        hop(x, y) :- best(x, y);
        hop(x, z) :- hop(x, y), best(y, z);

        query hops(x: u32) -> (y: u32) :- hop(x, y);
    }
    let offer = vec![(1, 13), (10, 25), (12, 99)];
    assert_eq!(Hops { offer }.queries().hops(1).unwrap().sorted(), [10, 20]);
    assert_says(Hops::plan(), "best: in full");
}

#[test]
fn only_what_the_arguments_need_is_computed() {
    datalog! {
        struct Costly<'a, N: Column> { calls: &'a AtomicUsize }
        input output parent(N, N);
        input alias(N, N);
        input size(N, &'a str);
        relation weight(N, u64);
        relation bit(u64, u64);

        parent(x, y) :- alias(x, y);
        bit(1, 10);
        bit(2, 20);
        bit(x, y) :- bit(y, x);
        weight(x, w) :- size(x, text), let Ok(n) = text.parse(), bit(n, w),
            if self.calls.fetch_add(1, Ordering::Relaxed) < 100;
        /// Queries do not look at it.
        :- parent(_, _);

        /// Named like a method of the program.
        query run(child: N) -> (r#type: N, w: u64) :- parent(child, r#type), weight(r#type, w);
        query any() :- (alias(_, _); size(_, "none"));
    }
    let calls = AtomicUsize::new(0);
    let mut program = Costly::new(&calls);
    program.parent.push(('a', 'b'));
    program.alias.push(('a', 'c'));
    program.size.extend([('b', "1"), ('c', "20"), ('d', "2")]);
    let answers = program.queries().run('a').unwrap();
    assert_eq!(answers.sorted(), [('b', 10), ('c', 2)]);
    assert_eq!(calls.load(Ordering::Relaxed), 2);
    assert_eq!(program.queries().any(), Ok(true));
    assert!(matches!(program.run(), Err(Error::Violated { .. })));
}
