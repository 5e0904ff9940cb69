//! `#![incremental]`: after every commit of a random series of edits, the model is that of a fresh run.

use std::collections::BTreeSet;
use std::fmt::Write;

use fastrand::Rng;

use super::Mode;
use super::stratified::judge;
use crate::check::{Case, Fault};
use crate::evaluate::{Evaluator, Model};
use crate::generate::{Features, Form, generate, with_forms};
use crate::glue::{Outputs, read_outputs};
use crate::input::{Input, Size};
use crate::print::{self, list};
use crate::probe::{self, Visits};
use crate::program::{Program, RelationId};
use crate::value::Row;

pub static MODE: Mode = Mode {
    name: "live",
    features: &["datalog-runtime/differential", "datalog-random/serde"],
    program: |seed| Program {
        options: vec!["#![incremental]".to_owned()],
        ..with_forms(
            generate(seed, &Features::ALL),
            seed,
            &[
                Form::Inline,
                Form::Intersection,
                Form::Monotone,
                Form::Renaming,
            ],
        )
    },
    check: source,
    support: "
        use datalog_random::modes::live::Workers;
        use datalog_runtime::live::timely::{CommunicationConfig, Config};

        pub fn config(workers: Workers) -> Config {
            let communication = match workers {
                Workers::One => CommunicationConfig::Thread,
                Workers::Three => CommunicationConfig::Process(3),
                Workers::TwoThatSerialize => CommunicationConfig::ProcessBinary(2),
            };
            Config { communication, ..Config::thread() }
        }",
};

const COMMITS: usize = 8;

#[derive(Clone, Copy, Debug)]
pub enum Workers {
    One,
    Three,
    /// They exchange bytes, as processes do.
    TwoThatSerialize,
}

/// A running program. Its errors are the text of the `Error`.
pub trait Live {
    fn edit(&mut self, relation: RelationId, row: &Row, inserts: bool) -> bool;
    /// The rows that were added, and those that were removed.
    fn commit(&mut self) -> Result<[Outputs; 2], String>;
    fn model(&self) -> Outputs;
}

pub type Started = Result<Box<dyn Live>, String>;

pub struct Compiled {
    pub run: fn(&Input) -> Result<Outputs, String>,
    pub live: fn(&Input, Workers) -> Started,
}

fn source(program: &Program) -> String {
    let edits = list(program.inputs(), |id| {
        format!(
            "({id}, true) => self.r{id}.insert(typed(row)), ({id}, false) => self.r{id}.remove(&typed(row))"
        )
    });
    let [added, removed] = ["added", "removed"]
        .map(|part| read_outputs(program, |id| format!("changes.r{id}.{part}")));
    let live = if program.is_generic() {
        "GenericLive<Node>"
    } else {
        "RulesLive"
    };
    format!(
        "use datalog_random::modes::live::{{self, Compiled, Live}};
        #[allow(non_local_definitions)]
        impl Live for {live} {{
            fn edit(&mut self, relation: usize, row: &Row, inserts: bool) -> bool {{
                match (relation, inserts) {{ {edits}, _ => unreachable!() }}
            }}
            fn commit(&mut self) -> Result<[Outputs; 2], String> {{
                let changes = Self::commit(self).map_err(|error| error.to_string())?;
                Ok([{added}, {removed}])
            }}
            fn model(&self) -> Outputs {{ outputs(&Self::model(self)) }}
        }}
        live::check(case, &Compiled {{
            run: |input| filled(input).run().map(|model| outputs(&model)).map_err(|error| error.to_string()),
            live: |input, workers| match filled(input).live_on(crate::support::config(workers)) {{
                Ok(live) => Ok(Box::new(live)),
                Err(error) => Err(error.to_string()),
            }},
        }});"
    )
}

pub fn check(case: &Case, compiled: &Compiled) {
    let plans: [(Workers, &[Size]); 3] = [
        (
            Workers::One,
            &[
                Size::Tiny,
                Size::Tiny,
                Size::Tiny,
                Size::Small,
                Size::Small,
                Size::Deep,
            ],
        ),
        (Workers::Three, &[Size::Small]),
        (Workers::TwoThatSerialize, &[Size::Small]),
    ];
    for (workers, sizes) in plans {
        case.on_inputs(sizes, |pool| {
            let mut log = String::new();
            series(case, compiled, workers, pool, &mut log).map_err(|fault| match fault {
                Fault::Wrong(fault) => Fault::Wrong(format!(
                    "{workers:?}, with those rows to choose from:\n{log}{fault}"
                )),
                Fault::TooLarge => Fault::TooLarge,
            })
        });
    }
}

/// What the reference says of one input.
struct Expected {
    model: Model,
    violated: Vec<usize>,
    allowed: Visits,
}

