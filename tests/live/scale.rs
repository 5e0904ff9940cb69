//! Deep recursion, and long series of commits.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use datalog_runtime::datalog;
use serde::{Deserialize, Serialize};

#[test]
fn a_recursion_of_100_000_steps() {
    datalog! {
        #![incremental]
        struct Counter;
        input output reached(u32);
        reached(n + 1) :- reached(n), n < 100_000;
    }
    let live = Counter { reached: vec![0] }.live().unwrap();
    assert!(live.model().reached.sorted().into_iter().eq(0..=100_000));
}

#[test]
#[cfg_attr(debug_assertions, ignore = "takes minutes without `--release`")]
fn a_path_of_100_000_edges_loses_its_end() {
    datalog! {
        #![incremental]
        struct Chain;
        input edge(u32, u32);
        output reached(u32);
        reached(0);
        reached(y) :- reached(x), edge(x, y);
    }
    let edge = (0..100_000).map(|node| (node, node + 1)).collect();
    let mut live = Chain { edge }.live().unwrap();
    assert_eq!(live.model().reached.len(), 100_001);
    live.edge.remove(&(99_997, 99_998));
    assert_eq!(
        live.commit().unwrap().reached.removed.sorted(),
        [99_998, 99_999, 100_000]
    );
}

#[test]
fn the_rows_of_undone_commits_are_freed() {
    static ALIVE: AtomicUsize = AtomicUsize::new(0);

    #[derive(Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
    struct Counted(String);

    fn counted(name: impl ToString) -> Counted {
        ALIVE.fetch_add(1, Relaxed);
        Counted(name.to_string())
    }
    impl Clone for Counted {
        fn clone(&self) -> Counted {
            counted(&self.0)
        }
    }
    impl Drop for Counted {
        fn drop(&mut self) {
            ALIVE.fetch_sub(1, Relaxed);
        }
    }

    datalog! {
        #![incremental]
        struct Hops;
        input edge(Counted, Counted);
        output hops(Counted, Counted, #[min] u32);
        hops(x, y, 1) :- edge(x, y);
        hops(x, z, n + 1) :- hops(x, y, n), edge(y, z);
    }
    let mut live = Hops {
        edge: vec![(counted("a"), counted("b"))],
    }
    .live()
    .unwrap();
    for number in 0..200 {
        let edge = (counted("b"), counted(number));
        live.edge.insert(edge.clone());
        assert_eq!(live.commit().unwrap().hops.added.len(), 2);
        live.edge.remove(&edge);
        live.commit().unwrap();
    }
    let alive = ALIVE.load(Relaxed);
    assert!(alive < 100, "{alive} values are still held");
    drop(live);
    assert_eq!(ALIVE.load(Relaxed), 0);
}

#[test]
fn a_change_to_a_large_group_looks_at_little_of_it() {
    static LOOKS: AtomicUsize = AtomicUsize::new(0);
    fn looked_at(size: u32) -> u32 {
        LOOKS.fetch_add(1, Relaxed);
        size
    }
    datalog! {
        #![incremental]
        struct Largest;
        input size(u32);
        output by_aggregate(u32);
        output by_lattice(#[max] u32);
        by_aggregate(t) :- let t = max(looked_at(s)) over { size(s) };
        by_lattice(s) :- size(s);
    }
    let mut live = Largest {
        size: (0..20_000).collect(),
    }
    .live()
    .unwrap();
    LOOKS.store(0, Relaxed);
    for gone in (19_990..20_000).rev() {
        live.size.remove(&gone);
        let changes = live.commit().unwrap();
        assert_eq!(
            [
                changes.by_aggregate.added.to_vec(),
                changes.by_lattice.added.to_vec()
            ],
            [[gone - 1]; 2]
        );
    }
    assert!(LOOKS.load(Relaxed) < 2000);
}

#[test]
fn a_pattern_is_joined_by_its_variables() {
    datalog! {
        #![incremental]
        struct Uncalled;
        input function(u32);
        input call(u32, (u32, u32));
        output uncalled(u32);
        uncalled(f) :- function(f), !call(_, (f, _));
    }
    let program = Uncalled {
        function: (0..5000).collect(),
        call: (0..5000).map(|it| (it, (2 * it, it))).collect(),
    };
    let live = program
        .live_with(&datalog_runtime::Options::new().row_limit(100_000))
        .unwrap();
    assert_eq!(live.model().uncalled.len(), 2500);
}
