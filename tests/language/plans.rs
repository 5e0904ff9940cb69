//! `plan()`, as its readers see it.

use datalog_runtime::datalog;

#[test]
fn a_negation_waits_for_the_search_that_it_reads() {
    datalog! {
        struct Reach;
        input edge(from: u32, to: u32);
        input root(node: u32);
        relation seen(node: u32);
        output lost(node: u32);

        lost(y) :- edge(_, y), !seen(y);
        seen(x) :- root(x);
        seen(y) :- seen(x), edge(x, y);
    }
    assert_eq!(
        Reach::plan(),
        "\
stratum 1: recursive, one search per key
  table seen[] -> {node}
  index root[] -> {node}
  index edge[from] -> {to}
  seen(x) :- root(x);
    all root(x) => seen, a set at a time
  seen(y) :- seen(x), edge(x, y);
    new seen(x); edge(x, y) by x => seen, a set at a time
stratum 2: not recursive
  table lost[] -> {node}
  index edge[] -> {to}
  index seen[] -> {node}
  lost(y) :- edge(_, y), !seen(y);
    all edge(_, y); !seen(y) => lost, a set at a time (difference)
"
    );
}

#[test]
fn a_recursive_rule_starts_from_new_rows_wherever_they_are_written() {
    datalog! {
        struct Routes;
        input road(from: u32, to: u32, length: u32);
        output distance(town: u32, #[min] length: u32);

        distance(0, 0);
        distance(y, d + w) :- road(x, y, w), distance(x, d);
        :- road(x, x, _);
    }
    assert_eq!(
        Routes::plan(),
        "\
stratum 1: a constraint
  index road[from] -> {to}
  :- road(x, x, _);
    all road(x, x, _) => violation
stratum 2: recursive, semi-naive
  lattice distance[town] -> {length}
  index road[from] -> {to, length}
  distance(0, 0);
    once => distance
  distance(y, d + w) :- road(x, y, w), distance(x, d);
    new distance(x, d); road(x, y, w) by x => distance
"
    );
}

#[test]
fn a_long_body_starts_from_the_smallest_relation() {
    datalog! {
        struct Suspects;
        input calls(from: u32, to: u32);
        input reads(function: u32, field: u32);
        input label(field: u32, name: char);
        output suspect(function: u32, field: u32);

        suspect(f, x) :- calls(f, g), reads(g, x), secret(x);
        relation secret(field: u32);
        secret(x) :- label(x, 's');
    }
    for start in ["calls", "secret"] {
        assert!(Suspects::plan().contains(&format!("all {start}")));
    }
    // Either start gives the same rows.
    for (callers, secrets) in [(40, 2), (2, 40)] {
        let program = Suspects {
            calls: (0..callers).map(|f| (f, f % 2)).collect(),
            reads: vec![(0, 0), (1, 1), (1, 99)],
            label: (0..secrets).map(|x| (x, 's')).collect(),
        };
        let expected: Vec<_> = (0..callers).map(|f| (f, f % 2)).collect();
        assert_eq!(program.run().unwrap().suspect.sorted(), expected);
    }
}

#[test]
fn an_item_that_waits_for_later_code_causes_no_cross_product() {
    datalog! {
        struct Shares;
        input divisor(u32);
        input banned(u32);
        input rank(divisor: u32, rank: u32);
        input owner(share: u32, name: char);
        output other_result(char);
        output same_result(char);
        output guarded(char);

        other_result(n) :- divisor(x), !banned(y), let y = x + 1, let s = x * 10, owner(s, n);
        same_result(n) :- divisor(x), !banned(s), let s = x * 10, owner(s, n);
        guarded(n) :- divisor(x), !banned(r), let s = 60 / x, owner(s, n), rank(x, r);
    }
    assert_eq!(Shares::plan().matches("owner(s, n) by s").count(), 3);
    let program = Shares {
        divisor: vec![0, 2, 3, 6],
        banned: vec![3, 60],
        rank: vec![(0, 3), (2, 1), (3, 60), (6, 1)],
        owner: vec![(10, 'a'), (20, 'b'), (30, 'c'), (60, 'd')],
    };
    let model = program.run().unwrap();
    assert_eq!(model.other_result.sorted(), ['c', 'd']);
    assert_eq!(model.same_result.sorted(), ['b', 'c']);
    assert_eq!(model.guarded.sorted(), ['a', 'c']);
}
