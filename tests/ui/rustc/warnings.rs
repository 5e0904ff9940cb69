//! The last line fails, so that the warnings are recorded. `deny` makes no error of them.
#![deny(warnings)]

type Nodes = std::collections::BTreeSet<u32>;

datalog_runtime::datalog! {
    struct Ported;
    relation edge(u32, u32);
    output path(u32, u32);
    output dominators(u32, #[min] Nodes);
    edge(y, x) :- edge(x, y);
    path(x, y) :- edge(x, y);
    dominators(x, [y].into()) :- path(x, y);
}

fn main() {
    let _: u8 = "";
}
