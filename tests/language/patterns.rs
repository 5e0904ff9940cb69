//! Patterns as the arguments of atoms.

use datalog_runtime::datalog;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Expr {
    Zero,
    Add(u32, u32),
    Call { name: String, argument: Option<u32> },
}

fn nodes() -> Vec<(u32, Expr)> {
    let call = |name: &str, argument| Expr::Call {
        name: name.to_owned(),
        argument,
    };
    vec![
        (0, Expr::Zero),
        (1, Expr::Add(0, 0)),
        (2, Expr::Add(1, 0)),
        (3, call("f", Some(2))),
        (4, call("g", None)),
        (5, Expr::Add(5, 4)),
    ]
}

#[test]
fn patterns_bind_and_compare() {
    datalog! {
        struct Tree;

        input node(u32, Expr);
        output zero(u32);
        output left(u32, u32);
        output doubled(u32);
        output own_child(u32);
        output adds_zero(u32);
        output calls(String, u32);

        zero(id) :- node(id, Expr::Zero);
        left(id, child) :- node(id, Expr::Add(child, _));
        doubled(id) :- node(id, Expr::Add(child, child));
        own_child(id) :- node(id, Expr::Add(id, _));
        adds_zero(id) :- zero(z), node(id, Expr::Add(_, z));
        calls(name, child) :- node(_, Expr::Call { name, argument: Some(child) });
    }
    let model = Tree { node: nodes() }.run().unwrap();
    assert_eq!(model.zero.sorted(), [0]);
    assert_eq!(model.left.sorted(), [(1, 0), (2, 1), (5, 5)]);
    assert_eq!(model.doubled.sorted(), [1]);
    assert_eq!(model.own_child.sorted(), [5]);
    assert_eq!(model.adds_zero.sorted(), [1, 2]);
    assert_eq!(model.calls.sorted(), [("f".to_owned(), 2)]);
}

#[test]
fn a_negated_pattern_holds_where_no_row_matches() {
    datalog! {
        struct Tree;

        input node(u32, Expr);
        output not_a_call(u32);
        output not_a_left_child(u32);

        not_a_call(id) :- node(id, _), !node(id, Expr::Call { .. });
        not_a_left_child(id) :- node(id, _), !node(_, Expr::Add(id, _));
    }
    let model = Tree { node: nodes() }.run().unwrap();
    assert_eq!(model.not_a_call.sorted(), [0, 1, 2, 5]);
    assert_eq!(model.not_a_left_child.sorted(), [2, 3, 4]);
}

#[test]
fn a_recursion_takes_values_apart_and_builds_them() {
    datalog! {
        struct Swap;

        input output item(Option<(u32, (u32, bool))>);

        item(Some((b, (a, false)))) :- item(Some((a, (b, true))));
        item(None) :- item(Some((2, (_, false))));
    }
    let model = Swap {
        item: vec![Some((1, (2, true)))],
    }
    .run()
    .unwrap();
    assert_eq!(
        model.item.sorted(),
        [None, Some((1, (2, true))), Some((2, (1, false)))]
    );
}
