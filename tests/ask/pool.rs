//! A run takes help from rayon's pool, and never depends on it.

use std::process::Command;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Barrier};
use std::time::Duration;
use std::{env, thread};

use datalog_runtime::{Cancel, Error, Options, datalog};

/// Set in a process that a test has started for itself.
const IS_ALONE: &str = "DATALOG_TEST_ALONE";

datalog! {
    struct Siblings;
    input parent(u32, u32);
    output sibling(u32, u32);
    sibling(x, y) :- parent(x, p), parent(y, p), x < y;
}

fn run_a_long_join() {
    let program = Siblings {
        parent: (0..20_000).map(|x| (x, x / 10)).collect(),
    };
    assert_eq!(program.run().unwrap().sibling.len(), 2000 * 45);
}

/// The global pool is one for the whole process, so each test gets its own.
fn in_own_process(test: &str, variable: (&str, &str), body: fn()) {
    if env::var_os(IS_ALONE).is_some() {
        return body();
    }
    let mut command = Command::new(env::current_exe().unwrap());
    command
        .args([test, "--exact", "--test-threads=1"])
        .envs([(IS_ALONE, "1"), variable]);
    let output = command.output().unwrap();
    assert!(
        String::from_utf8_lossy(&output.stdout).contains("1 passed"),
        "{output:?}"
    );
}

#[test]
fn a_pool_whose_jobs_wait_for_the_run_does_not_hold_it_up() {
    in_own_process(
        "pool::a_pool_whose_jobs_wait_for_the_run_does_not_hold_it_up",
        ("RAYON_NUM_THREADS", "3"),
        || {
            let barrier = Arc::new(Barrier::new(4));
            for barrier in [(); 3].map(|()| Arc::clone(&barrier)) {
                rayon::spawn(move || _ = (barrier.wait(), barrier.wait()));
            }
            barrier.wait();
            run_a_long_join();
            barrier.wait();
        },
    );
}

#[cfg(all(target_os = "linux", target_pointer_width = "64"))]
#[test]
fn a_pool_that_cannot_start_means_one_thread() {
    let larger_than_the_address_space = ("RUST_MIN_STACK", "1000000000000000000");
    in_own_process(
        "pool::a_pool_that_cannot_start_means_one_thread",
        larger_than_the_address_space,
        || {
            assert!(thread::Builder::new().spawn(|| ()).is_err());
            run_a_long_join();
        },
    );
}

#[test]
fn code_that_turns_slow_is_not_called_long_after_a_stop() {
    datalog! {
        struct Slowing<'a> { check: &'a (dyn Fn(u32) -> bool + Sync) }
        output kept(u32);
        kept(x) :- for x in 0..u32::MAX, if (self.check)(x);
    }
    let (cancel, slow_calls) = (Cancel::new(), AtomicUsize::new(0));
    let check = |x| {
        if x >= 300_000 {
            cancel.cancel();
            slow_calls.fetch_add(1, Ordering::Relaxed);
            thread::sleep(Duration::from_millis(25));
        }
        false
    };
    let result = Slowing::new(&check).run_with(&Options::new().cancel(&cancel));
    assert!(matches!(result, Err(Error::Cancelled { .. })));
    assert!(slow_calls.into_inner() < 40);
}
