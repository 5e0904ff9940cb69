//! The code for `live` needs no prelude, meets none of the user's names, and trips no lint.

#![no_implicit_prelude]
#![deny(
    missing_docs,
    clippy::pedantic,
    unused_qualifications,
    unused_results,
    elided_lifetimes_in_paths
)]
#![allow(dead_code, non_camel_case_types, non_upper_case_globals)]

struct Ok;
struct Vec;
struct Result;
struct Node;
struct Plan;
struct usize;
const row: u8 = 0;
const call: u8 = 0;
const live: u8 = 0;
const cluster: u8 = 0;

::datalog_runtime::datalog! {
    #![incremental]
    pub struct Everything { limit: u32 }
    input edge(u32, u32, u32);
    output distance(u32, #[min] u32);
    output total(u32, u32);

    distance(0, 0);
    distance(y, d + w) :- distance(x, d), edge(x, y, w), d + w <= self.limit;
    total(x, n) :- for x in 0..2, !edge(x, x, _), let n = sum(w) over { edge(x, _, w) };
    :- distance(x, d), d > self.limit + x;
}

#[test]
fn amid_shadowed_names() {
    let mut running = Everything::new(9).live().unwrap();
    ::std::assert!(running.edge.insert((0, 1, 4)));
    let EverythingChanges { distance, total } = running.commit().unwrap();
    ::std::assert_eq!(distance.added.sorted(), [(1, 4)]);
    ::std::assert_eq!(total.removed.sorted(), [(0, 0)]);
}
