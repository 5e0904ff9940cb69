//! Any `Clone + Eq + Hash + Debug + Send + Sync` type as a column.

use std::collections::HashSet;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use datalog_runtime::datalog;

/// A test that joins, recurses and negates over a column type, given four distinct values of it.
macro_rules! column_test {
    ($name:ident, $ty:ty, $values:expr) => {
        #[test]
        fn $name() {
            datalog! {
                struct Closure;

                input edge($ty, $ty);
                output path($ty, $ty);
                output sink($ty);

                path(x, y) :- edge(x, y);
                path(x, z) :- path(x, y), edge(y, z), x != z;
                sink(y) :- edge(_, y), !edge(y, _);
            }
            let values: [$ty; 4] = $values;
            let pair = |(a, b): (usize, usize)| (values[a].clone(), values[b].clone());
            let edge = [(0, 1), (1, 0), (1, 2)].map(pair).to_vec();
            let model = Closure { edge }.run().unwrap();
            let expected = HashSet::from([(0, 1), (0, 2), (1, 0), (1, 2)].map(pair));
            assert_eq!(model.path.iter().collect::<HashSet<_>>(), expected);
            assert!(model.path.contains(&pair((0, 2))));
            assert!(!model.path.contains(&pair((0, 3))));
            assert_eq!(model.sink.iter().collect::<Vec<_>>(), values[2..3]);
        }
    };
}

/// It has no order.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Id(u32);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Place {
    Return,
    Local(u32),
    Field(Box<Place>, String),
}

/// Every value has the same hash.
#[derive(Clone, Debug, PartialEq, Eq)]
struct Colliding(u32);

impl Hash for Colliding {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u32(0);
    }
}

column_test!(bytes, u8, [0, 255, 128, 1]);
column_test!(huge_u32, u32, [u32::MAX, 0, 1 << 31, u32::MAX - 1]);
column_test!(negative_i32, i32, [-1, i32::MIN, i32::MAX, 0]);
column_test!(
    u64_equal_in_the_low_half,
    u64,
    [1, 1 << 32 | 1, u64::MAX, u64::from(u32::MAX)]
);
column_test!(wide_i128, i128, [i128::MIN, -1, 1 << 64, 0]);
column_test!(sizes, usize, [usize::MAX, 0, 7, 8]);
column_test!(characters, char, ['a', '\0', char::MAX, 'é']);
column_test!(newtypes, Id, [3, u32::MAX, 0, 1].map(Id));
column_test!(colliding_hashes, Colliding, [0, 1, 2, 3].map(Colliding));
column_test!(strings, String, ["", "a", "A", "a "].map(String::from));
column_test!(
    shared_strings,
    Arc<str>,
    ["a", "b", "c", "d"].map(Arc::from)
);
column_test!(
    tuples,
    (u8, bool),
    [(0, true), (0, false), (1, true), (1, false)]
);
column_test!(vectors, Vec<u32>, [vec![], vec![0], vec![0, 0], vec![1]]);
column_test!(
    enums,
    Place,
    [
        Place::Return,
        Place::Local(0),
        Place::Field(Box::new(Place::Return), "a".into()),
        Place::Local(1)
    ]
);

#[test]
fn a_string_literal_fits_every_kind_of_string() {
    datalog! {
        struct Names<'a>;

        input output owned(String, u32);
        input output borrowed(&'a str, u32);
        input output shared(Arc<str>, u32);
        output found(u32);

        owned("main", 1);
        borrowed("main", 2);
        shared("main", 3);
        found(n) :- (owned("main", n); borrowed("main", n); shared("main", n)), !owned("none", n);
    }
    let local = String::from("main");
    let program = Names {
        owned: vec![("other".into(), 4)],
        borrowed: vec![(&local, 5)],
        shared: vec![("main".into(), 6)],
    };
    assert_eq!(program.run().unwrap().found.sorted(), [1, 2, 3, 5, 6]);
}

#[test]
fn comparisons_and_sorting_follow_the_values_not_their_arrival() {
    datalog! {
        struct Ordered;

        input word(String);
        input number(i64);
        output before(String, String);
        output below(i64, i64);

        before(a, b) :- word(a), word(b), a < b;
        below(a, b) :- number(a), number(b), a < b;
    }
    let program = Ordered {
        word: vec!["z".into(), "a".into()],
        number: vec![5, -5, 0],
    };
    let model = program.run().unwrap();
    assert_eq!(model.before.sorted(), [("a".into(), "z".into())]);
    assert_eq!(model.below.sorted(), [(-5, 0), (-5, 5), (0, 5)]);
}

#[test]
fn one_type_may_go_by_several_names() {
    type Node = u32;
    datalog! {
        struct Aliased;

        input first(Node);
        input second(std::primitive::u32);
        output both(u32);

        both(x) :- first(x), second(x);
    }
    let program = Aliased {
        first: vec![9, u32::MAX, 4],
        second: vec![u32::MAX, 4, 1],
    };
    assert_eq!(program.run().unwrap().both.sorted(), [4, u32::MAX]);
}

#[test]
fn a_column_may_be_a_unit_or_a_lone_tuple() {
    datalog! {
        struct Odd;

        input pair((u32, u32));
        output tagged((), u32, bool);
        output swapped((u32, u32));

        tagged((), a, a < b), swapped((b, a)) :- pair((a, b));
    }
    let model = Odd { pair: vec![(1, 2)] }.run().unwrap();
    assert_eq!(model.tagged.sorted(), [((), 1, true)]);
    assert_eq!(model.swapped.sorted(), [(2, 1)]);
}

#[test]
fn a_relation_may_have_sixteen_columns() {
    datalog! {
        struct Wide;

        input output row(u8, u8, u8, u8, u8, u8, u8, u8, u8, u8, u8, u8, u8, u8, u8, char);

        row(b, c, d, e, f, g, h, i, j, k, l, m, n, o, a, p) :-
            row(a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p);
    }
    let row = vec![(1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 'x')];
    let model = Wide { row }.run().unwrap();
    assert_eq!(model.row.len(), 15);
    assert_eq!(model.row.iter().filter(|row| row.14 == 1).count(), 1);
    assert!(
        model
            .row
            .contains(&(0, 0, 0, 1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 'x'))
    );
}

#[test]
fn no_value_outlives_the_program_and_its_model() {
    datalog! {
        struct Copying;

        input original(Arc<u32>);
        output copy(Arc<u32>, Option<Arc<u32>>);

        copy(x, Some(x)) :- original(x);
    }
    let value = Arc::new(1);
    let model = Copying {
        original: vec![value.clone()],
    }
    .run()
    .unwrap();
    assert_eq!(model.copy.len(), 1);
    drop(model);
    assert_eq!(Arc::strong_count(&value), 1);
}

#[test]
fn a_chain_of_aliases_is_one_type() {
    type Near = u32;
    type Far = Near;
    datalog! {
        struct Aliases;
        input far(Far);
        input near(Near);
        input plain(u32);
        relation middle(Near);
        output all(u32);
        output least(#[min] Far);

        middle(x) :- far(x), !near(x);
        middle(x + 4_000_000_000) :- near(x);
        all(x) :- (middle(x); plain(x));
        least(x) :- all(x), far(y), x != y, x > 1;
    }
    let program = Aliases {
        far: vec![7, 2],
        near: vec![2],
        plain: vec![1, 7],
    };
    let model = program.run().unwrap();
    assert_eq!(model.all.sorted(), [1, 7, 4_000_000_002]);
    assert_eq!(model.least.sorted(), [7]);
}
