//! Alternatives inside a body.

use datalog_runtime::datalog;

datalog! {
    struct Graph;

    input edge(u32, u32);
    input marked(u32);
    output near(u32, u32);
    output special(u32);
    output reached(u32);
    output neighbours(u32, usize);

    near(x, y) :- (edge(x, y); edge(y, x)), x != y;
    special(x) :- edge(x, y), (edge(y, z), (marked(z); z == x); !edge(y, _), x > 3);
    reached(y) :- (marked(y); reached(x), edge(x, y));
    neighbours(x, n) :- edge(x, _), let n = count() over { (edge(x, y); edge(y, x)) };
}

fn model() -> GraphModel {
    let edge = vec![(1, 1), (2, 3), (3, 4), (4, 5), (6, 7), (7, 6)];
    Graph {
        edge,
        marked: vec![4],
    }
    .run()
    .unwrap()
}

#[test]
fn either_branch_binds() {
    let near = [
        (2, 3),
        (3, 2),
        (3, 4),
        (4, 3),
        (4, 5),
        (5, 4),
        (6, 7),
        (7, 6),
    ];
    assert_eq!(model().near.sorted(), near);
}

#[test]
fn branches_nest_and_have_variables_of_their_own() {
    assert_eq!(model().special.sorted(), [1, 2, 4, 6, 7]);
}

#[test]
fn one_branch_may_be_recursive() {
    assert_eq!(model().reached.sorted(), [4, 5]);
}

#[test]
fn an_aggregate_counts_a_binding_of_two_branches_once() {
    assert_eq!(
        model().neighbours.sorted(),
        [(1, 1), (2, 1), (3, 2), (4, 2), (6, 1), (7, 1)]
    );
}

/// Each branch is a search inside another, whose labels must not shadow each other.
#[test]
fn an_aggregate_may_hold_a_disjunction_of_tests() {
    datalog! {
        struct Outliers;

        input value(u32);
        input usual(u32);
        output outliers(usize);

        outliers(n) :- let n = count() over { value(x), (x > 8; !usual(x)) };
    }
    let (value, usual) = (vec![1, 2, 9, 10], vec![1, 9]);
    assert_eq!(
        Outliers { value, usual }.run().unwrap().outliers.sorted(),
        [3]
    );
}
