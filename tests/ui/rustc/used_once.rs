#![deny(unused_variables)]

use datalog_runtime::datalog;

datalog! {
    struct Typo;
    input edge(u32, u32);
    output node(u32);
    output path(u32, u32);

    path(x, z) :- edge(x, middle), edge(midle, z);
    node(x), path(x, x) :- edge(x, other), (x < 1; x > 2);
    node(x) :- edge(x, _unused);
}

fn main() {
    let _ = Typo::new().run();
}
