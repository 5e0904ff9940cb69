//! Asks clingo for stable models, and SWI-Prolog for the well-founded model.

mod notation;

use std::collections::BTreeSet;
use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Command, Stdio};
use std::sync::{LazyLock, Mutex};

use super::{Facts, MOST_MODELS};
use crate::check::Fault;
use crate::input::Input;
use crate::program::Program;
use crate::value::Value;

/// A process that answers each line it is sent with some lines, and then `end`.
/// Each of those is a set of facts, such as `3,7,7 4` for `r3(7, 7)` and `r4()`.
struct Peer(Mutex<Child>);

impl Peer {
    fn start(program: &str, arguments: &[&str]) -> Peer {
        let child = Command::new(program)
            .args(arguments)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn();
        Peer(Mutex::new(child.unwrap_or_else(|error| {
            eprintln!("cannot start `{program}`: {error}");
            std::process::exit(1)
        })))
    }

    fn ask(&self, question: &str) -> Result<Vec<Facts>, Fault> {
        let mut child = self.0.lock().unwrap();
        let failed = |error: std::io::Error| Fault::Wrong(format!("the peer failed: {error}"));
        writeln!(child.stdin.as_mut().unwrap(), "{question}").map_err(failed)?;
        let mut answers = Vec::new();
        for line in BufReader::new(child.stdout.as_mut().unwrap()).lines() {
            match line.map_err(failed)?.as_str() {
                "end" => return Ok(answers),
                line => answers.push(line.split_whitespace().map(fact).collect()),
            }
        }
        Err(Fault::Wrong(format!("the peer gave up on: {question}")))
    }
}

fn fact(text: &str) -> (usize, Vec<Value>) {
    let mut fields = text.split(',');
    let relation = fields.next().unwrap().parse().unwrap();
    let row = fields.map(|field| notation::value(field.parse().unwrap()));
    (relation, row.collect())
}

pub fn stable_models(program: &Program, input: &Input) -> Result<BTreeSet<Facts>, Fault> {
    static CLINGO: LazyLock<Peer> = LazyLock::new(|| {
        let most = (MOST_MODELS + 1).to_string();
        Peer::start("python3", &["-c", include_str!("answer_sets.py"), &most])
    });
    let models = CLINGO.ask(&notation::clingo(program, input))?;
    if models.len() > MOST_MODELS {
        return Err(Fault::TooLarge);
    }
    Ok(models.into_iter().collect())
}

/// The certain facts, and the undefined ones.
pub fn well_founded(program: &Program, input: &Input) -> Result<(Facts, Facts), Fault> {
    const SCRIPT: &str = concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/src/modes/negation/peers/tabling.pl"
    );
    static PROLOG: LazyLock<Peer> = LazyLock::new(|| Peer::start("swipl", &[SCRIPT]));
    let answers = PROLOG.ask(&notation::prolog(program, input))?;
    Ok(<[Facts; 2]>::try_from(answers).unwrap().into())
}
