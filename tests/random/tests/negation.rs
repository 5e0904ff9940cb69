//! Random programs with negation on a cycle, against the definition of each semantics.

use datalog_random::batch;
use datalog_random::modes::{Mode, negation};

/// Each of `outcomes` must occur, in some runs but not in all.
fn compare(mode: &Mode, outcomes: &[&str]) {
    let seeds: Vec<u64> = (0..10).collect();
    let tally = batch::run(mode, &seeds).unwrap_or_else(|report| panic!("{report}"));
    assert!(tally["runs"] >= 250, "{tally:#?}");
    for outcome in outcomes {
        let times = tally.get(&format!("runs: with {outcome}"));
        let is_mixed = times.is_some_and(|times| (1..tally["runs"]).contains(times));
        assert!(is_mixed, "{outcome}: {tally:#?}");
    }
}

#[test]
fn well_founded_is_the_alternating_fixpoint() {
    compare(&negation::WELL_FOUNDED, &["undefined rows"]);
}

#[test]
fn stable_models_are_the_least_models_of_their_reducts() {
    let outcomes = ["no model", "one model", "several models"];
    compare(&negation::STABLE, &outcomes);
}

#[test]
fn guesses_sums_and_optima_agree_with_brute_force() {
    compare(
        &negation::SEARCH,
        &["no model", "several models", "costs that differ"],
    );
}

#[test]
fn inflationary_is_naive_rounds() {
    compare(&negation::INFLATIONARY, &[]);
}

#[test]
fn partial_is_naive_rounds() {
    compare(&negation::PARTIAL, &["no fixpoint"]);
}
