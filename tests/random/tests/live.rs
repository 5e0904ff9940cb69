//! A few random programs under random commits. `compare live SEEDS` runs any number.

use datalog_random::batch;
use datalog_random::modes::live;

#[test]
fn after_each_commit_the_model_is_that_of_a_fresh_run() {
    let seeds: Vec<u64> = (0..6).collect();
    let tally = batch::run(&live::MODE, &seeds).unwrap_or_else(|report| panic!("{report}"));
    for name in ["commits: with rows added", "commits: with rows removed"] {
        assert!(5 * tally[name] > tally["commits"], "{tally:#?}");
    }
}
