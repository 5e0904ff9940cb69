//! What `insert`, `remove`, `commit` and `model` mean.

use datalog_runtime::datalog;
use datalog_runtime::live::timely::Config;

use crate::{Paths, PathsChanges, PathsLive};

fn paths(edges: &[(u32, u32)]) -> PathsLive {
    Paths {
        edge: edges.to_vec(),
    }
    .live()
    .unwrap()
}

#[test]
fn it_starts_from_the_inputs_and_leaves_them_alone() {
    let program = Paths {
        edge: vec![(1, 2), (2, 3), (1, 2)],
    };
    let mut live = program.live().unwrap();
    assert_eq!(live.model().path, program.run().unwrap().path);
    assert!(live.commit().unwrap().is_empty());

    assert!(live.edge.remove(&(1, 2)));
    live.commit().unwrap();
    assert_eq!(live.model().path.sorted(), [(2, 3)]);
    assert_eq!(program.run().unwrap().path.len(), 3);
}

#[test]
fn inputs_are_sets() {
    let mut live = paths(&[]);
    assert!(live.edge.insert((1, 2)));
    assert!(!live.edge.insert((1, 2)));
    live.commit().unwrap();
    assert!(live.edge.remove(&(1, 2)));
    assert_eq!(live.commit().unwrap().path.removed.sorted(), [(1, 2)]);

    assert!(!live.edge.remove(&(1, 2)));
    assert!(live.commit().unwrap().is_empty());
    live.edge.insert((1, 2));
    assert_eq!(live.commit().unwrap().path.added.sorted(), [(1, 2)]);
}

#[test]
fn an_edit_shows_in_the_input_at_once_and_in_the_model_after_the_commit() {
    let mut live = paths(&[]);
    live.edge.extend([(1, 2)]);
    assert!(live.edge.contains(&(1, 2)));
    assert_eq!(format!("{live:?}"), "PathsLive { edge: {(1, 2)} }");
    assert!(live.model().path.is_empty());
    assert_eq!(
        format!("{:?}", live.commit().unwrap()),
        "PathsChanges { path: Change { added: {(1, 2)}, removed: {} } }"
    );
}

#[test]
fn a_row_that_finds_another_derivation_is_no_change() {
    let mut live = paths(&[(1, 2), (2, 4)]);
    live.edge.remove(&(2, 4));
    live.edge.extend([(1, 3), (3, 4)]);
    let changes = live.commit().unwrap();
    assert_eq!(changes.path.added.sorted(), [(1, 3), (3, 4)]);
    assert_eq!(changes.path.removed.sorted(), [(2, 4)]);
}

#[test]
fn a_cycle_does_not_support_itself() {
    let mut live = paths(&[(0, 1), (1, 2), (2, 1)]);
    live.edge.remove(&(0, 1));
    assert_eq!(
        live.commit().unwrap().path.removed.sorted(),
        [(0, 1), (0, 2)]
    );
}

#[test]
fn a_removed_row_stays_while_a_rule_or_a_fact_gives_it() {
    datalog! {
        #![incremental]
        struct Borders;
        input output border(u8, u8);
        border(y, x) :- border(x, y);
        border(7, 7);
    }
    let mut live = Borders {
        border: vec![(1, 2), (2, 1), (7, 7)],
    }
    .live()
    .unwrap();
    live.border.remove(&(1, 2));
    live.border.remove(&(7, 7));
    assert!(live.commit().unwrap().is_empty());
    live.border.remove(&(2, 1));
    live.commit().unwrap();
    assert_eq!(live.model().border.sorted(), [(7, 7)]);
}

#[test]
fn several_workers_give_the_whole_model() {
    let program = Paths {
        edge: (0..40).map(|node| (node, node * 7 % 41)).collect(),
    };
    let live = program.live_on(Config::process(3)).unwrap();
    assert_eq!(live.model().path, program.run().unwrap().path);
}

#[test]
fn it_can_move_between_threads() {
    fn shareable<T: Send + Sync + 'static>(value: T) -> T {
        value
    }
    let mut live = shareable(paths(&[]));
    live.edge.insert((1, 2));
    let changes: PathsChanges = std::thread::spawn(move || shareable(live.commit().unwrap()))
        .join()
        .unwrap();
    assert_eq!(changes.path.added.sorted(), [(1, 2)]);
}
