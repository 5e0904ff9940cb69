//! What people who come from Ascent and Crepe write.

#![deny(warnings)]

use std::collections::{BTreeSet, HashSet};
use std::sync::Arc;
use std::time::Duration;

use datalog_runtime::{Intersection, Relation, datalog};
use ordered_float::OrderedFloat;

#[test]
fn a_monotone_rule_takes_keys_from_a_growing_set() {
    datalog! {
        #![explain]
        struct Calls;
        input call(site: u32, variable: u32);
        input returns(function: u32, value: u32);
        input output values(variable: u32, #[lattice] BTreeSet<u32>);
        output callee(site: u32, function: u32);
        #[monotone]
        callee(site, function) :- call(site, variable), values(variable, all), for function in all;
        #[monotone]
        values(site, [value].into()) :- call(site, variable), values(variable, all), returns(function, value), for function in all;
        values(site, BTreeSet::new()) :- callee(site, _);
        query called(site: u32) -> (function: u32) :- callee(site, function);
    }
    let program = Calls {
        call: vec![(1, 0), (0, 1)],
        returns: vec![(10, 11), (11, 12)],
        values: vec![(0, [10].into())],
    };
    assert_eq!(
        program.run().unwrap().callee.sorted(),
        [(0, 11), (1, 10), (1, 12)]
    );
    assert_eq!(program.queries().called(1).unwrap().sorted(), [10, 12]);
    assert!(program.explain().unwrap().callee(&(1, 12)).is_some());
}

#[test]
fn a_monotone_rule_joins_on_a_value() {
    datalog! {
        struct Levels;
        input grants(level: u32, next: u32);
        output level(#[max] u32);
        level(0);
        #[monotone]
        level(next) :- level(current), grants(current, next);
    }
    let program = Levels {
        grants: (0..50).map(|it| (it, it + 1)).collect(),
    };
    assert_eq!(program.run().unwrap().level.sorted(), [50]);
}

#[test]
fn dominators_are_an_intersection() {
    datalog! {
        struct Dominators;
        input edge(u32, u32);
        output dominators(u32, #[lattice] Intersection<u32>);
        dominators(0, Intersection([0].into()));
        dominators(y, above.0.into_iter().chain([y]).collect()) :- dominators(x, above), edge(x, y);
    }
    let model = Dominators {
        edge: vec![(0, 1), (0, 2), (1, 3), (2, 3), (3, 4), (4, 3)],
    }
    .run()
    .unwrap();
    assert!(
        model
            .dominators
            .contains(&(4, Intersection([0, 3, 4].into())))
    );
}

#[test]
fn else_gives_the_result_for_an_empty_group() {
    fn largest(values: impl Iterator<Item = u32>) -> Option<u32> {
        values.max().filter(|&it| it > 5)
    }
    datalog! {
        struct Routes { fallback: u32 }
        input town(u32);
        input route(u32, u32);
        output nearest(u32, u32);
        output custom(u32, u32);
        output counted(u32, usize);
        nearest(x, n) :- town(x), let n = min(d) over { route(x, d) } else x + self.fallback;
        custom(x, n) :- town(x), let n = largest(d) over { route(x, d) } else 0;
        counted(x, n) :- town(x), let n = count() over { route(x, _) } else usize::MAX;
    }
    let model = Routes {
        fallback: 100,
        town: vec![1, 2, 3],
        route: vec![(1, 7), (1, 4), (2, 5)],
    }
    .run()
    .unwrap();
    assert_eq!(model.nearest.sorted(), [(1, 4), (2, 5), (3, 103)]);
    assert_eq!(model.custom.sorted(), [(1, 7), (3, 0)]);
    assert_eq!(model.counted.sorted(), [(1, 2), (2, 1), (3, usize::MAX)]);
}

#[test]
fn wrappers_of_numbers_have_a_sum_and_a_mean() {
    datalog! {
        struct Totals;
        input price(u32, OrderedFloat<f64>);
        input time(Duration);
        output total(OrderedFloat<f64>, OrderedFloat<f64>, OrderedFloat<f64>, Duration);
        total(all, none, OrderedFloat(middle), long) :-
            let all = sum(p) over { price(_, p) },
            let none = sum(p) over { price(9, p) },
            let middle = mean(p) over { price(_, p) },
            let long = sum(t) over { time(t) };
    }
    let program = Totals {
        price: vec![(1, 1.5.into()), (2, 1.5.into())],
        time: [1, 2].map(Duration::from_secs).into(),
    };
    assert_eq!(
        program.run().unwrap().total.to_vec(),
        [(3.0.into(), 0.0.into(), 1.5.into(), Duration::from_secs(3))]
    );
}

#[test]
fn a_let_looks_through_an_arc_and_hands_on_an_iterator() {
    #[derive(Clone, PartialEq, Eq, Hash, Debug)]
    enum List {
        Nil,
        Cell(u32, Arc<List>),
    }
    fn below(limit: u32) -> Box<dyn Iterator<Item = u32>> {
        Box::new(0..limit)
    }
    datalog! {
        struct Lists;
        input output list(Arc<List>);
        input many(Vec<u32>);
        output head(u32);
        output smaller(u32);
        output kept(u32);
        output parsed(u32);
        head(h) :- list(l), let List::Cell(h, _) = *l;
        list(tail) :- list(l), let List::Cell(_, tail) = *l;
        smaller(y) :- head(h), let all = below(h), h > 1, for y in all.filter(|it| it % 2 == 0);
        kept(x) :- many(v), for x in v.iter(), head(x);
        parsed(x) :- for x in "4 5".split(' ').map(|it| it.parse().unwrap());
    }
    let list = [1, 4]
        .into_iter()
        .fold(List::Nil, |tail, head| List::Cell(head, tail.into()));
    let model = Lists {
        list: vec![list.into()],
        many: vec![vec![1, 2]],
    }
    .run()
    .unwrap();
    assert_eq!(model.head.sorted(), [1, 4]);
    assert_eq!(model.smaller.sorted(), [0, 2]);
    assert_eq!(model.kept.sorted(), [1]);
    assert_eq!(model.parsed.sorted(), [4, 5]);
}

#[test]
fn a_rule_takes_cfg_and_allow() {
    #[deprecated]
    fn old(x: u32) -> u32 {
        x + 1
    }
    datalog_runtime::datalog_rules! {
        extras {
            #[cfg(test)]
            found(5);
            #[cfg(not(test))]
            found(6);
        }
    }
    datalog! {
        #![allow(ordered_set)]
        struct Conditional;
        output found(u32);
        #[allow(empty_relation)]
        relation unused(u32, #[min] BTreeSet<u32>);
        #[cfg(test)]
        found(1);
        #[cfg(not(test))]
        found(2) :- undeclared(not_even_rust!());
        /// Both must hold.
        #[cfg(test)]
        #[cfg(all(unix, windows))]
        found(3);
        #[allow(deprecated, unused_variables)]
        found(old(x)) :- found(x), x == 5, !unused(x, _), found(once);
        #[cfg(test)]
        include extras;
    }
    assert_eq!(Conditional::new().run().unwrap().found.sorted(), [1, 5, 6]);
}

#[test]
fn a_relation_converts_to_the_standard_collections() {
    let relation: Relation<u32> = [2, 1, 2].into_iter().collect();
    assert_eq!(BTreeSet::from(&relation), [1, 2].into());
    assert_eq!(HashSet::from(&relation), [1, 2].into());
    assert_eq!(relation.to_vec(), Vec::from(relation));
}

#[test]
fn rows_of_any_width_can_be_compared() {
    datalog! {
        struct Wide;
        input n(u8);
        output row(u8, u8, u8, u8, u8, u8, u8, u8, u8, u8, u8, u8, u8);
        row(x, x, x, x, x, x, x, x, x, x, x, x, x) :- n(x);
    }
    let [one, same, other] =
        [vec![1, 2], vec![2, 1], vec![1, 3]].map(|n| Wide { n }.run().unwrap());
    assert!(one.row.same_rows(&same.row) && !one.row.same_rows(&other.row));
    assert!(one == same && one != other);
}
