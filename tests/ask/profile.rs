//! What a `Profiler` reports.

use datalog_runtime::{Error, Options, Profile, Profiler, datalog};

datalog! {
    #![explain]
    struct Journeys;
    input road(u32, u32);
    input ferry(u32, u32);
    input start(u32);
    output reached(u32);
    output lost(u32);

    reached(x) :- start(x);
    reached(y) :- reached(x), road(x, y);
    reached(y) :- reached(x), ferry(x, y);
    lost(x) :- road(x, _), !reached(x);

    query is_lost(x: u32) :- lost(x);
}

fn journeys() -> Journeys {
    Journeys {
        road: (0..10).chain(50..53).map(|it| (it, it + 1)).collect(),
        ferry: vec![(10, 20), (20, 21)],
        start: vec![0],
    }
}

fn profile<T>(run: impl FnOnce(&Options) -> Result<T, Error>) -> Profile {
    let profiler = Profiler::new();
    _ = run(&Options::new().profile(&profiler));
    profiler.report()
}

/// The line, rounds and rows of each rule.
fn costs(profile: &Profile) -> Vec<(u32, u64, u64)> {
    let rules = profile.rules.iter();
    let mut costs: Vec<_> = rules
        .map(|it| (it.origin.line, it.rounds, it.rows))
        .collect();
    costs.sort_unstable();
    costs
}

#[test]
fn each_rule_has_its_own_rows_even_inside_one_search() {
    let profile = profile(|options| journeys().run_with(options));
    assert_eq!(
        costs(&profile),
        [(14, 1, 1), (15, 13, 10), (16, 13, 2), (17, 1, 3)]
    );
    let reached = profile.relations.iter().find(|it| it.name == "reached");
    assert_eq!(reached.map(|it| (it.rounds, it.rows)), Some((13, 13)));
}

#[test]
fn the_table_is_sorted_by_cost_and_says_where_each_rule_is() {
    let profile = profile(|options| journeys().run_with(options));
    assert!(profile.rules.is_sorted_by(|a, b| a.time >= b.time));
    assert!(profile.relations.is_sorted_by(|a, b| a.time >= b.time));
    let table = profile.to_string();
    for (line, rule) in table.lines().skip(1).zip(&profile.rules) {
        let place = format!("{}:{}  {}", file!(), rule.origin.line, rule.origin.text);
        assert!(line.ends_with(&place), "{table}");
    }
    assert_eq!(table.lines().count(), 1 + 4 + 2 + 2, "{table}");
}

#[test]
fn a_stopped_run_is_profiled_too() {
    let profile = profile(|options| journeys().run_with(&options.clone().row_limit(3)));
    let rows: u64 = profile.rules.iter().map(|rule| rule.rows).sum();
    assert!(rows > 3, "{profile}");
}

#[test]
fn queries_and_proofs_are_profiled_under_the_rules_that_were_written() {
    let asked = profile(|options| journeys().queries_with(options).is_lost(5));
    let lines: Vec<u32> = costs(&asked).iter().map(|it| it.0).collect();
    assert_eq!(lines, [14, 15, 16, 17, 19], "{asked}");

    let explained = profile(|options| journeys().explain_with(options));
    let rows: u64 = explained.rules.iter().map(|rule| rule.rows).sum();
    assert_eq!(rows, 16, "{explained}");
}

#[test]
fn rows_add_up_under_every_kind_of_recursion() {
    datalog! {
        struct Kinds;
        input edge(u32, u32);
        input wall(u32, u32);
        output double(u32, u32);
        output carried(u32, u32);
        double(x, y), carried(x, y) :- edge(x, y);
        double(x, z) :- double(x, y), double(y, z);
        carried(v, q) :- carried(v, p), edge(p, q), !wall(v, q);
        carried(v, q) :- carried(v, p), wall(p, q);
    }
    let program = Kinds {
        edge: (0..60).map(|it| (it, it + 1)).collect(),
        wall: vec![(3, 40), (7, 100)],
    };
    let (model, profile) = (program.run().unwrap(), profile(|it| program.run_with(it)));
    let rows = |name| {
        let relation = profile.relations.iter().find(|it| it.name == name);
        usize::try_from(relation.unwrap().rows).unwrap()
    };
    assert_eq!(rows("double"), model.double.len());
    assert_eq!(rows("carried"), model.carried.len());
    // The rule with two heads is one line.
    assert_eq!(profile.rules.len(), 4, "{profile}");
}
