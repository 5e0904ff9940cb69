//! Limits, cancellation and progress. The other semantics have theirs in `tests/semantics/options.rs`.

use std::sync::{Arc, Mutex, mpsc};
use std::time::Duration;

use datalog_runtime::{Cancel, Error, Options, Origin, Progress, datalog};

/// `run` must never end by itself. Gives the rule that each error names.
fn stop_in_each_way(run: impl Fn(&Options) -> Option<Error> + Send) -> [Origin; 3] {
    let by_time = match run(&Options::new().time_limit(Duration::from_millis(150))) {
        Some(Error::TimeLimit { origin, .. }) => origin,
        other => panic!("no time limit: {other:?}"),
    };
    // The time limit only keeps a failure from hanging.
    let patient = Options::new().time_limit(Duration::from_secs(30));
    let by_rows = match run(&patient.clone().row_limit(5000)) {
        Some(Error::RowLimit {
            origin,
            limit: 5000,
        }) => origin,
        other => panic!("no row limit: {other:?}"),
    };
    let (cancel, (sender, receiver)) = (Cancel::new(), mpsc::channel());
    let options = patient.cancel(&cancel).on_progress(move |progress| {
        if !progress.origin.relation.is_empty() {
            _ = sender.send(());
        }
    });
    let cancelled = std::thread::scope(|scope| {
        let running = scope.spawn(move || run(&options));
        _ = receiver.recv();
        cancel.cancel();
        running.join().unwrap()
    });
    let Some(Error::Cancelled { origin }) = cancelled else {
        panic!("not cancelled: {cancelled:?}")
    };
    [by_time, by_rows, origin]
}

macro_rules! endless {
    ($($test:ident $relation:literal { $($rules:tt)* })*) => {$(
        #[test]
        fn $test() {
            datalog! {
                struct Endless;
                input item(u64);
                $($rules)*
            }
            let program = Endless { item: (0..3000).collect() };
            let origins = stop_in_each_way(|options| program.run_with(options).err());
            assert_eq!(origins[1].relation, $relation);
            assert!(origins.iter().all(|origin| origin.file == file!()));
        }
    )*};
}

