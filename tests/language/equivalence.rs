//! Relations that are reflexive, symmetric and transitive by declaration.

use std::time::Duration;

use datalog_runtime::{Options, datalog};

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

/// The square of the class would take hours.
#[test]
fn a_large_class_is_read_and_built_in_linear_time() {
    const MEMBERS: u32 = 100_000;
    datalog! {
        struct Large;

        input label(u32, u8);
        input marked(u32);
        #[equivalence]
        output same(u32, u32);
        output least(u32, u32);
        output size(u32, usize);
        output has_twin(u32);
        output near_last(u32);
        output near_unmarked(u32);
        output spread(u32);

        same(x, y) :- label(x, l), label(y, l), x != y;
        least(x, m) :- label(x, _), let m = min(y) over { same(x, y) };
        size(x, n) :- label(x, _), let n = count() over { same(_, x) };
        has_twin(y) :- same(x, y), x != y;
        near_last(y) :- same(x, y), x >= MEMBERS / 2;
        near_unmarked(x) :- label(x, _), same(x, y), !marked(y);
        spread(7);
        spread(y) :- spread(x), same(x, y);
    }
    let program = Large {
        label: (0..=MEMBERS)
            .map(|id| (id, u8::from(id == MEMBERS)))
            .collect(),
        marked: (0..MEMBERS).collect(),
    };
    let options = Options::new().time_limit(Duration::from_secs(120));
    let model = program.run_with(&options).unwrap();
    let members = MEMBERS as usize;
    assert_eq!(model.same.len(), members * members);
    assert!(
        model
            .least
            .sorted()
            .into_iter()
            .eq((0..MEMBERS).map(|id| (id, 0)))
    );
    assert!(model.size.contains(&(9, members)) && model.size.contains(&(MEMBERS, 0)));
    assert_eq!(model.has_twin.len(), members);
    assert_eq!(model.near_last.len(), members);
    assert!(model.near_unmarked.is_empty());
    assert_eq!(model.spread.len(), members);
}
