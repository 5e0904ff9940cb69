//! Asks clingo for stable models, and SWI-Prolog for the well-founded model.

mod notation;

use std::collections::BTreeSet;
use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Command, Stdio};
use std::sync::{LazyLock, Mutex};

use super::{Facts, MOST_MODELS};
use crate::check::{Case, Fault};
use crate::input::Input;
use crate::value::Value;

/// A process that answers each line it is sent with some lines, and then `end`.
/// Each of those is a set of facts, such as `3,7,7 4` for `r3(7, 7)` and `r4()`.
struct Peer {
    command: Command,
    child: Option<Child>,
    has_answered: bool,
}

impl Peer {
    fn new(program: &str, arguments: &[&str]) -> Mutex<Peer> {
        let mut command = Command::new(program);
        command
            .args(arguments)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped());
        Mutex::new(Peer {
            command,
            child: None,
            has_answered: false,
        })
    }

    /// A peer that crashes is started again for the next question, which is a smaller one.
    fn ask(&mut self, case: &Case, question: &str) -> Result<Vec<Facts>, Fault> {
        if self.child.is_none() {
            self.child = self.command.spawn().ok();
        }
        if let Some(answers) = self
            .child
            .as_mut()
            .and_then(|child| converse(child, question))
        {
            self.has_answered = true;
            return Ok(answers);
        }
        if !self.has_answered {
            eprintln!(
                "{} gives no answer; docs/semantics.md says what to install",
                self.command.get_program().display()
            );
            std::process::exit(1)
        }
        self.child.take().map(|mut child| child.wait());
        case.count("crashes of the peer", 1);
        Err(Fault::TooLarge)
    }
}

fn converse(child: &mut Child, question: &str) -> Option<Vec<Facts>> {
    writeln!(child.stdin.as_mut()?, "{question}").ok()?;
    let mut answers = Vec::new();
    for line in BufReader::new(child.stdout.as_mut()?).lines() {
        match line.ok()?.as_str() {
            "end" => return Some(answers),
            line => answers.push(line.split_whitespace().map(fact).collect()),
        }
    }
    None
}

fn fact(text: &str) -> (usize, Vec<Value>) {
    let mut fields = text.split(',');
    let relation = fields.next().unwrap().parse().unwrap();
    let row = fields.map(|field| notation::value(field.parse().unwrap()));
    (relation, row.collect())
}

pub fn stable_models(case: &Case, input: &Input) -> Result<BTreeSet<Facts>, Fault> {
    static CLINGO: LazyLock<Mutex<Peer>> = LazyLock::new(|| {
        let most = (MOST_MODELS + 1).to_string();
        Peer::new("python3", &["-c", include_str!("answer_sets.py"), &most])
    });
    let models = CLINGO
        .lock()
        .unwrap()
        .ask(case, &notation::clingo(&case.program, input))?;
    if models.len() > MOST_MODELS {
        return Err(Fault::TooLarge);
    }
    Ok(models.into_iter().collect())
}

/// Its answer is the one fact `0,<cost>`, shifted as values are.
pub fn least_cost(case: &Case, input: &Input) -> Result<Option<i128>, Fault> {
    static CLINGO: LazyLock<Mutex<Peer>> =
        LazyLock::new(|| Peer::new("python3", &["-c", include_str!("least_cost.py")]));
    let question = notation::clingo(&case.program, input) + &notation::objective(&case.program);
    let answers = CLINGO.lock().unwrap().ask(case, &question)?;
    Ok(answers
        .iter()
        .flatten()
        .next()
        .map(|(_, row)| row[0].integer() - notation::SHIFT))
}

/// The certain facts, and the undefined ones.
pub fn well_founded(case: &Case, input: &Input) -> Result<(Facts, Facts), Fault> {
    const SCRIPT: &str = concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/src/modes/negation/peers/tabling.pl"
    );
    static PROLOG: LazyLock<Mutex<Peer>> = LazyLock::new(|| Peer::new("swipl", &[SCRIPT]));
    let answers = PROLOG
        .lock()
        .unwrap()
        .ask(case, &notation::prolog(&case.program, input))?;
    Ok(<[Facts; 2]>::try_from(answers).unwrap().into())
}
