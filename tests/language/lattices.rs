//! Columns that keep one merged value per key.

use std::collections::BTreeSet;

use datalog_runtime::{Flat, Lattice, datalog};

#[test]
fn input_rows_merge_and_later_strata_see_final_values() {
    datalog! {
        struct Best;

        input output best(key: char, #[max] value: u32);
        output three(char);
        output not_three(char);
        output tie(char, char);
        output total(u32);

        three(k) :- best(k, 3);
        not_three(k) :- best(k, _), !best(k, 3);
        tie(a, b) :- best(a, v), best(b, v), a != b;
        total(t) :- let t = sum(v) over { best(_, v) };
    }
    let model = Best {
        best: vec![('a', 3), ('a', 8), ('b', 3)],
    }
    .run()
    .unwrap();
    assert_eq!(model.best.sorted(), [('a', 8), ('b', 3)]);
    assert!(!model.best.contains(&('a', 3)));
    assert_eq!(model.three.sorted(), ['b']);
    assert_eq!(model.not_three.sorted(), ['a']);
    assert!(model.tie.is_empty());
    assert_eq!(model.total.sorted(), [11]);
}

#[test]
fn shortest_paths_leak_no_superseded_distance() {
    datalog! {
        struct Roads;

        input road(from: u32, to: u32, length: u32);
        output distance(node: u32, #[min] length: u32);
        output far(u32);
        output furthest(#[max] u32);

        distance(1, 0);
        distance(y, d + w) :- distance(x, d), road(x, y, w);
        far(x) :- distance(x, d), d > 5;
        furthest(d) :- distance(_, d);
    }
    let road = vec![(1, 2, 7), (1, 3, 2), (3, 2, 1), (2, 4, 1), (4, 1, 1)];
    let model = Roads { road }.run().unwrap();
    assert_eq!(model.distance.sorted(), [(1, 0), (2, 3), (3, 2), (4, 4)]);
    assert!(model.far.is_empty());
    assert_eq!(model.furthest.sorted(), [4]);
}

#[test]
fn a_condition_on_the_value_may_feed_the_recursion() {
    datalog! {
        struct Range;

        input road(u32, u32, u32);
        output distance(u32, #[min] u32);
        output in_range(u32);

        distance(1, 0);
        in_range(x) :- distance(x, d), d <= 3;
        distance(y, d + w) :- in_range(x), distance(x, d), road(x, y, w);
    }
    let road = vec![(1, 2, 7), (1, 3, 2), (3, 2, 1), (2, 4, 1), (4, 5, 1)];
    let model = Range { road }.run().unwrap();
    assert_eq!(model.distance.sorted(), [(1, 0), (2, 3), (3, 2), (4, 4)]);
    assert_eq!(model.in_range.sorted(), [1, 2, 3]);
}

datalog! {
    struct Flow<L: datalog_runtime::Column + Lattice>;

    input edge(u32, u32);
    input output value(u32, #[lattice] L);

    value(y, v) :- value(x, v), edge(x, y);
}

/// The value at a node that both `a` and `b` flow into, around a cycle.
fn merged<L: datalog_runtime::Column + Lattice>(a: L, b: L) -> L {
    let edge = vec![(0, 2), (1, 3), (2, 3), (3, 2)];
    let model = Flow {
        edge,
        value: vec![(0, a), (1, b)],
    }
    .run()
    .unwrap();
    assert_eq!(model.value.len(), 4);
    model.value.iter().find(|(node, _)| *node == 2).unwrap().1
}

#[test]
fn the_provided_lattices_join() {
    assert!(merged(false, true));
    assert!(!merged(false, false));
    assert_eq!(merged(Flat::Value(1), Flat::Value(1)), Flat::Value(1));
    assert_eq!(merged(Flat::Value(1), Flat::Value(2)), Flat::Top);
    assert_eq!(merged(Flat::Bottom, Flat::Value(2)), Flat::Value(2));
    assert_eq!(merged(None, Some(false)), Some(false));
    assert_eq!(merged(Some(false), Some(true)), Some(true));
    assert_eq!(
        merged((false, None), (true, Some(true))),
        (true, Some(true))
    );
    assert_eq!(
        merged(BTreeSet::from([1]), BTreeSet::from([2])),
        [1, 2].into()
    );
}

#[test]
fn a_users_lattice_joins() {
    #[derive(Clone, Debug, PartialEq, Eq, Hash)]
    struct Interval(i32, i32);

    impl Lattice for Interval {
        fn join(&mut self, other: Self) -> bool {
            let joined = Interval(self.0.min(other.0), self.1.max(other.1));
            std::mem::replace(self, joined.clone()) != joined
        }
    }
    assert_eq!(merged(Interval(0, 3), Interval(-2, 1)), Interval(-2, 3));
}

#[test]
fn min_follows_the_order_of_the_type() {
    datalog! {
        struct First;

        input output word(u32, #[min] String);
        input output number(u32, #[min] i32);
    }
    let word = ["pear", "apple", "quince"]
        .map(|word| (0, word.to_owned()))
        .to_vec();
    let model = First {
        word,
        number: vec![(0, 1), (0, -4), (0, 0)],
    }
    .run()
    .unwrap();
    assert_eq!(model.word.sorted(), [(0, "apple".to_owned())]);
    assert_eq!(model.number.sorted(), [(0, -4)]);
}

/// A new row of the last atom must find its partners by an index, and not try every row.
#[test]
fn computed_keys_and_patterns_lead_back_into_a_lattice() {
    use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

    const STEPS: u32 = 500;
    datalog! {
        struct Stairs { keys: AtomicU32 }

        output cost(step: u32, #[min] u32);
        output depth(Option<u32>, #[max] u32);

        cost(0, 1);
        cost(1, 1);
        cost(n + 2, a.min(b) + 1) :- cost(n, a), n + 2 <= STEPS, cost(self.next(n), b);
        depth(Some(0), 0);
        depth(Some(n + 1), d + 1) :- cost(n, _), depth(Some(n), d);
    }
    impl Stairs {
        fn next(&self, step: u32) -> u32 {
            self.keys.fetch_add(1, Relaxed);
            step + 1
        }
    }
    let program = Stairs::new(AtomicU32::new(0));
    let model = program.run().unwrap();
    assert!(
        model
            .cost
            .sorted()
            .into_iter()
            .eq((0..=STEPS).map(|n| (n, n / 2 + 1)))
    );
    assert!(
        model
            .depth
            .sorted()
            .into_iter()
            .eq((0..=STEPS + 1).map(|n| (Some(n), n)))
    );
    assert!(program.keys.into_inner() < 10 * STEPS);
    assert!(Stairs::plan().contains("the matches of a pattern"));
}
