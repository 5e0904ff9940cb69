//! `#[choice]` and subsumption.

use datalog_runtime::{Column, Error, Options, Profiler, datalog};

#[test]
fn a_choice_keeps_the_least_row_of_the_first_round_that_offers_one() {
    datalog! {
        #![explain]
        struct Tree;
        input edge(u32, u32);
        #[choice(node)] output parent(node: u32, via: u32);
        parent(9, 9);
        parent(y, x) :- parent(x, _), edge(x, y);
        query above(node: u32) -> (via: u32) :- parent(node, via);
    }
    let program = Tree {
        edge: vec![
            (9, 5),
            (9, 3),
            (5, 7),
            (3, 7),
            (3, 5),
            (7, 9),
            (7, 1),
            (1, 7),
        ],
    };
    let rows = [(1, 7), (3, 9), (5, 9), (7, 3), (9, 9)];
    assert_eq!(program.run().unwrap().parent.sorted(), rows);
    assert_eq!(program.queries().above(7).unwrap().sorted(), [3]);

    let proofs = program.explain().unwrap();
    assert_eq!(proofs.model.parent.sorted(), rows);
    assert_eq!(proofs.parent(&(1, 7)).unwrap().height(), 4);
    assert!(proofs.parent(&(7, 5)).is_none());
}

#[test]
fn several_choices_hold_together_and_over_input_rows() {
    datalog! {
        struct Matching;
        #[choice(left)] #[choice(right)] input output pair(left: &'static str, right: u8);
        #[choice(a, b)] output triple(a: u8, b: u8, c: u8);
        #[choice()] output any(u8);
        triple(a, b, c) :- for a in 0..2, for b in 0..2, for c in a..9;
        any(n) :- pair(_, n);
        pair("c", 0);

    }
    let pair = vec![("c", 3), ("b", 2), ("b", 1), ("a", 2), ("a", 1), ("c", 1)];
    let model = Matching { pair }.run().unwrap();
    assert_eq!(model.pair.sorted(), [("a", 1), ("b", 2), ("c", 3)]);
    assert_eq!(
        model.triple.sorted(),
        [(0, 0, 0), (0, 1, 0), (1, 0, 1), (1, 1, 1)]
    );
    assert_eq!(model.any.sorted(), [1]);
}

#[test]
fn a_choice_among_unordered_values_ignores_the_order_of_the_input() {
    datalog! {
        struct Witness<T: Column>;
        input found(u32, T);
        #[choice(finding)] output one(finding: u32, T);
        one(f, w) :- found(f, w);
    }
    let mut program = Witness {
        found: (0..500).map(|it| (it % 7, it.to_string())).collect(),
    };
    let first = program.run().unwrap();
    program.found.reverse();
    assert_eq!(first.one.len(), 7);
    assert_eq!(program.run().unwrap(), first);
}

#[test]
fn dominated_rows_are_dropped_before_any_later_rule_reads_them() {
    datalog! {
        struct Spans;
        input output span(char, u32, u32);
        input output state(u32, &'static str);
        output spans(usize);
        span(v, a, b) <= span(v, c, d) :- c <= a, b <= d;
        state(x, "weak") <= state(x, "strong");
        state(x, _) <= state(0, "all") :- x > 5;
        spans(n) :- let n = count() over { span(_, _, _) };
    }
    let span = vec![
        ('a', 1, 5),
        ('a', 2, 5),
        ('a', 4, 9),
        ('a', 5, 6),
        ('b', 2, 3),
    ];
    let state = vec![
        (0, "all"),
        (1, "weak"),
        (1, "strong"),
        (2, "weak"),
        (6, "strong"),
    ];
    let model = Spans { span, state }.run().unwrap();
    assert_eq!(model.span.sorted(), [('a', 1, 5), ('a', 4, 9), ('b', 2, 3)]);
    assert_eq!(
        model.state.sorted(),
        [(0, "all"), (1, "strong"), (2, "weak")]
    );
    assert_eq!(model.spans.sorted(), [3]);
}

datalog! {
    #![explain]
    struct Pareto;
    input road(from: u32, to: u32, time: u32, toll: u32);
    output trip(to: u32, time: u32, toll: u32);
    output reached(u32);
    trip(0, 0, 0);
    trip(y, t + dt, c + dc) :- trip(x, t, c), road(x, y, dt, dc);
    trip(x, t, c) <= trip(x, u, d) :- u <= t, d <= c;
    reached(x) :- trip(x, _, _);
    query fastest(to: u32) -> (time: u32) :- let time = min(t) over { trip(to, t, _) };
}

#[test]
fn a_subsumption_ends_a_recursion_through_cycles() {
    let road = vec![
        (0, 1, 9, 9),
        (0, 2, 1, 1),
        (2, 1, 1, 5),
        (2, 3, 1, 1),
        (3, 1, 5, 0),
        (1, 0, 1, 1),
    ];
    let program = Pareto { road };
    let front = [(0, 0, 0), (1, 2, 6), (1, 7, 2), (2, 1, 1), (3, 2, 2)];
    assert_eq!(program.run().unwrap().trip.sorted(), front);
    assert_eq!(program.queries().fastest(1).unwrap().sorted(), [2]);

    let proofs = program.explain().unwrap();
    assert_eq!(proofs.model.trip.sorted(), front);
    assert!(proofs.trip(&(1, 9, 9)).is_none());
    assert!(
        proofs
            .reached(&1)
            .unwrap()
            .to_string()
            .contains("trip(1, 2, 6)")
    );
}

#[test]
fn a_row_limit_stops_a_recursion_that_always_improves() {
    datalog! {
        struct Rising;
        output best(u64);
        best(0);
        best(n + 1) :- best(n);
        best(a) <= best(b) :- a < b;
    }
    let outcome = Rising::new().run_with(&Options::new().row_limit(500));
    assert!(matches!(outcome, Err(Error::RowLimit { .. })));
}

#[test]
fn the_work_of_both_grows_with_their_rows() {
    datalog! {
        struct Large;
        input edge(u32, u32);
        #[choice(node)] output parent(node: u32, via: u32);
        output distance(u32, u32);
        output latest(u32, u32);
        parent(0, 0);
        parent(y, x) :- parent(x, _), edge(x, y);
        distance(0, 0);
        distance(y, d + 1) :- distance(x, d), edge(x, y);
        distance(x, d) <= distance(x, e) :- e < d;
        latest(x % 2, y) :- edge(x, y);
        latest(x, a) <= latest(x, b) :- a < b;
    }
    let [small, large] = [2000, 20_000].map(|size| {
        let edge = (0..size)
            .flat_map(|it| [(it, it + 1), (it, it / 2)])
            .collect();
        let profiler = Profiler::new();
        let model = Large { edge }
            .run_with(&Options::new().profile(&profiler))
            .unwrap();
        assert!(model.parent.contains(&(size, size - 1)) && model.distance.contains(&(size, size)));
        assert_eq!(model.latest.sorted(), [(0, size - 1), (1, size)]);
        profiler
            .report()
            .rules
            .iter()
            .map(|it| it.steps)
            .sum::<u64>()
    });
    assert!(large <= 25 * small, "{small} steps, and then {large}");
}
