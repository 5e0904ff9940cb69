//! The built-in aggregates, and a user's own.

use datalog_runtime::{Error, datalog};

datalog! {
    struct Shops;

    input shop(char);
    input sale(shop: char, receipt: u32, price: u32);
    output sales(char, usize);
    output total(char, u32);
    output cheapest(char, u32);
    output dearest(char, u32);
    output average(char, String);
    output prices(char, Vec<u32>);
    output extreme(char, u32);
    output calls(char, usize);

    sales(s, n) :- shop(s), let n = count() over { sale(s, _, _) };
    total(s, t) :- shop(s), let t = sum(price) over { sale(s, _, price) };
    cheapest(s, p) :- shop(s), let p = min(price) over { sale(s, _, price) };
    dearest(s, p) :- shop(s), let p = max(price) over { sale(s, _, price) };
    average(s, format!("{m:.2}")) :- shop(s), let m = mean(price) over { sale(s, _, price) };
    prices(s, all) :- shop(s), let all = collect(price) over { sale(s, _, price) };
    extreme(s, p) :- shop(s), let p = both_ends(price) over { sale(s, _, price) };
    calls(s, n) :- shop(s), let n = length(price) over { sale(s, _, price) };
}

fn both_ends(values: impl Iterator<Item = u32>) -> impl IntoIterator<Item = u32> {
    let values: Vec<u32> = values.collect();
    [values.iter().min(), values.iter().max()].map(|end| *end.unwrap())
}

fn length<T>(values: impl Iterator<Item = T>) -> Option<usize> {
    Some(values.count()).filter(|&length| length < 100)
}

fn shops() -> ShopsModel {
    let sale = vec![('a', 1, 5), ('a', 2, 5), ('a', 3, 2), ('a', 3, 2)];
    Shops {
        shop: vec!['a', 'b'],
        sale,
    }
    .run()
    .unwrap()
}

#[test]
fn count_and_sum_take_each_binding_once_and_give_zero_for_none() {
    assert_eq!(shops().sales.sorted(), [('a', 3), ('b', 0)]);
    assert_eq!(shops().total.sorted(), [('a', 12), ('b', 0)]);
}

#[test]
fn min_max_and_mean_give_no_row_for_an_empty_group() {
    assert_eq!(shops().cheapest.sorted(), [('a', 2)]);
    assert_eq!(shops().dearest.sorted(), [('a', 5)]);
    assert_eq!(shops().average.sorted(), [('a', "4.00".to_owned())]);
}

#[test]
fn collect_sorts_and_keeps_equal_values() {
    assert_eq!(
        shops().prices.sorted(),
        [('a', vec![2, 5, 5]), ('b', vec![])]
    );
}

#[test]
fn a_users_function_gives_a_binding_per_result_and_none_for_an_empty_group() {
    assert_eq!(shops().extreme.sorted(), [('a', 2), ('a', 5)]);
    assert_eq!(shops().calls.sorted(), [('a', 3)]);
}

#[test]
fn a_sum_ranges_over_the_rows_that_match_a_pattern() {
    datalog! {
        struct Cities;

        input city(id: u32, population: Option<u32>);
        output total(u32);

        total(t) :- let t = sum(population) over { city(_, Some(population)) };
    }
    let known = [
        1_583_000, 10_102, 87_321, 144_000, 203_000, 118_000, 238_000, 51_102,
    ];
    let city = (0..)
        .zip(known.map(Some).into_iter().chain([None]))
        .collect();
    assert_eq!(Cities { city }.run().unwrap().total.sorted(), [2_434_525]);
}

#[test]
fn groups_come_from_any_use_of_an_outer_variable() {
    datalog! {
        struct Scores;

        input score(player: char, points: u32);
        output rank(char, usize);
        output scaled(char, u32);
        output winner(char);
        output most_ties(usize);

        rank(p, n + 1) :- score(p, s), let n = count() over { score(_, other), other > s };
        scaled(p, t) :- score(p, s), let t = sum(s * other) over { score(_, other) };
        winner(p) :- score(p, s), let s = max(other) over { score(_, other) };
        most_ties(m) :- let m = max(n) over { score(_, s), let n = count() over { score(_, s) } };
    }
    let model = Scores {
        score: vec![('a', 3), ('b', 1), ('c', 3)],
    }
    .run()
    .unwrap();
    assert_eq!(model.rank.sorted(), [('a', 1), ('b', 3), ('c', 1)]);
    assert_eq!(model.scaled.sorted(), [('a', 21), ('b', 7), ('c', 21)]);
    assert_eq!(model.winner.sorted(), ['a', 'c']);
    assert_eq!(model.most_ties.sorted(), [2]);
}

#[test]
fn a_sum_that_overflows_is_an_error() {
    datalog! {
        struct Sums;

        input byte(u8);
        input signed(i64);
        output bytes(u8);
        output signeds(i64);

        bytes(t) :- let t = sum(x) over { byte(x) };
        signeds(t) :- let t = sum(x) over { signed(x) };
    }
    let run = |byte, signed| Sums { byte, signed }.run();
    let model = run(vec![200, 55], vec![i64::MIN + 1, -1]).unwrap();
    assert_eq!(model.bytes.sorted(), [255]);
    assert_eq!(model.signeds.sorted(), [i64::MIN]);
    assert!(matches!(
        run(vec![200, 56], vec![]),
        Err(Error::Overflow { .. })
    ));
    assert!(matches!(
        run(vec![], vec![i64::MIN, -1]),
        Err(Error::Overflow { .. })
    ));
}

