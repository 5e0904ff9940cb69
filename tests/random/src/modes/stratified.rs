//! `run()` on stratified programs.

use super::Mode;
use crate::check::{Case, Fault, on_each_pool};
use crate::evaluate::{Evaluator, Model};
use crate::generate::{Features, Form, generate, with_forms};
use crate::glue::Outputs;
use crate::input::{Input, Size};
use crate::print::constraint_message;
use crate::probe;
use crate::program::Kind;

pub static MODE: Mode = Mode {
    name: "stratified",
    features: &[],
    program: |seed| {
        let features = Features {
            strategies: true,
            ..Features::ALL
        };
        let forms = [
            Form::Inline,
            Form::Intersection,
            Form::Monotone,
            Form::Renaming,
            Form::SingleThreaded,
        ];
        with_forms(generate(seed, &features), seed, &forms)
    },
    check: |_| {
        "datalog_random::modes::stratified::check(case, Rules::plan(), &|input, setting| {
            crate::support::observe(setting, &|options| Ok(outputs(&filled(input).run_with(options)?)))
        });"
        .to_owned()
    },
    support: include_str!("stratified_support.rs"),
};

/// What `plan()` says of each choice that the compiler can make. Each is tallied as `plan: <phrase>`.
pub const PLAN_PHRASES: &[&str] = &[
    "semi-naive",
    "one search per key",
    "a dataflow",
    "a constraint",
    "mirror",
    "lattice",
    "union-find",
    "the matches of a pattern",
    "computed keys",
    "an atom without its unused columns",
    "an early projection",
    "a mask",
    "or new",
    "or all",
    "packed pairs",
    "numbering",
    "staging",
    "a set at a time",
    "a set at a time (difference",
    "a set at a time (intersection",
    "partial key",
    "pattern index",
    "(computed key",
    "ordered index",
    "growing index",
    "index per group",
    "first in order",
    "union of branches",
    "searched once",
    "only has to hold",
    "best value of each group",
    "early exit",
    "negated search",
    "aggregate",
    "nested aggregate",
    "once per class",
];

/// Parts of a program's text. Each is tallied as `form: <text>`.
pub const FORMS: [&str; 7] = [
    "#[inline]",
    "Intersection",
    "#[monotone]",
    "include rules(",
    "single_threaded",
    "} else",
    "#[cfg(any())]",
];

#[derive(Clone, Copy, Debug)]
pub enum Setting {
    /// As `run()` does.
    Usual,
    /// With a profile, and thresholds so low that small inputs take the paths of large ones.
    Strained { row_limit: Option<u64> },
}

pub struct Observation {
    /// The error is the text of the `Error`.
    pub result: Result<Outputs, String>,
    /// The strategies that the profile saw. Each is tallied as `event: <name>`.
    pub events: Vec<String>,
    /// The rows that the profile credits to each relation.
    pub rows: Vec<(&'static str, u64)>,
}

type Run = dyn Fn(&Input, Setting) -> Observation + Sync;

pub fn check(case: &Case, plan: &str, run: &Run) {
    case.count("programs", 1);
    for phrase in PLAN_PHRASES {
        case.count(
            &format!("plan: {phrase}"),
            usize::from(plan.contains(phrase)),
        );
    }
    let text = case.program.to_string();
    for form in FORMS {
        case.count(&format!("form: {form}"), usize::from(text.contains(form)));
    }
    // One of these costs as much as building the program.
    let larger: &[Size] = match case.seed % 12 {
        0 | 6 => &[Size::Deep],
        2 => &[Size::Dense],
        4 => &[Size::Large],
        3 | 8 => &[Size::Skewed],
        _ => &[],
    };
    case.on_inputs(
        &[&[Size::Tiny; 8][..], &[Size::Small; 4], larger].concat(),
        |input| {
            let evaluator = Evaluator::new(&case.program, input);
            let model = evaluator.stratified()?;
            let violated = evaluator.violated(&model, &model)?;
            let allowed = probe::allowed(&case.program, evaluator.reader(&model, &model))?;
            let row_limit = sufficient_row_limit(case, &model);
            for setting in [Setting::Usual, Setting::Strained { row_limit }] {
                on_each_pool(|pool| {
                    let seen = probe::watch(&allowed, || pool.install(|| run(input, setting)))?;
                    for event in &seen.events {
                        case.count(&format!("event: {event}"), 1);
                    }
                    judge(case, &model, &violated, seen.result)
                        .and_then(|()| {
                            judge_profile(case, &model, &seen.rows, !violated.is_empty())
                        })
                        .map_err(|fault| match fault {
                            Fault::Wrong(fault) => Fault::Wrong(format!("{setting:?}, {fault}")),
                            Fault::TooLarge => fault,
                        })
                })?;
            }
            count_results(case, input, &model, &violated);
            Ok(())
        },
    );
}

/// None where that is unknown: each rise of a lattice counts, and so do the compiler's own relations.
fn sufficient_row_limit(case: &Case, model: &Model) -> Option<u64> {
    let mut relations = case.program.relations.iter();
    let is_known = relations.all(|it| it.kind == Kind::Plain && !it.is_inline)
        && !case.program.has_disjunction_in_aggregate();
    is_known.then(|| model.iter().map(|table| table.rows().len() as u64).sum())
}

/// A profile must count each derived row once, whichever thread added it. A run that a constraint
/// stopped may have begun on a part of a relation's rule, and never reached the relation itself.
fn judge_profile(
    case: &Case,
    model: &Model,
    counted: &[(&str, u64)],
    was_stopped: bool,
) -> Result<(), Fault> {
    for (id, relation) in case.program.relations.iter().enumerate() {
        let expected = model[id].rows().len() as u64;
        if let Some((name, rows)) = counted.iter().find(|(name, _)| *name == format!("r{id}"))
            && relation.kind == Kind::Plain
            && !relation.is_input
            && *rows != expected
            && !(was_stopped && *rows == 0)
        {
            return Err(Fault::Wrong(format!(
                "the profile has {rows} rows for {name}, which has {expected}"
            )));
        }
    }
    Ok(())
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