endless! {
    a_counter_is_stopped "n" {
        output n(u64);
        n(0);
        n(x + 1) :- n(x);
    }
    a_counter_of_two_columns_is_stopped "n" {
        output n(u64, String);
        n(0, "");
        n(x + 1, x.to_string()) :- n(x, _);
    }
    a_rising_lattice_is_stopped "n" {
        output n(#[max] u64);
        n(0);
        n(x + 1) :- n(x);
    }
    a_growing_class_is_stopped "n" {
        #[equivalence] output n(u64, u64);
        n(0, 0);
        n(x, x + 1) :- n(x, _);
    }
    a_cross_product_is_stopped "all" {
        output all(u64, u64, u64, u64);
        all(a, b, c, d) :- item(a), item(b), item(c), item(d);
    }
    a_cross_product_into_one_column_is_stopped "all" {
        output all(u64);
        all((a * 3000 + b) * 3000 + c) :- item(a), item(b), item(c);
    }
    a_cross_product_of_lattice_keys_is_stopped "all" {
        output all(u64, u64, u64, #[min] u64);
        all(a, b, c, 0) :- item(a), item(b), item(c);
    }
    a_generator_is_stopped "all" {
        output all(u64);
        all(i) :- for i in 0..u64::MAX;
    }
}

#[test]
fn work_that_derives_nothing_is_stopped_in_time() {
    datalog! {
        struct Counting;
        input item(u64);
        output total(usize);
        total(n) :- let n = count() over { item(_), item(_), item(_), item(_) };
    }
    datalog! {
        struct Checking;
        input item(u64);
        :- item(a), item(b), item(c), item(d), a + b + c + d == u64::MAX;
    }
    let item: Vec<u64> = (0..3000).collect();
    let options = Options::new().time_limit(Duration::from_millis(100));
    let errors = [
        Counting { item: item.clone() }
            .run_with(&options)
            .unwrap_err(),
        Checking { item }.run_with(&options).unwrap_err(),
    ];
    assert!(
        errors
            .iter()
            .all(|it| matches!(it, Error::TimeLimit { .. }))
    );
}

datalog! {
    #![explain]
    struct Counter { top: u64 }
    input output n(u64);
    input jump(u64, u64);
    n(y) :- n(x), jump(x, y);
    n(x + 1) :- n(x), x < self.top;
    query has(x: u64) :- n(x);
}

fn counter(top: u64) -> Counter {
    Counter {
        top,
        n: vec![0],
        jump: vec![(0, 2)],
    }
}

#[test]
fn run_queries_and_explain_name_the_runaway_among_several_rules() {
    let program = counter(u64::MAX);
    let origins = [
        stop_in_each_way(|options| program.run_with(options).err()),
        stop_in_each_way(|options| program.queries_with(options).has(5).err()),
        stop_in_each_way(|options| program.explain_with(options).err()),
    ];
    for [_, by_rows, _] in origins {
        assert!(by_rows.text.starts_with("n(x + 1)"), "{by_rows}");
    }
    let error = program
        .run_with(&Options::new().row_limit(100))
        .unwrap_err();
    let expected = "the limit of 100 derived rows was passed in `n(x + 1) :- n(x), x < self.top";
    assert!(error.to_string().starts_with(expected), "{error}");
}

#[test]
fn the_row_limit_is_exact_and_a_stopped_program_runs_again() {
    let (mut program, limit) = (counter(1000), Options::new().row_limit(1000));
    assert_eq!(program.run_with(&limit).unwrap().n.len(), 1001);
    assert!(program.explain_with(&limit).is_ok());
    program.top += 1;
    assert!(matches!(
        program.run_with(&limit),
        Err(Error::RowLimit { .. })
    ));
    assert_eq!(
        (&program.n[..], &program.jump[..]),
        (&[0][..], &[(0, 2)][..])
    );
    assert_eq!(program.run().unwrap().n.len(), 1002);
}

#[test]
fn a_handle_outlives_a_stopped_call() {
    datalog! {
        struct Multiples;
        relation below(u64, u64);
        input bound(u64);
        below(n, i) :- bound(n), for i in 0..n;
        query under(n: u64) -> (i: u64) :- below(n, i);
    }
    let program = Multiples {
        bound: vec![60, u64::MAX],
    };
    let queries = program.queries_with(&Options::new().row_limit(150));
    for _ in 0..2 {
        assert!(matches!(
            queries.under(u64::MAX),
            Err(Error::RowLimit { .. })
        ));
        assert_eq!(queries.under(60).unwrap().len(), 60);
    }
}

#[test]
fn a_run_that_is_already_over_its_limits_does_not_start() {
    let cancel = Cancel::new();
    cancel.cancel();
    let run = |options: Options| counter(3).run_with(&options);
    assert!(matches!(
        run(Options::new().cancel(&cancel)),
        Err(Error::Cancelled { .. })
    ));
    assert!(matches!(
        run(Options::new().time_limit(Duration::ZERO)),
        Err(Error::TimeLimit { .. })
    ));
    assert!(run(Options::new().time_limit(Duration::MAX).row_limit(u64::MAX)).is_ok());
}

#[test]
fn progress_shows_rows_rising_inside_one_search() {
    let (seen, cancel) = (Arc::new(Mutex::new(Vec::<Progress>::new())), Cancel::new());
    let (log, stop) = (Arc::clone(&seen), cancel.clone());
    let options = Options::new().cancel(&cancel).on_progress(move |progress| {
        let mut log = log.lock().unwrap();
        log.push(progress.clone());
        if log.len() == 8 {
            stop.cancel();
        }
    });
    assert!(counter(u64::MAX).run_with(&options).is_err());
    let seen = seen.lock().unwrap();
    assert_eq!(seen[0].rows, 0);
    assert!(seen[6].rows < seen[7].rows && seen[6].elapsed < seen[7].elapsed);
    assert_eq!(seen[7].origin.relation, "n");
}
