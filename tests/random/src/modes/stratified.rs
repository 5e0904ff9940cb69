//! `run()` on stratified programs.

use super::Mode;
use crate::check::{Case, Fault, on_each_pool};
use crate::evaluate::{Evaluator, Model};
use crate::generate::{Features, generate};
use crate::glue::Outputs;
use crate::input::{Input, Size};
use crate::print::constraint_message;
use crate::probe;

pub static MODE: Mode = Mode {
    name: "stratified",
    features: &[],
    program: |seed| generate(seed, &Features::ALL),
    check: |_| {
        "datalog_random::modes::stratified::check(case, &|input| {
            filled(input).run().map(|model| outputs(&model)).map_err(|error| error.to_string())
        });"
        .to_owned()
    },
    support: "",
};

/// The compiled program. Its error is the text of the `Error`.
type Run = dyn Fn(&Input) -> Result<Outputs, String> + Sync;

pub fn check(case: &Case, run: &Run) {
    let sizes = [
        &[Size::Tiny; 12][..],
        &[Size::Small; 10],
        &[Size::Deep, Size::Dense, Size::Large, Size::Skewed],
    ];
    case.on_inputs(&sizes.concat(), |input| {
        let evaluator = Evaluator::new(&case.program, input);
        let model = evaluator.stratified()?;
        let violated = evaluator.violated(&model, &model)?;
        let allowed = probe::allowed(&case.program, evaluator.reader(&model, &model))?;
        on_each_pool(|pool| {
            let result = probe::watch(&allowed, || pool.install(|| run(input)))?;
            judge(case, &model, &violated, result)
        })?;
        count_results(case, input, &model, &violated);
        Ok(())
    });
}

/// Compares the result of a run with the model, or with the constraints that the model violates.
pub fn judge(
    case: &Case,
    model: &Model,
    violated: &[usize],
    result: Result<Outputs, String>,
) -> Result<(), Fault> {
    let names_one = |error: &str| {
        let mut messages = violated.iter().map(|&it| constraint_message(it));
        messages.any(|message| error.contains(&message))
    };
    match result {
        Ok(outputs) if violated.is_empty() => case.compare(model, outputs),
        Err(error) if names_one(&error) => Ok(()),
        other => Err(Fault::Wrong(format!(
            "the violated constraints are {violated:?}, but the run gave: {}",
            other.err().unwrap_or("a model".to_owned())
        ))),
    }
}

/// A comparison of empty or full relations shows little, so the quick set bounds their share.
fn count_results(case: &Case, input: &Input, model: &Model, violated: &[usize]) {
    case.count("runs", 1);
    case.count(
        "runs: violating a constraint",
        usize::from(!violated.is_empty()),
    );
    for id in case.program.outputs() {
        let (rows, arity) = (model[id].rows(), case.program.relations[id].columns.len());
        if arity == 0 || input.rows.iter().all(|rows| rows.len() < 16) {
            continue;
        }
        let values = |column: usize| {
            let values: foldhash::HashSet<_> = rows.iter().map(|row| &row[column]).collect();
            values.len()
        };
        let product = (0..arity).map(values).fold(1, usize::saturating_mul);
        let class = match rows.len() {
            0 => "empty",
            len if arity > 1 && len > 8 && len == product => "saturated",
            1..4000 => "partial",
            _ => "partial, with thousands of rows",
        };
        case.count(&format!("outputs: {class}"), 1);
    }
}
