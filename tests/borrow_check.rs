//! The borrow-check example's rules against polonius-engine's Naive algorithm, row by row.

#[path = "../examples/borrow_check/facts.rs"]
mod facts;
#[path = "../examples/borrow_check/load.rs"]
mod load;
#[path = "borrow_check/polonius.rs"]
mod polonius;
#[path = "borrow_check/random_facts.rs"]
mod random_facts;
#[path = "../examples/borrow_check/rules.rs"]
mod rules;
#[path = "../examples/borrow_check/rustc.rs"]
mod rustc;

use std::path::Path;

use polonius_engine::{Algorithm, Output};

use facts::Facts;
use polonius::Errors;
use rules::BorrowCheck;

/// Compares the errors of each function, and returns how many there are of each kind.
fn compare(functions: impl Iterator<Item = (String, Facts)>) -> [usize; 3] {
    let mut totals = [0; 3];
    for (name, facts) in functions {
        let expected = polonius::errors(&Output::compute(
            &polonius::input(&facts),
            Algorithm::Naive,
            false,
        ));
        let model = BorrowCheck::from(facts).run().unwrap();
        let found = Errors {
            loans: model.loan_error.sorted(),
            subsets: model.subset_error.sorted(),
            moves: model.move_error.sorted(),
        };
        assert_eq!(found, expected, "in {name}");
        totals[0] += found.loans.len();
        totals[1] += found.subsets.len();
        totals[2] += found.moves.len();
    }
    totals
}

fn compare_folder(root: &Path) -> [usize; 3] {
    let folders = load::function_folders(root).unwrap().into_iter();
    compare(folders.map(|folder| {
        (
            folder.display().to_string(),
            load::function(&folder).unwrap().0,
        )
    }))
}

fn assert_every_kind_occurs(totals: [usize; 3]) {
    assert!(!totals.contains(&0), "{totals:?}");
}

#[test]
fn the_checked_in_sample() {
    assert_every_kind_occurs(compare_folder(Path::new(
        "examples/borrow_check/sample/facts",
    )));
}

#[test]
fn loops_drops_and_closures_as_this_compiler_sees_them() {
    let (facts, _) = rustc::dump_facts(Path::new("tests/borrow_check/functions.rs")).unwrap();
    assert_every_kind_occurs(compare_folder(facts.path()));
}

#[test]
fn random_facts() {
    let functions = (0..200).map(|seed| (format!("seed {seed}"), random_facts::function(seed)));
    assert_every_kind_occurs(compare(functions));
}

#[test]
#[ignore = "needs a folder of facts in BORROW_CHECK_FACTS"]
fn a_folder_of_your_own() {
    let root = std::env::var_os("BORROW_CHECK_FACTS").expect("BORROW_CHECK_FACTS is set");
    println!(
        "loan, subset and move errors: {:?}",
        compare_folder(Path::new(&root))
    );
}
