//! Each test runs a program in Ascent and its translation, and compares their rows.

// Ascent's generated code.
#![allow(clippy::pedantic)]

use std::collections::BTreeSet;
use std::rc::Rc;

use ascent::aggregators::{count, max, mean, min, not, percentile, sum};
use ascent::lattice::constant_propagation::ConstPropagation;
use ascent::lattice::set::Set;
use ascent::{Dual, ascent, ascent_run};
use datalog_runtime::{Flat, Intersection, datalog};

const EDGES: [(u32, u32); 7] = [(0, 1), (0, 2), (1, 3), (2, 3), (3, 4), (4, 3), (7, 8)];
const SALES: [(u32, u32, u32); 4] = [(1, 1, 5), (1, 2, 5), (1, 3, 8), (2, 1, 1)];

fn rows<T: Ord>(rows: impl IntoIterator<Item = T>) -> BTreeSet<T> {
    let rows: BTreeSet<T> = rows.into_iter().collect();
    assert!(!rows.is_empty());
    rows
}

#[test]
fn aggregates_agree_on_repeats_and_on_empty_groups() {
    let theirs = ascent_run! {
        relation sale(u32, u32, u32) = SALES.into();
        relation shop(u32) = vec![(1,), (2,), (3,)];
        relation result(&'static str, u32, u32);
        result("count", s, n as u32) <-- shop(s), agg n = count() in sale(s, _, _);
        result("sum", s, n) <-- shop(s), agg n = sum(p) in sale(s, _, p);
        result("min", s, n) <-- shop(s), agg n = min(p) in sale(s, _, p);
        result("max", s, n) <-- shop(s), agg n = max(p) in sale(s, _, p);
        result("mean", s, n as u32) <-- shop(s), agg n = mean(p) in sale(s, _, p);
        result("not", s, 0) <-- shop(s), agg () = not() in sale(s, _, _);
    };
    datalog! {
        struct Ours;
        input sale(u32, u32, u32);
        input shop(u32);
        output result(&'static str, u32, u32);
        result("count", s, n as u32) :- shop(s), let n = count() over { sale(s, _, _) };
        result("sum", s, n) :- shop(s), let n = sum(p) over { sale(s, _, p) };
        result("min", s, n) :- shop(s), let n = min(p) over { sale(s, _, p) };
        result("max", s, n) :- shop(s), let n = max(p) over { sale(s, _, p) };
        result("mean", s, n as u32) :- shop(s), let n = mean(p) over { sale(s, _, p) };
        result("not", s, 0) :- shop(s), !sale(s, _, _);
    }
    let ours = Ours {
        sale: SALES.into(),
        shop: vec![1, 2, 3],
    }
    .run()
    .unwrap();
    assert_eq!(rows(&ours.result), rows(theirs.result));
}

#[test]
fn an_aggregate_of_your_own_needs_else_for_an_empty_group() {
    fn distinct_in_ascent<'a>(
        values: impl Iterator<Item = (&'a u32,)>,
    ) -> impl Iterator<Item = usize> {
        distinct(values.map(|it| *it.0)).into_iter()
    }
    fn distinct(values: impl Iterator<Item = u32>) -> Option<usize> {
        Some(values.collect::<BTreeSet<_>>().len())
    }
    fn median(values: impl Iterator<Item = u32>) -> Option<u32> {
        let mut values: Vec<u32> = values.collect();
        values.sort();
        values.get(values.len() / 2).copied()
    }
    let theirs = ascent_run! {
        relation sale(u32, u32, u32) = SALES.into();
        relation shop(u32) = vec![(1,), (2,), (3,)];
        relation prices(u32, usize);
        relation middle(u32, u32);
        prices(s, n) <-- shop(s), agg n = distinct_in_ascent(p) in sale(s, _, p);
        middle(s, m) <-- shop(s), agg m = (percentile(50.0))(p) in sale(s, _, p);
    };
    datalog! {
        struct Ours;
        input sale(u32, u32, u32);
        input shop(u32);
        output prices(u32, usize);
        output without_else(u32, usize);
        output middle(u32, u32);
        prices(s, n) :- shop(s), let n = distinct(p) over { sale(s, _, p) } else 0;
        without_else(s, n) :- shop(s), let n = distinct(p) over { sale(s, _, p) };
        middle(s, m) :- shop(s), let m = median(p) over { sale(s, _, p) };
    }
    let ours = Ours {
        sale: SALES.into(),
        shop: vec![1, 2, 3],
    }
    .run()
    .unwrap();
    assert_eq!(ours.without_else.len() + 1, theirs.prices.len());
    assert_eq!(rows(&ours.prices), rows(theirs.prices));
    assert_eq!(rows(&ours.middle), rows(theirs.middle));
}

#[test]
fn a_repeated_input_row_counts_twice_only_in_ascent() {
    let theirs = ascent_run! {
        relation price(u32, u32) = vec![(1, 5), (1, 5)];
        relation total(u32);
        total(n) <-- agg n = sum(p) in price(_, p);
    };
    datalog! {
        struct Ours;
        input price(u32, u32);
        output total(u32);
        total(n) :- let n = sum(p) over { price(_, p) };
    }
    let ours = Ours {
        price: vec![(1, 5), (1, 5)],
    }
    .run()
    .unwrap();
    assert_eq!((ours.total.sorted(), theirs.total), (vec![5], vec![(10,)]));
}

#[test]
fn lattices_of_numbers_and_tuples_keep_the_same_value() {
    let theirs = ascent_run! {
        relation edge(u32, u32) = EDGES.into();
        lattice nearest(u32, Dual<u32>);
        lattice greatest(u32, u32);
        lattice pair(u32, (u32, u32));
        nearest(0, Dual(0));
        nearest(y, Dual(d + 1)) <-- nearest(x, ?Dual(d)), edge(x, y);
        greatest(y, *x) <-- edge(x, y);
        pair(y, (*x, 9 - x)) <-- edge(x, y);
    };
    datalog! {
        struct Ours;
        input edge(u32, u32);
        output nearest(u32, #[min] u32);
        output greatest(u32, #[max] u32);
        output pair(u32, #[max] (u32, u32));
        nearest(0, 0);
        nearest(y, d + 1) :- nearest(x, d), edge(x, y);
        greatest(y, x) :- edge(x, y);
        pair(y, (x, 9 - x)) :- edge(x, y);
    }
    let ours = Ours { edge: EDGES.into() }.run().unwrap();
    assert_eq!(
        rows(&ours.nearest),
        rows(theirs.nearest.iter().map(|(x, d)| (*x, d.0)))
    );
    assert_eq!(rows(&ours.greatest), rows(theirs.greatest));
    assert_eq!(rows(&ours.pair), rows(theirs.pair));
}

#[test]
fn sets_join_by_union_and_their_duals_by_intersection() {
    fn with(set: &BTreeSet<u32>, node: u32) -> BTreeSet<u32> {
        set | &BTreeSet::from([node])
    }
    let theirs = ascent_run! {
        relation edge(u32, u32) = EDGES.into();
        lattice some_path(u32, Set<u32>);
        lattice all_paths(u32, Dual<Set<u32>>);
        relation behind(u32, u32);
        some_path(0, Set::singleton(0)), all_paths(0, Dual(Set::singleton(0)));
        some_path(y, Set(with(set, *y))) <-- some_path(x, set), edge(x, y);
        all_paths(y, Dual(Set(with(set, *y)))) <-- all_paths(x, set), edge(x, y);
        behind(x, y) <-- some_path(x, set), for y in set.iter();
        some_path(8, Set::singleton(*y)) <-- behind(1, y);
    };
    datalog! {
        struct Ours;
        input edge(u32, u32);
        output some_path(u32, #[lattice] BTreeSet<u32>);
        output all_paths(u32, #[lattice] Intersection<u32>);
        output behind(u32, u32);
        some_path(0, [0].into());
        all_paths(0, Intersection([0].into()));
        some_path(y, with(&set, y)) :- some_path(x, set), edge(x, y);
        all_paths(y, Intersection(with(&set.0, y))) :- all_paths(x, set), edge(x, y);
        #[monotone]
        behind(x, y) :- some_path(x, set), for y in set;
        some_path(8, [y].into()) :- behind(1, y);
    }
    let ours = Ours { edge: EDGES.into() }.run().unwrap();
    assert_eq!(
        rows(&ours.some_path),
        rows(theirs.some_path.into_iter().map(|(x, set)| (x, set.0)))
    );
    assert_eq!(
        rows(ours.all_paths.iter().map(|(x, set)| (x, set.0))),
        rows(theirs.all_paths.into_iter().map(|(x, set)| (x, set.0.0)))
    );
    assert_eq!(rows(&ours.behind), rows(theirs.behind));
}

#[test]
fn constant_propagation_is_flat() {
    let theirs = ascent_run! {
        lattice value(u32, ConstPropagation<u32>);
        value(y, ConstPropagation::Constant(x)) <-- for (x, y) in EDGES;
    };
    datalog! {
        struct Ours;
        output value(u32, #[lattice] Flat<u32>);
        value(y, Flat::Value(x)) :- for (x, y) in EDGES;
    }
    let shown = |row: &dyn std::fmt::Debug| format!("{row:?}").replace("Constant", "Value");
    let ours = Ours::new().run().unwrap();
    assert_eq!(
        rows(ours.value.iter().map(|it| shown(&it))),
        rows(theirs.value.iter().map(|it| shown(it)))
    );
}

#[test]
fn a_macro_is_an_inline_relation() {
    ascent! {
        struct Theirs;
        relation edge(u32, u32);
        relation apart(u32, u32);
        macro near($a: ident, $b: ident) { (edge($a, $b) | edge($b, $a)) }
        macro small($a: ident) { if *$a < 3 }
        apart(x, z) <-- near!(x, y), near!(y, z), small!(x), if x != z;
    }
    datalog! {
        struct Ours;
        input edge(u32, u32);
        output apart(u32, u32);
        #[inline] relation near(u32, u32);
        near(a, b) :- (edge(a, b); edge(b, a));
        #[inline] relation small(u32);
        small(a) :- a < 3;
        apart(x, z) :- near(x, y), near(y, z), small(x), x != z;
    }
    let mut theirs = Theirs {
        edge: EDGES.into(),
        ..Theirs::default()
    };
    theirs.run();
    assert_eq!(
        rows(&Ours { edge: EDGES.into() }.run().unwrap().apart),
        rows(theirs.apart)
    );
}

#[test]
fn patterns_and_shared_terms_match_the_same_rows() {
    let values = || vec![(1, Some(Rc::new(1))), (2, None), (3, Some(Rc::new(4)))];
    let theirs = ascent_run! {
        relation value(u32, Option<Rc<u32>>) = values();
        relation found(u32, u32);
        found(k, **v) <-- value(k, ?Some(v));
        found(k, n) <-- value(k, option), if let None = option, for n in 0..*k;
    };
    datalog! {
        #![single_threaded]
        struct Ours;
        input value(u32, Option<Rc<u32>>);
        output found(u32, u32);
        found(k, *v) :- value(k, Some(v));
        found(k, n) :- value(k, option), let None = option, for n in 0..k;
    }
    assert_eq!(
        rows(&Ours { value: values() }.run().unwrap().found),
        rows(theirs.found)
    );
}
