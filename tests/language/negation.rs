//! Stratified negation.

use std::collections::BTreeSet;

use datalog_runtime::datalog;

#[test]
fn railway_finds_its_cutpoints() {
    datalog! {
        struct Railway;

        input link(&'static str, &'static str);
        relation linked(&'static str, &'static str);
        relation station(&'static str);
        output connected(&'static str, &'static str);
        output circumvent(&'static str, &'static str, &'static str);
        output cutpoint(&'static str, &'static str, &'static str);
        output fragile(&'static str, &'static str);
        output safe(&'static str, &'static str);

        linked(a, b), linked(b, a) :- link(a, b);
        station(a) :- linked(a, _);
        connected(a, b) :- linked(a, b);
        connected(a, c) :- connected(a, b), linked(b, c);
        circumvent(x, a, b) :- linked(a, b), x != a, station(x), x != b;
        circumvent(x, a, b) :- circumvent(x, a, c), circumvent(x, c, b);
        cutpoint(x, a, b) :- connected(a, b), station(x), !circumvent(x, a, b);
        fragile(a, b) :- cutpoint(x, a, b), x != a, x != b;
        safe(a, b) :- connected(a, b), !fragile(a, b);
    }
    let link = vec![
        ("semel", "bis"),
        ("bis", "ter"),
        ("ter", "olfe"),
        ("ter", "icsi"),
        ("ter", "quincy"),
        ("quincy", "semel"),
        ("quincy", "clote"),
        ("quincy", "mamuk"),
        ("dalte", "quater"),
    ];
    let model = Railway { link }.run().unwrap();
    assert_eq!(model.connected.len(), 68);
    assert_eq!(model.circumvent.len(), 504);
    assert_eq!(model.cutpoint.len(), 176);
    assert_eq!(model.fragile.len(), 42);
    assert_eq!(model.safe.len(), 26);
    assert!(model.cutpoint.contains(&("ter", "semel", "olfe")));
    assert!(!model.cutpoint.contains(&("quincy", "semel", "olfe")));
    assert!(model.safe.contains(&("semel", "ter")));
    assert!(!model.safe.contains(&("semel", "olfe")));
}

#[test]
fn negation_sees_rows_derived_into_an_input() {
    datalog! {
        struct Borders;

        input output border(&'static str, &'static str);
        output reachable(&'static str, &'static str);
        output unreachable(&'static str, &'static str);

        border(b, a) :- border(a, b);
        reachable(a, b) :- border(a, b);
        reachable(a, c) :- reachable(a, b), border(b, c);
        unreachable(a, b) :- border(a, _), border(b, _), !reachable(a, b);
    }
    let pairs = "a-d a-h a-i d-f i-f ch-f ch-a ch-d ch-i e-f p-e h-ua ua-r ra-br bol-ra bol-br";
    let border = pairs.split(' ').map(|pair| pair.split_once('-').unwrap());
    let program = Borders {
        border: border.collect(),
    };
    let model = program.run().unwrap();
    assert_eq!(model.border.len(), 32);
    assert_eq!(model.reachable.len(), 109);
    assert_eq!(model.unreachable.len(), 60);
    assert_eq!(program.border.len(), 16);
}

#[test]
fn recursion_runs_over_a_negated_input() {
    datalog! {
        struct Complement;

        input node(u32);
        input edge(u32, u32);
        output gap(u32, u32);
        output path(u32, u32);

        gap(x, y) :- node(x), node(y), !edge(x, y);
        path(x, y) :- gap(x, y);
        path(x, z) :- path(x, y), gap(y, z);
    }
    let program = Complement {
        node: vec![1, 2, 3],
        edge: vec![(1, 2), (2, 3), (1, 1)],
    };
    let model = program.run().unwrap();
    assert_eq!(
        model.gap.sorted(),
        [(1, 3), (2, 1), (2, 2), (3, 1), (3, 2), (3, 3)]
    );
    assert_eq!(model.path.len(), 9);
}

#[test]
fn two_negations_divide() {
    datalog! {
        struct Worldwide;

        input member(organisation: u32, country: u32);
        input lies_in(country: u32, continent: u32);
        relation present(organisation: u32, continent: u32);
        relation incomplete(organisation: u32);
        output everywhere(organisation: u32);

        present(o, k) :- member(o, c), lies_in(c, k);
        incomplete(o) :- member(o, _), lies_in(_, k), !present(o, k);
        everywhere(o) :- member(o, _), !incomplete(o);
    }
    let countries = |organisation: u32| (0..20).filter(move |c| c % organisation == 0);
    let program = Worldwide {
        member: (1..12)
            .flat_map(|o| countries(o).map(move |c| (o, c)))
            .collect(),
        lies_in: (0..20).map(|country| (country, country % 5)).collect(),
    };
    let continents = |o| countries(o).map(|c| c % 5).collect::<BTreeSet<_>>().len();
    let expected: Vec<u32> = (1..12).filter(|&o| continents(o) == 5).collect();
    assert_eq!(expected, [1, 2, 3, 4]);
    assert_eq!(program.run().unwrap().everywhere.sorted(), expected);
}

#[test]
fn an_order_gives_the_parity_of_a_set() {
    datalog! {
        struct Parity;

        input item(u32);
        input next(u32, u32);
        relation odd_up_to(u32);
        relation even_up_to(u32);
        relation odd();
        output even();

        odd_up_to(x) :- item(x), !next(_, x);
        even_up_to(y) :- odd_up_to(x), next(x, y);
        odd_up_to(y) :- even_up_to(x), next(x, y);
        odd() :- odd_up_to(x), !next(x, _);
        even() :- !odd();
    }
    for size in 0..9 {
        let item: Vec<u32> = (0..size).map(|i| i * 7 % 11).collect();
        let next = item.windows(2).map(|pair| (pair[0], pair[1])).collect();
        let model = Parity { item, next }.run().unwrap();
        assert_eq!(model.even.contains(&()), size % 2 == 0, "{size} items");
    }
}

#[test]
fn negation_of_wildcards_empty_relations_and_constants() {
    datalog! {
        struct Corners;

        input item(u32);
        input p(u32, u32);
        input q(u32, u32);
        #[allow(empty_relation)]
        relation never(u32);
        output neither(u32);
        output all(u32);
        output c(u32);
        output d(u32);
        output without_p();
        output without_never();

        neither(x) :- item(x), !p(x, _), !q(x, _);
        all(x) :- item(x), !never(x);
        c(5) :- !item(5);
        d(1) :- !item(1);
        without_p() :- !p(_, _);
        without_never() :- !never(_);
    }
    let program = Corners {
        item: vec![1, 2, 3, 4],
        p: vec![(1, 7)],
        q: vec![(2, 8), (2, 9)],
    };
    let model = program.run().unwrap();
    assert_eq!(model.neither.sorted(), [3, 4]);
    assert_eq!(model.all.sorted(), [1, 2, 3, 4]);
    assert_eq!(model.c.sorted(), [5]);
    assert!(model.d.is_empty());
    assert!(model.without_p.is_empty());
    assert_eq!(model.without_never.len(), 1);
}
