//! The generated struct, `run`, the model and its relations.

use datalog_runtime::{Error, Relation, datalog};
use rayon::ThreadPoolBuilder;
use rayon::prelude::*;

datalog! {
    /// Which nodes lead to which.
    pub struct Reach;

    input edge(from: u32, to: u32);
    input root(node: u32);
    relation seen(node: u32);
    output path(from: u32, to: u32);
    output lost(node: u32);

    path(x, y) :- edge(x, y);
    path(x, z) :- path(x, y), edge(y, z);
    seen(y) :- root(x), path(x, y);
    lost(y) :- edge(_, y), !seen(y), !root(y);
}

const PATHS: [(u32, u32); 4] = [(1, 2), (1, 3), (2, 3), (7, 8)];

fn reach(edge: &[(u32, u32)]) -> Reach {
    Reach {
        edge: edge.to_vec(),
        root: vec![1],
    }
}

fn paths() -> Relation<(u32, u32)> {
    reach(&[(1, 2), (2, 3), (7, 8)]).run().unwrap().path
}

/// Paths of four edges each.
fn chains(count: u32) -> Reach {
    let starts = (0..5 * count).filter(|node| node % 5 != 4);
    reach(&starts.map(|node| (node, node + 1)).collect::<Vec<_>>())
}

#[test]
fn new_and_default_start_empty() {
    for mut program in [Reach::new(), Reach::default()] {
        assert!(program.run().unwrap().path.is_empty());
        program.edge.extend([(1, 2), (2, 3), (7, 8)]);
        program.root.push(1);
        assert_eq!(program.run().unwrap().lost.sorted(), [8]);
    }
}

#[test]
fn a_relation_counts_and_finds_its_rows() {
    let paths = paths();
    assert_eq!(paths.len(), 4);
    assert!(!paths.is_empty());
    assert!(paths.contains(&(1, 3)));
    for absent in [(3, 1), (1, 8), (1, 99), (99, 3), (u32::MAX, u32::MAX)] {
        assert!(!paths.contains(&absent));
    }
}

#[test]
fn a_relation_yields_owned_rows() {
    let by_reference: Vec<(u32, u32)> = (&paths()).into_iter().collect();
    for mut rows in [
        paths().iter().collect(),
        paths().into_iter().collect(),
        by_reference,
    ] {
        rows.sort_unstable();
        assert_eq!(rows, PATHS);
    }
    assert_eq!(paths().sorted(), PATHS);
}

#[test]
fn a_relation_prints_its_rows() {
    let text = format!("{:?}", paths());
    assert!(
        PATHS.iter().all(|row| text.contains(&format!("{row:?}"))),
        "{text}"
    );
}

#[test]
fn relations_are_equal_when_their_rows_are() {
    let of = |edge| reach(edge).run().unwrap().path;
    assert_eq!(paths(), of(&[(7, 8), (1, 3), (2, 3), (1, 2), (7, 8)]));
    assert_ne!(paths(), of(&[(1, 2), (2, 3), (7, 9)]));
    assert_ne!(paths(), of(&[(1, 2), (2, 3)]));
    assert_ne!(of(&[(1, 2), (2, 3)]), paths());
}

#[test]
fn running_again_equals_a_fresh_run() {
    let mut program = reach(&[(1, 2), (2, 3), (7, 8)]);
    let first = program.run().unwrap();
    program.edge.remove(0);
    program.edge.push((1, 7));
    let second = program.run().unwrap();
    drop(program);
    assert_eq!(first.lost.sorted(), [8]);
    assert_eq!(second.lost.sorted(), [3]);
    assert_eq!(second.path.sorted(), [(1, 7), (1, 8), (2, 3), (7, 8)]);
}

#[test]
fn rows_of_no_column_are_units_and_duplicates_count_once() {
    datalog! {
        struct Switch;

        input output on();
        input output item(u32);
        output shown(u32);

        shown(x) :- item(x), on();
    }
    let mut program = Switch {
        on: vec![],
        item: vec![4, 4, 2],
    };
    assert!(program.run().unwrap().shown.is_empty());
    program.on.extend([(), ()]);
    let model = program.run().unwrap();
    assert_eq!(model.on.len(), 1);
    assert_eq!(model.item.len(), 2);
    assert_eq!(model.shown.sorted(), [2, 4]);
}

#[test]
fn programs_models_and_errors_cross_threads() {
    fn shared<T: Send + Sync + 'static>(value: T) -> T {
        std::thread::spawn(move || value).join().unwrap()
    }
    let result: Result<ReachModel, Error> = shared(shared(chains(1)).run());
    let boxed: Result<_, Box<dyn std::error::Error + Send + Sync>> = result.map_err(Box::from);
    assert_eq!(boxed.unwrap().path.len(), 10);
}

#[test]
fn any_number_of_threads_gives_the_same_rows() {
    let program = chains(5000);
    let on = |threads| {
        let pool = ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap();
        pool.install(|| program.run().unwrap().path)
    };
    let alone = on(1);
    assert_eq!(alone.len(), 50_000);
    assert!(alone == on(2) && alone == on(7));
}

/// A thread that waits inside one run may pick up another, and must not mix their scratch space.
#[test]
fn runs_nest_inside_the_users_rayon_jobs() {
    let pool = ThreadPoolBuilder::new().num_threads(4).build().unwrap();
    let counts = [3000, 1, 2500, 20, 3500, 2, 2000, 300, 4000, 3];
    let run = |&count: &u32| chains(count).run().unwrap().path.len();
    let sizes: Vec<usize> = pool.install(|| counts.par_iter().map(run).collect());
    assert_eq!(sizes, counts.map(|count| 10 * count as usize));
}

#[test]
fn a_rule_may_run_another_program() {
    fn paths_in(count: u32) -> usize {
        chains(count).run().unwrap().path.len()
    }
    datalog! {
        struct Outer;

        input count(u32);
        output size(u32, usize);

        size(n, paths_in(n)) :- count(n);
    }
    let model = Outer {
        count: vec![1, 3000],
    }
    .run()
    .unwrap();
    assert_eq!(model.size.sorted(), [(1, 10), (3000, 30_000)]);
}
