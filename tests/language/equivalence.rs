//! Relations that are reflexive, symmetric and transitive by declaration.

use datalog_runtime::datalog;

#[test]
fn classes_work_in_joins_negations_and_aggregates() {
    datalog! {
        struct Aliases;

        input same(char, char);
        input name(char);
        #[equivalence]
        output alias(char, char);
        output with_a(char);
        output apart_from_a(char);
        output mentioned(char);
        output size(char, usize);

        alias(x, y) :- same(x, y);
        with_a(y) :- alias('a', y);
        apart_from_a(x) :- name(x), !alias(x, 'a');
        mentioned(x) :- alias(x, x);
        size(x, n) :- name(x), let n = count() over { alias(x, _) };
    }
    let same = vec![('a', 'b'), ('c', 'b'), ('d', 'e')];
    let model = Aliases {
        same,
        name: vec!['c', 'd', 'z'],
    }
    .run()
    .unwrap();
    assert_eq!(model.alias.len(), 13);
    assert_eq!(model.alias.iter().count(), 13);
    assert!(model.alias.contains(&('c', 'a')));
    assert!(!model.alias.contains(&('z', 'z')));
    assert_eq!(model.with_a.sorted(), ['a', 'b', 'c']);
    assert_eq!(model.apart_from_a.sorted(), ['d', 'z']);
    assert_eq!(model.mentioned.sorted(), ['a', 'b', 'c', 'd', 'e']);
    assert_eq!(model.size.sorted(), [('c', 3), ('d', 2), ('z', 0)]);
}

#[test]
fn merging_classes_feeds_a_recursion() {
    datalog! {
        struct Unify;

        input points_to(u32, u32);
        #[equivalence]
        input output same(u32, u32);

        same(a, b) :- same(x, y), points_to(x, a), points_to(y, b);
    }
    // No rule joins 1 with 3: only their class does.
    let points_to = vec![(1, 10), (3, 30), (10, 100), (30, 300), (4, 40)];
    let model = Unify {
        points_to,
        same: vec![(1, 2), (3, 2)],
    }
    .run()
    .unwrap();
    assert!(model.same.contains(&(300, 100)));
    assert_eq!(model.same.len(), 9 + 4 + 4);
}

/// Its square would be a million million rows.
#[test]
fn a_class_of_a_million_members_is_never_squared() {
    datalog! {
        struct Huge;

        input link(u32, u32);
        input probe(u32, u32);
        #[equivalence]
        output same(u32, u32);
        output with_first(u32);
        output together(u32, u32);
        output apart(u32, u32);

        same(x, y) :- link(x, y);
        with_first(y) :- same(0, y);
        together(x, y) :- same(x, y), probe(x, y);
        apart(x, y) :- probe(x, y), !same(x, y);
    }
    let program = Huge {
        link: (1..1_000_000).map(|i| (i - 1, i)).collect(),
        probe: vec![(999_999, 3), (3, 1_000_000)],
    };
    let model = program.run().unwrap();
    assert_eq!(model.same.len() as u64, 1_000_000_000_000);
    assert!(model.same.contains(&(999_999, 0)));
    assert_eq!(model.with_first.len(), 1_000_000);
    assert_eq!(model.together.sorted(), [(999_999, 3)]);
    assert_eq!(model.apart.sorted(), [(3, 1_000_000)]);
}