impl Expected {
    fn new(program: &Program, input: &Input) -> Result<Expected, Fault> {
        let evaluator = Evaluator::new(program, input);
        let model = evaluator.stratified()?;
        let violated = evaluator.violated(&model, &model)?;
        let allowed = probe::allowed(program, evaluator.reader(&model, &model))?;
        Ok(Expected {
            model,
            violated,
            allowed,
        })
    }
}

struct Running {
    live: Box<dyn Live>,
    /// As of the last commit that succeeded.
    model: Model,
    /// Code also runs on the bindings that a commit takes back.
    allowed: Visits,
}

/// Moves between subsets of `pool`, starting from all of it or from half.
fn series(
    case: &Case,
    compiled: &Compiled,
    workers: Workers,
    pool: &Input,
    log: &mut String,
) -> Result<(), Fault> {
    let mut rng = Rng::with_seed(case.seed ^ pool.rows.iter().map(Vec::len).sum::<usize>() as u64);
    let mut input = pool.clone();
    if rng.bool() {
        input
            .rows
            .iter_mut()
            .for_each(|rows| rows.retain(|_| rng.bool()));
    }
    let mut running: Option<Running> = None;
    for _ in 0..=COMMITS {
        let expected = Expected::new(&case.program, &input)?;
        judge(
            case,
            &expected.model,
            &expected.violated,
            (compiled.run)(&input),
        )?;
        if let Some(running) = &mut running {
            log.push_str("live.commit();\n");
            commit(case, running, expected)?;
        } else {
            writeln!(log, "{input}let live = program.live();").unwrap();
            let live = probe::watch(&expected.allowed, || (compiled.live)(&input, workers))?;
            let result = live
                .as_ref()
                .map(|live| live.model())
                .map_err(String::clone);
            judge(case, &expected.model, &expected.violated, result)?;
            let Expected { model, allowed, .. } = expected;
            running = live.ok().map(|live| Running {
                live,
                model,
                allowed,
            });
        }
        for (relation, row, inserts) in edits(pool, &mut rng) {
            let method = if inserts { "insert(" } else { "remove(&" };
            writeln!(log, "live.r{relation}.{method}{});", print::row(row)).unwrap();
            let rows = &mut input.rows[relation];
            let has_effect = rows.contains(row) != inserts;
            rows.retain(|other| other != row);
            rows.extend(inserts.then(|| row.clone()));
            if running
                .as_mut()
                .is_some_and(|it| it.live.edit(relation, row, inserts) != has_effect)
            {
                return Err(Fault::Wrong(format!("that should return {has_effect}")));
            }
        }
    }
    Ok(())
}

/// A few rows, many, or all of one relation. Some edits repeat or undo others.
fn edits<'a>(pool: &'a Input, rng: &mut Rng) -> Vec<(RelationId, &'a Row, bool)> {
    let rows_of = |id: RelationId| pool.rows[id].iter().map(move |row| (id, row));
    let rows: Vec<_> = (0..pool.rows.len()).flat_map(rows_of).collect();
    let Some(&(relation, _)) = rng.choice(&rows) else {
        return Vec::new();
    };
    let count = match rng.u8(..8) {
        0 => {
            let inserts = rng.bool();
            return rows_of(relation)
                .map(|(id, row)| (id, row, inserts))
                .collect();
        }
        1..4 => rows.len() / 2 + 1,
        _ => rng.usize(1..=4),
    };
    let edit = |_| {
        let (id, row) = rows[rng.usize(..rows.len())];
        (id, row, rng.u8(..5) < 3)
    };
    (0..count).map(edit).collect()
}

fn commit(case: &Case, running: &mut Running, expected: Expected) -> Result<(), Fault> {
    let Expected {
        model,
        violated,
        allowed,
    } = expected;
    let result = probe::watch(&(&allowed | &running.allowed), || running.live.commit())?;
    running.allowed = allowed;
    let outputs = result
        .as_ref()
        .map(|_| running.live.model())
        .map_err(String::clone);
    judge(case, &model, &violated, outputs)?;
    let Ok([added, removed]) = result else {
        case.count("commits: violating a constraint", 1);
        return case.compare(&running.model, running.live.model());
    };
    for (name, rows, from, without) in [
        ("added", added, &model, &running.model),
        ("removed", removed, &running.model, &model),
    ] {
        let has_rows = rows.iter().any(|(_, rows)| !rows.is_empty());
        case.count(&format!("commits: with rows {name}"), has_rows.into());
        for (id, rows) in rows {
            let difference: BTreeSet<_> = from[id].rows().difference(without[id].rows()).collect();
            if difference != rows.iter().collect() {
                let rows = list(&rows, |row| print::row(row));
                return Err(Fault::Wrong(format!(
                    "the rows {name} in r{id} are not {rows}"
                )));
            }
        }
    }
    case.count("commits", 1);
    running.model = model;
    Ok(())
}