/// Otherwise the outcome would depend on the order of the rows.
#[test]
fn a_sum_that_fits_is_no_error_even_if_a_part_of_it_does_not() {
    datalog! {
        struct Balance;

        input entry(u32, i8);
        output balance(i8);

        balance(t) :- let t = sum(x) over { entry(_, x) };
    }
    let entry = vec![(0, 100), (1, 101), (2, -100), (3, -99)];
    assert_eq!(Balance { entry }.run().unwrap().balance.sorted(), [2]);
}

#[test]
fn a_group_that_no_binding_reaches_cannot_overflow_or_panic() {
    datalog! {
        struct Wanted;

        input wanted(u32);
        input entry(u32, u8);
        output total(u32, u8);

        total(k, t) :- wanted(k), let t = sum(200 / x) over { entry(k, x) };
    }
    let entry = vec![(1, 2), (2, 1), (2, 2), (3, 0)];
    let model = Wanted {
        wanted: vec![1],
        entry,
    }
    .run()
    .unwrap();
    assert_eq!(model.total.sorted(), [(1, 100)]);
}

#[test]
fn a_group_may_be_a_value_that_borrows() {
    datalog! {
        struct Prefixes;

        input name(String);
        output extensions(String, usize);

        extensions(n, c) :- name(n), let s = n.trim(), let c = count() over { name(m), if m.starts_with(s) };
    }
    let name = vec![" a".to_owned(), "ab".to_owned(), "ac".to_owned()];
    let counts = Prefixes { name }.run().unwrap().extensions.sorted();
    assert!(counts.iter().map(|(_, count)| *count).eq([2, 1, 1]));
}

#[test]
fn a_binding_counts_once_however_often_code_yields_it() {
    datalog! {
        struct Repeats;

        input value(u32);
        output residues(usize);
        output ends(usize);
        output halves(String);

        residues(n) :- let n = count() over { for _r in (0..9).map(|i| i % 3) };
        ends(n) :- let n = count() over { let _e = both_ends(x) over { value(x) } };
        halves(t.to_string()) :- let t = sum(h) over { for (h, _) in [(0.5, 1), (0.5, 1), (1.0_f64, 1)] };
    }
    let model = Repeats { value: vec![7] }.run().unwrap();
    assert_eq!(model.residues.sorted(), [3]);
    assert_eq!(model.ends.sorted(), [1]);
    assert_eq!(model.halves.sorted(), ["1.5"]);
}

/// A thread that waits inside the user's code takes other jobs, which may ask for the same group.
#[test]
fn code_inside_an_aggregate_may_use_the_thread_pool() {
    use std::time::Duration;

    use rayon::prelude::*;

    fn slowly(number: u32) -> u32 {
        let pause = Duration::from_micros(if number.is_multiple_of(8) { 20 } else { 0 });
        (0..8)
            .into_par_iter()
            .for_each(|_| std::thread::sleep(pause));
        number
    }
    datalog! {
        struct Nested;

        input item(u32, u32);
        input weight(u32, u32);
        output total(u32, u32);

        total(i, t) :- item(i, g), let t = sum(slowly(w)) over { weight(g, w) };
    }
    let (sender, receiver) = std::sync::mpsc::channel();
    std::thread::spawn(move || {
        let program = Nested {
            item: (0..3000).map(|id| (id, id)).collect(),
            weight: (0..3000).map(|group| (group, group)).collect(),
        };
        let pool = rayon::ThreadPoolBuilder::new().num_threads(16).build();
        let pool = pool.unwrap();
        for _ in 0..8 {
            _ = sender.send(pool.install(|| program.run()).unwrap().total.len());
        }
    });
    for _ in 0..8 {
        assert_eq!(receiver.recv_timeout(Duration::from_secs(60)), Ok(3000));
    }
}

#[test]
fn each_group_is_computed_once() {
    use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

    datalog! {
        struct Groups { reads: [AtomicUsize; 5] }

        input item(id: u32, group: u32);
        input weight(group: u32, u32);
        output by_column(u32, u32);
        output by_value(u32, u32);
        output by_float(u32, u32);
        output nested(u32);
        output chain(u32);

        by_column(i, t) :- item(i, g), let t = sum(self.read(0, w)) over { weight(g, w) };
        by_value(i, t) :- item(i, _), let r = i % 10, let t = sum(self.read(1, w)) over { weight(g, w), g == r };
        by_float(i, t) :- item(i, g), let f = f64::from(g), let t = sum(self.read(2, w)) over { weight(h, w), f64::from(h).to_bits() == f.to_bits() };
        nested(m) :- let m = max(t) over { item(_, g), let t = sum(self.read(3, w)) over { weight(g, w) } };
        chain(0);
        chain(i + 1) :- chain(i), chain(i / 2), item(i, g), let 3 = sum(self.read(4, w)) over { weight(g, w) };
    }
    impl Groups {
        fn read(&self, rule: usize, weight: u32) -> u32 {
            self.reads[rule].fetch_add(1, Relaxed);
            weight
        }
    }
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(3)
        .build()
        .unwrap();
    let mut program = Groups::new(Default::default());
    program.item.extend((0..5000).map(|id| (id, id % 10)));
    program
        .weight
        .extend((0..10).flat_map(|group| [(group, 1), (group, 2)]));
    let model = pool.install(|| program.run()).unwrap();
    assert_eq!(model.by_column.len(), 5000);
    assert_eq!(model.by_value, model.by_column);
    assert_eq!(model.by_float, model.by_column);
    assert_eq!(model.nested.sorted(), [3]);
    assert_eq!(model.chain.len(), 5001);
    assert_eq!(program.reads.map(AtomicUsize::into_inner), [20; 5]);
}
