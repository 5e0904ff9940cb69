//! Embeds a taint analysis that is written for Soufflé, with facts from a file and from Rust.
//!
//! `cargo run --features souffle --example souffle`

use datalog_runtime::souffle::Record;
use datalog_runtime::{Error, souffle};

souffle!(struct Taint = "examples/souffle/taint.dl");

/// The functor `@is_source`.
fn is_source(function: &str) -> i32 {
    function.starts_with("read_").into()
}

fn alarms() -> Result<Vec<String>, Error> {
    let mut program = Taint::new();
    program.load(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/souffle"))?;
    let call = Record::of_branch("Call", ["rows".into(), "run_sql".into(), "query".into()]);
    program.Code.push((7, call));

    let alarms = program.run()?.Alarm.sorted();
    Ok(alarms
        .iter()
        .map(|(line, message)| format!("line {line}: {message}"))
        .collect())
}

fn main() -> Result<(), Error> {
    println!("{}", alarms()?.join("\n"));
    Ok(())
}

#[test]
fn only_the_call_that_skips_the_sanitiser_is_reported() {
    assert_eq!(
        alarms().unwrap(),
        ["line 7: run_sql gets query, 2 steps from a source"]
    );
}
