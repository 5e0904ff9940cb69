//! `#![incremental]`. Random series of commits are in `tests/random`.

#![deny(warnings)]

mod cluster;
mod commits;
mod faults;
mod hygiene;
mod language;
mod limits;
mod scale;

datalog_runtime::datalog! {
    #![incremental]
    pub struct Paths;
    input edge(u32, u32);
    output path(u32, u32);
    path(x, y) :- edge(x, y);
    path(x, z) :- path(x, y), edge(y, z);
}
