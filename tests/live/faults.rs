//! Constraints, overflows, panics and limits.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Duration;

use datalog_runtime::live::timely::Config;
use datalog_runtime::{Cancel, Error, Options, datalog};

datalog! {
    #![incremental]
    struct Family;
    input parent(String, String);
    output ancestor(String, String);
    ancestor(x, y) :- parent(x, y);
    ancestor(x, z) :- ancestor(x, y), parent(y, z);
    /// Nobody is a parent of an elder.
    :- parent(elder, child), parent(child, elder), elder < child;
}

fn pair(parent: &str, child: &str) -> (String, String) {
    (parent.to_owned(), child.to_owned())
}

#[test]
fn a_violation_is_the_error_of_a_run() {
    let program = Family {
        parent: vec![pair("a", "b"), pair("b", "a")],
    };
    let error = program.live().unwrap_err();
    assert!(matches!(error, Error::Violated { .. }));
    assert_eq!(error, program.run().unwrap_err());
}

#[test]
fn a_later_commit_mends_a_violation_and_reports_all_changes_since() {
    let mut live = Family {
        parent: vec![pair("a", "b")],
    }
    .live()
    .unwrap();
    live.parent.extend([pair("b", "a"), pair("c", "d")]);
    let error = live.commit().unwrap_err();
    assert!(
        error.to_string().contains(r#"elder = "a", child = "b""#),
        "{error}"
    );
    assert_eq!(live.commit().unwrap_err(), error);
    assert_eq!(live.model().ancestor.sorted(), [pair("a", "b")]);

    live.parent.remove(&pair("a", "b"));
    let changes = live.commit().unwrap();
    assert_eq!(
        changes.ancestor.added.sorted(),
        [pair("b", "a"), pair("c", "d")]
    );
    assert_eq!(changes.ancestor.removed.sorted(), [pair("a", "b")]);
}

#[test]
fn an_overflow_can_be_mended() {
    datalog! {
        #![incremental]
        struct Sums;
        input amount(u8, u8);
        input open(u8);
        output total(u8, u8);
        total(account, n) :- open(account), let n = sum(x) over { amount(account, x) };
    }
    let mut program = Sums {
        amount: vec![(1, 200), (1, 100), (2, 5)],
        open: vec![2],
    };
    let mut live = program.live().unwrap();
    live.open.insert(1);
    program.open.push(1);
    let error = live.commit().unwrap_err();
    assert!(matches!(error, Error::Overflow { .. }));
    assert_eq!(error, program.run().unwrap_err());
    live.amount.remove(&(1, 200));
    assert_eq!(live.commit().unwrap().total.added.sorted(), [(1, 100)]);
}

datalog! {
    #![incremental]
    struct Quotients;
    input divisor(u32);
    input allowed(u32);
    output quotient(u32);
    quotient(q) :- divisor(x), allowed(x), let q = 12_u32.checked_div(x).expect("by zero");
}

#[test]
fn a_panic_reaches_the_caller_and_ends_the_program() {
    for config in [Config::thread(), Config::process(3)] {
        let program = Quotients {
            divisor: vec![4],
            allowed: vec![0, 4],
        };
        let mut live = program.live_on(config).unwrap();
        live.divisor.insert(0);
        let payload = catch_unwind(AssertUnwindSafe(|| live.commit())).unwrap_err();
        assert_eq!(payload.downcast_ref::<String>().unwrap(), "by zero");
        assert!(matches!(live.commit(), Err(Error::Ended { .. })));
        assert_eq!(live.model().quotient.sorted(), [3]);
    }
    let program = Quotients {
        divisor: vec![0],
        allowed: vec![0],
    };
    assert!(catch_unwind(|| program.live().is_ok()).is_err());
}

#[test]
fn code_never_meets_a_row_of_before_joined_with_a_row_of_after() {
    let mut live = Quotients {
        divisor: vec![0],
        allowed: vec![],
    }
    .live()
    .unwrap();
    live.divisor.remove(&0);
    live.allowed.insert(0);
    assert!(live.commit().unwrap().is_empty());
    live.divisor.insert(0);
    live.allowed.remove(&0);
    assert!(live.commit().unwrap().is_empty());
}

datalog! {
    #![incremental]
    struct Runaway;
    input start(u64);
    output number(u64);
    number(n) :- start(n);
    number(n + 1) :- number(n), n > 0;
}

#[test]
fn options_stop_a_commit_that_would_never_end() {
    let stopped = |options: Options| {
        let mut live = Runaway { start: vec![0] }.live_with(&options).unwrap();
        live.start.insert(1);
        let error = live.commit().unwrap_err();
        assert_eq!(
            live.commit().unwrap_err(),
            Error::Ended {
                reason: error.to_string()
            }
        );
        assert_eq!(live.model().number.sorted(), [0]);
        error
    };
    assert!(matches!(
        stopped(Options::new().row_limit(50)),
        Error::RowLimit { limit: 50, .. }
    ));

    let cancel = Cancel::new();
    let options = Options::new().cancel(&cancel).on_progress(move |progress| {
        if progress.rows > 20 {
            cancel.cancel();
        }
    });
    assert!(matches!(stopped(options), Error::Cancelled { .. }));

    let program = Runaway { start: vec![1] };
    let error = program
        .live_with(&Options::new().time_limit(Duration::from_millis(20)))
        .unwrap_err();
    assert!(matches!(error, Error::TimeLimit { .. }));
}

#[test]
fn a_row_limit_is_for_each_commit_and_leaves_out_its_edits() {
    let program = crate::Paths {
        edge: vec![(0, 0), (1, 1), (2, 2)],
    };
    let mut live = program.live_with(&Options::new().row_limit(3)).unwrap();
    live.edge.extend([(3, 3), (4, 4), (5, 5)]);
    assert_eq!(live.commit().unwrap().path.added.len(), 3);
    live.edge.extend([(6, 6), (7, 7), (8, 8), (9, 9)]);
    assert!(matches!(live.commit(), Err(Error::RowLimit { .. })));
}
