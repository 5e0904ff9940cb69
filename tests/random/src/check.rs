//! What runs inside the scratch crate: one compiled program after another, on random inputs.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::panic::{self, AssertUnwindSafe};
use std::process::{self, ExitCode};
use std::sync::{LazyLock, mpsc};
use std::thread;
use std::time::Duration;

use fastrand::Rng;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::evaluate::{Model, Table, TooLarge};
use crate::glue::Outputs;
use crate::input::{Input, Size};
use crate::modes::Mode;
use crate::print;
use crate::program::Program;
use crate::shrink::shrink;

/// A program that takes longer than this is taken to hang.
const TIME_LIMIT: Duration = Duration::from_secs(200);

/// The longest input that a report prints, in bytes.
const LONGEST_INPUT: usize = 4000;

/// How often each named thing happened.
pub type Tally = BTreeMap<String, usize>;

pub enum Fault {
    /// Not the macro's fault: the input is replaced by a smaller one.
    TooLarge,
    Wrong(String),
}

impl From<TooLarge> for Fault {
    fn from(_: TooLarge) -> Fault {
        Fault::TooLarge
    }
}

/// One program under test.
pub struct Case {
    pub seed: u64,
    pub program: Program,
    tally: RefCell<Tally>,
    has_failed: Cell<bool>,
}

impl Case {
    pub fn count(&self, name: &str, times: usize) {
        *self.tally.borrow_mut().entry(name.to_owned()).or_default() += times;
    }

    /// Runs `check` on one input of each size. At the first that is wrong or panics, shrinks it
    /// and reports it.
    pub fn on_inputs(&self, sizes: &[Size], check: impl Fn(&Input) -> Result<(), Fault>) {
        let mut rng = Rng::with_seed(!self.seed);
        for &size in sizes {
            for divisor in [1, 4, 30] {
                let input = Input::random(&self.program, size, divisor, &mut rng);
                match without_panic(|| check(&input)) {
                    Ok(()) => {
                        self.count(&format!("inputs: {size:?} / {divisor}"), 1);
                        break;
                    }
                    Err(Fault::TooLarge) => {}
                    Err(Fault::Wrong(fault)) => return self.report(input, fault, check),
                }
            }
        }
    }

    /// Fails unless each of `actual` has the rows that it has in `expected`.
    pub fn compare(&self, expected: &Model, actual: Outputs) -> Result<(), Fault> {
        let mut actual: BTreeMap<_, _> = actual.into_iter().collect();
        // The first wrong relation is the closest to the cause.
        for id in self.program.strata().concat() {
            let Some(rows) = actual.remove(&id) else {
                continue;
            };
            let (expected, actual) = (&expected[id], Table::from_iter(rows));
            if *expected != actual {
                return Err(Fault::Wrong(format!(
                    "r{id} has {} rows and should have {}\n  missing: {}\n  extra: {}",
                    actual.rows().len(),
                    expected.rows().len(),
                    some_of_difference(expected, &actual),
                    some_of_difference(&actual, expected),
                )));
            }
        }
        Ok(())
    }

    fn report(&self, input: Input, mut fault: String, check: impl Fn(&Input) -> Result<(), Fault>) {
        self.has_failed.set(true);
        let input = shrink(input, |smaller| match without_panic(|| check(smaller)) {
            Err(Fault::Wrong(new)) => {
                fault = new;
                true
            }
            _ => false,
        });
        let mut rows = input.to_string();
        if rows.len() > LONGEST_INPUT {
            let sizes = print::list(&input.rows, |rows| rows.len().to_string());
            rows = format!("an input too long to print, with these numbers of rows: {sizes}\n");
        }
        eprintln!(
            "\nseed {} fails\n{}\n{rows}{fault}",
            self.seed, self.program
        );
    }
}

fn some_of_difference(rows: &Table, others: &Table) -> String {
    let mut difference: Vec<_> = rows.rows().difference(others.rows()).collect();
    difference.sort();
    print::list(difference.into_iter().take(12), |row| print::row(row))
}

fn without_panic(check: impl FnOnce() -> Result<(), Fault>) -> Result<(), Fault> {
    panic::catch_unwind(AssertUnwindSafe(check)).unwrap_or_else(|payload| {
        let text = payload.downcast_ref::<String>().map(String::as_str);
        let text = text.or(payload.downcast_ref::<&str>().copied());
        Err(Fault::Wrong(format!("panic: {}", text.unwrap_or("?"))))
    })
}

/// Calls `check` with a pool of one thread, and then with a pool of several.
pub fn on_each_pool(check: impl Fn(&ThreadPool) -> Result<(), Fault>) -> Result<(), Fault> {
    static POOLS: LazyLock<[ThreadPool; 2]> = LazyLock::new(|| {
        [1, 3].map(|threads| {
            ThreadPoolBuilder::new()
                .num_threads(threads)
                .build()
                .unwrap()
        })
    });
    POOLS.iter().try_for_each(|pool| match check(pool) {
        Err(Fault::Wrong(fault)) => {
            let threads = pool.current_num_threads();
            Err(Fault::Wrong(format!("on {threads} thread(s), {fault}")))
        }
        result => result,
    })
}

/// A seed, and the check of the program that was compiled from it.
pub type Compiled = (u64, fn(&Case));

/// The `main` of the scratch crate. Prints failures to standard error, and to standard output
/// each seed as it starts and at last the tally.
pub fn main(mode: &str, programs: &[Compiled]) -> ExitCode {
    let mode = Mode::named(mode).unwrap();
    let progress = watchdog();
    // Shrinking would print the same panic hundreds of times.
    panic::set_hook(Box::new(|_| {}));
    let mut status = ExitCode::SUCCESS;
    for &(seed, check) in programs {
        println!("seed {seed}");
        progress.send(()).unwrap();
        let case = Case {
            seed,
            program: (mode.program)(seed),
            tally: RefCell::default(),
            has_failed: Cell::new(false),
        };
        case.count("programs: generic", case.program.is_generic().into());
        case.count(
            "programs: with shared rules",
            case.program.sharing.is_some().into(),
        );
        check(&case);
        for (name, times) in case.tally.take() {
            println!("tally {times} {name}");
        }
        if case.has_failed.get() {
            status = ExitCode::FAILURE;
        }
    }
    println!("done");
    status
}

/// Ends the process if nothing is sent for too long.
fn watchdog() -> mpsc::Sender<()> {
    let (sender, receiver) = mpsc::channel();
    thread::spawn(move || {
        loop {
            match receiver.recv_timeout(TIME_LIMIT) {
                Ok(()) => {}
                Err(mpsc::RecvTimeoutError::Disconnected) => return,
                Err(mpsc::RecvTimeoutError::Timeout) => {
                    eprintln!("no result after {TIME_LIMIT:?}");
                    process::exit(1);
                }
            }
        }
    });
    sender
}
