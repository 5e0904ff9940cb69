//! Atoms that are joined only through the variables inside their patterns.

use std::hash::{Hash, Hasher};
use std::sync::atomic::{AtomicUsize, Ordering};

use datalog_runtime::{Column, datalog};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Node<N> {
    Use(N),
    Let { name: N, line: u32 },
}

use Node::{Let, Use};

datalog! {
    struct Names<N: Column>;
    input node(u32, Node<N>);
    input output live(u32);
    output refers(u32, u32);
    output unbound(u32);
    output uses(u32, usize);

    refers(a, b) :- node(a, Use(name)), node(b, Let { name, .. });
    unbound(a) :- node(a, Use(name)), !node(_, Let { name, .. });
    uses(b, n) :- node(b, Let { name, .. }), let n = count() over { node(_, Use(name)) };
    live(b) :- live(a), node(a, Use(name)), node(b, Let { name, .. });
}

#[test]
fn a_join_a_negation_an_aggregate_and_a_recursion_look_the_value_up() {
    assert!(Names::<&str>::plan().matches("pattern index").count() >= 4);
    let define = |name, line| Let { name, line };
    let nodes = [
        Use("x"),
        Use("x"),
        Use("y"),
        define("x", 1),
        define("x", 2),
        define("z", 3),
    ];
    let (node, live) = ((0..).zip(nodes).collect(), vec![1]);
    let model = Names { node, live }.run().unwrap();
    assert_eq!(model.refers.sorted(), [(0, 3), (0, 4), (1, 3), (1, 4)]);
    assert_eq!(model.unbound.sorted(), [2]);
    assert_eq!(model.uses.sorted(), [(3, 2), (4, 2), (5, 0)]);
    assert_eq!(model.live.sorted(), [1, 3, 4]);
}

#[test]
fn the_comparisons_grow_with_the_rows_and_not_with_their_square() {
    static COMPARISONS: AtomicUsize = AtomicUsize::new(0);
    #[derive(Clone, Debug, Eq)]
    struct Counted(u32);
    impl PartialEq for Counted {
        fn eq(&self, other: &Counted) -> bool {
            COMPARISONS.fetch_add(1, Ordering::Relaxed);
            self.0 == other.0
        }
    }
    impl Hash for Counted {
        // Pairs of names collide, so the hash alone must not decide.
        fn hash<H: Hasher>(&self, state: &mut H) {
            (self.0 / 2).hash(state);
        }
    }
    let both = |n| {
        [
            (n, Use(Counted(n))),
            (
                n + 1000,
                Let {
                    name: Counted(n),
                    line: 0,
                },
            ),
        ]
    };
    let (node, live) = ((0..1000).flat_map(both).collect(), vec![]);
    let model = Names { node, live }.run().unwrap();
    assert!(COMPARISONS.load(Ordering::Relaxed) < 50_000);
    let expected: Vec<_> = (0..1000).map(|n| (n, n + 1000)).collect();
    assert_eq!(model.refers.sorted(), expected);
}

#[test]
fn equal_values_of_two_types_need_not_hash_alike() {
    #[derive(Clone, Debug, PartialEq, Eq, Hash)]
    struct Metres(u32);
    #[derive(Clone, Debug, PartialEq, Eq, Hash)]
    struct Kilometres(u32);
    impl PartialEq<Metres> for Kilometres {
        fn eq(&self, other: &Metres) -> bool {
            self.0 * 1000 == other.0
        }
    }
    datalog! {
        struct Races;
        input short(char, (Metres, u8));
        input long(char, (Kilometres, u8));
        output same(char, char);

        #[order(written)]
        same(a, b) :- short(a, (length, lanes)), long(b, (length, lanes));
    }
    assert!(Races::plan().contains("pattern index"));
    let program = Races {
        short: vec![('a', (Metres(2000), 1)), ('b', (Metres(2), 1))],
        long: vec![
            ('c', (Kilometres(2), 1)),
            ('d', (Kilometres(2), 8)),
            ('e', (Kilometres(3), 1)),
        ],
    };
    assert_eq!(program.run().unwrap().same.sorted(), [('a', 'c')]);
}

#[test]
fn a_field_needs_no_hash_of_its_own() {
    #[derive(Clone, Debug)]
    struct Weight(f64);
    impl PartialEq for Weight {
        fn eq(&self, other: &Weight) -> bool {
            self.0.to_bits() == other.0.to_bits()
        }
    }
    impl Eq for Weight {}
    impl Hash for Weight {
        fn hash<H: Hasher>(&self, state: &mut H) {
            self.0.to_bits().hash(state);
        }
    }
    datalog! {
        struct Scales;
        input left(char, Weight);
        input right(char, Weight);
        output balanced(char, char);

        balanced(a, b) :- left(a, Weight(w)), right(b, Weight(w));
    }
    assert!(Scales::plan().contains("pattern index"));
    let program = Scales {
        left: vec![('a', Weight(0.0)), ('b', Weight(1.5))],
        right: vec![('c', Weight(-0.0)), ('d', Weight(2.5))],
    };
    assert_eq!(program.run().unwrap().balanced.sorted(), [('a', 'c')]);
}
