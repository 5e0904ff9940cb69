//! The random programs that every change must pass. The `compare` binary runs any number.

use std::ops::Range;

use datalog_random::batch;
use datalog_random::check::Tally;
use datalog_random::modes::{Mode, gates, proofs, queries, souffle, stratified};

fn compare(mode: &Mode, seeds: Range<u64>) -> Tally {
    batch::run(mode, &seeds.collect::<Vec<_>>()).unwrap_or_else(|report| panic!("{report}"))
}

fn assert_reached(tally: &Tally, names: impl IntoIterator<Item = String>) {
    let is_missed = |name: &String| tally.get(name).is_none_or(|&times| times == 0);
    let missed: Vec<String> = names.into_iter().filter(is_missed).collect();
    assert!(
        missed.is_empty(),
        "no program reaches {missed:?}: {tally:#?}"
    );
}

#[test]
fn stratified_programs_agree_with_the_reference_under_every_optimisation() {
    let tally = compare(&stratified::MODE, 0..48);
    let events = [
        "Parallel",
        "Split",
        "Paused",
        "Spilled",
        "Accumulated",
        "ParallelCommit",
        "Densified",
        "Swept",
        "ParallelSweep",
        "Flowed",
        "LeastFirst",
        "SmallestFirst",
        "Interrupted",
        "Reordered",
        "Divided",
        "Reunited",
        "Ranked",
        "Queued",
        "Compacted",
        "Parked",
    ];
    assert_reached(&tally, events.map(|event| format!("event: {event}")));
    let phrases = stratified::PLAN_PHRASES.iter();
    assert_reached(&tally, phrases.map(|phrase| format!("plan: {phrase}")));
    assert_reached(
        &tally,
        stratified::FORMS.map(|form| format!("form: {form}")),
    );
    let outcomes = [
        "outputs: partial, with thousands of rows",
        "runs: violating a constraint",
    ];
    assert_reached(&tally, outcomes.map(str::to_owned));
    assert!(
        tally["outputs: partial"] > 2 * tally["outputs: empty"],
        "{tally:#?}"
    );
    assert!(
        tally["runs"] > 5 * tally["runs: violating a constraint"],
        "{tally:#?}"
    );
}

#[test]
fn queries_agree_with_the_full_model() {
    let tally = compare(&queries::MODE, 0..20);
    assert_reached(&tally, queries::STRATEGIES.map(|it| format!("plan: {it}")));
    assert!(
        2 * tally["calls: with answers"] > tally["calls"],
        "{tally:#?}"
    );
}

#[test]
fn each_step_of_a_proof_follows_and_no_proof_is_lower() {
    let tally = compare(&proofs::MODE, 44..54);
    let reasons = ["Input", "Rule", "Join", "Equivalence"];
    assert_reached(&tally, reasons.map(|it| format!("steps: {it}")));
}

#[test]
fn choice_and_subsumption_agree_with_naive_rounds() {
    let tally = compare(&gates::MODE, 0..9);
    let places = |kind| ["inside", "outside"].map(|it| format!("{kind} {it} a recursion"));
    assert_reached(
        &tally,
        ["choice", "subsumption"].into_iter().flat_map(places),
    );
    assert!(
        2 * tally["runs: in which a gate leaves rows out"] > tally["runs"],
        "{tally:#?}"
    );
}

#[test]
fn souffle_programs_agree_with_the_reference_from_file_to_file() {
    let tally = compare(&souffle::MODE, 0..16);
    let forms = ["@f", " inline", ") <= ", "count :", "; "];
    assert_reached(&tally, forms.map(|form| format!("form: {form}")));
    assert!(
        tally["outputs: with rows"] > tally["outputs: empty"],
        "{tally:#?}"
    );
}
