//! Finds the functions that no entry point reaches, in a call graph kept as fact files.
//!
//!     cargo run --example dead_code --features files -- [FACTS_FOLDER [OUTPUT_FOLDER]]
//!
//! The folder holds `function` and `calls`, each as a `.facts`, `.tsv` or `.csv` file.

use std::env;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use datalog_runtime::{Error, datalog};
use serde::Deserialize;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Visibility {
    Public,
    Private,
}

datalog! {
    #![files]
    struct DeadCode;

    input function(name: String, visibility: Visibility, lines: u32);
    input calls(caller: String, callee: String);
    relation live(name: String);
    output dead(name: String, lines: u32);

    live(f) :- function(f, Visibility::Public, _);
    live(g) :- live(f), calls(f, g);
    dead(f, lines) :- function(f, _, lines), !live(f);
}

const SAMPLE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/dead_code/facts");

fn analyse(facts: &Path, output: Option<&Path>) -> Result<(), Error> {
    let mut program = DeadCode::new();
    program.load(facts)?;
    let model = program.run()?;
    for (name, lines) in model.dead.sorted() {
        println!("{name} is never called from a public function ({lines} lines)");
    }
    println!(
        "{} of {} functions are dead",
        model.dead.len(),
        program.function.len()
    );
    output.map_or(Ok(()), |output| model.save(output))
}

fn main() -> ExitCode {
    let mut arguments = env::args_os().skip(1).map(PathBuf::from);
    let facts = arguments.next().unwrap_or(SAMPLE.into());
    match analyse(&facts, arguments.next().as_deref()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}

#[test]
fn functions_that_only_call_each_other_are_dead() {
    let output = tempfile::tempdir().unwrap();
    analyse(Path::new(SAMPLE), Some(output.path())).unwrap();
    let dead = std::fs::read_to_string(output.path().join("dead.facts")).unwrap();
    assert_eq!(dead, "convert<A, B>\t18\nparse_legacy\t210\n");
}
