#![deny(deprecated)]

use datalog_runtime::datalog;

datalog! {
    struct Shadowing;
    input size(u32);
    output next(u32);

    next(n) :- size(n), let n = n + 1;
    next(n) :- size(n), for n in 0..n;
    next(n) :- size(n), size(m), let n = m + 1;
    next(n) :- size(m), let n = { let n = m; n + 1 };
}

fn main() {
    let _ = Shadowing::new().run();
}
