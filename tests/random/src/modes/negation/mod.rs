//! The four semantics that accept negation on a cycle, against their definitions and against peers.

mod definitions;
mod peers;
mod programs;
mod search;

use std::collections::BTreeSet;

use super::Mode;
use super::stratified::judge;
use crate::check::{Case, Fault, on_each_pool};
use crate::evaluate::{Evaluator, Model};
use crate::glue::Outputs;
use crate::input::{Input, Size};
use crate::program::RelationId;
use crate::value::Row;
use definitions::Definitions;
use programs::{Semantics, plain, rich};

pub static WELL_FOUNDED: Mode = Mode {
    name: "well-founded",
    features: &[],
    program: |seed| rich(seed, Semantics::WellFounded),
    check: |_| call("well_founded", RUN_WELL_FOUNDED),
    support: "",
};

pub static STABLE: Mode = Mode {
    name: "stable",
    features: &["datalog-runtime/stable-models"],
    program: |seed| rich(seed, Semantics::Stable),
    check: |_| call("stable", RUN_STABLE),
    support: "",
};

pub static INFLATIONARY: Mode = Mode {
    name: "inflationary",
    features: &[],
    program: |seed| rich(seed, Semantics::Inflationary),
    check: |_| call("inflationary", RUN_ROUNDS),
    support: "",
};

pub static PARTIAL: Mode = Mode {
    name: "partial",
    features: &[],
    program: |seed| rich(seed, Semantics::Partial),
    check: |_| call("partial", RUN_ROUNDS),
    support: "",
};

pub static SWI_PROLOG: Mode = Mode {
    name: "swi-prolog",
    program: |seed| plain(seed, Semantics::WellFounded),
    check: |_| call("swi_prolog", RUN_WELL_FOUNDED),
    ..WELL_FOUNDED
};

pub static CLINGO: Mode = Mode {
    name: "clingo",
    program: |seed| plain(seed, Semantics::Stable),
    check: |_| call("clingo", RUN_STABLE),
    ..STABLE
};

pub static SEARCH: Mode = Mode {
    name: "search",
    program: search::program,
    check: |_| call("search", &run_search()),
    ..STABLE
};

pub static CLINGO_SEARCH: Mode = Mode {
    name: "clingo-search",
    check: |_| call("clingo_search", &run_search()),
    ..SEARCH
};

fn run_search() -> String {
    format!(
        "({{ {RUN_STABLE} }}, filled(input).optimal().unwrap().map(|(model, cost)| (outputs(&model), cost)))"
    )
}

fn call(check: &str, run: &str) -> String {
    format!("datalog_random::modes::negation::{check}(case, &|input| {{ {run} }});")
}

const RUN_WELL_FOUNDED: &str = "
    let model = filled(input).run().map_err(|error| error.to_string())?;
    Ok((outputs(&model.certain), outputs(&model.undefined)))";

const RUN_STABLE: &str = "
    let program = filled(input);
    datalog_random::modes::negation::StableAnswers {
        models: program.models().map(|model| outputs(&model.unwrap())).collect(),
        cautious: program.cautious().unwrap().map(|model| outputs(&model)),
        brave: program.brave().unwrap().map(|model| outputs(&model)),
    }";

const RUN_ROUNDS: &str = r#"
    filled(input).run().map(|model| outputs(&model)).map_err(|error| match error {
        datalog_runtime::Error::NoFixpoint { length } => format!("a cycle of {length}"),
        error => error.to_string(),
    })"#;

pub struct StableAnswers {
    pub models: Vec<Outputs>,
    pub cautious: Option<Outputs>,
    pub brave: Option<Outputs>,
}

/// The compiled program.
type Run<T> = dyn Fn(&Input) -> T + Sync;

/// The certain rows and the undefined ones, or the text of the error.
type ThreeValued = Result<(Outputs, Outputs), String>;

/// The rows of all outputs.
type Facts = BTreeSet<(RelationId, Row)>;

/// The most stable models that are compared. An input with more is replaced by a smaller one.
const MOST_MODELS: usize = 200;

fn sizes(larger: &[Size]) -> Vec<Size> {
    [&[Size::Tiny; 20][..], &[Size::Small; 10], larger].concat()
}

pub fn well_founded(case: &Case, run: &Run<ThreeValued>) {
    case.on_inputs(&sizes(&[Size::Deep, Size::Large]), |input| {
        let (certain, possible) = Definitions::new(&case.program, input)?.well_founded()?;
        let violated = Evaluator::new(&case.program, input).violated(&certain, &possible)?;
        let undefined: Model = (possible.iter().zip(&certain))
            .map(|(all, sure)| all.rows().difference(sure.rows()).cloned().collect())
            .collect();
        count_undefined(case, undefined.iter().any(|it| !it.rows().is_empty()));
        on_each_pool(|pool| {
            let result = pool.install(|| run(input));
            judge(case, &certain, &violated, result.clone().map(|it| it.0))?;
            result.map_or(Ok(()), |(_, found)| case.compare(&undefined, found))
        })
    });
}

/// SWI-Prolog's tabling has faults of its own. Where it disagrees, the definition decides, and
/// the tally shows how often that was.
pub fn swi_prolog(case: &Case, run: &Run<ThreeValued>) {
    case.on_inputs(&sizes(&[]), |input| {
        let (sure, possible) = Definitions::new(&case.program, input)?.well_founded()?;
        let (their_certain, their_undefined) = peers::well_founded(case, input)?;
        let (certain, undefined) = run(input).map_err(Fault::Wrong)?;
        let (certain, undefined) = (facts(certain), facts(undefined));
        let (sure, possible) = (visible(case, &sure), visible(case, &possible));
        same("the certain rows", &certain, &sure)?;
        same("the undefined rows", &undefined, &(&possible - &sure))?;
        count_undefined(case, !undefined.is_empty());
        let verdict = if (&certain, &undefined) == (&their_certain, &their_undefined) {
            "agrees"
        } else if undefined.is_subset(&their_undefined)
            && &certain - &their_undefined == their_certain
        {
            "leaves too much undefined"
        } else {
            "contradicts the definition"
        };
        case.count(&format!("runs: where SWI-Prolog {verdict}"), 1);
        Ok(())
    });
}

fn count_undefined(case: &Case, has_undefined: bool) {
    case.count("runs", 1);
    case.count("runs: with undefined rows", usize::from(has_undefined));
}

pub fn stable(case: &Case, run: &Run<StableAnswers>) {
    case.on_inputs(&sizes(&[]), |input| {
        let models = Definitions::new(&case.program, input)?.stable_models()?;
        compare_stable(
            case,
            &models.iter().map(|it| visible(case, it)).collect(),
            run(input),
        )
    });
}

pub fn clingo(case: &Case, run: &Run<StableAnswers>) {
    case.on_inputs(&sizes(&[]), |input| {
        // Turns away an input whose grounding is huge.
        Definitions::new(&case.program, input)?.well_founded()?;
        let expected = peers::stable_models(case, input)?;
        compare_stable(case, &expected, run(input))
    });
}

type Searched = (StableAnswers, Option<(Outputs, i64)>);

pub fn search(case: &Case, run: &Run<Searched>) {
    case.on_inputs(&[Size::Tiny; 30], |input| {
        let models = search::models(&case.program, &Evaluator::new(&case.program, input))?;
        let (answers, optimum) = run(input);
        compare_stable(
            case,
            &models.iter().map(|it| visible(case, &it.0)).collect(),
            answers,
        )?;
        let least = models.iter().map(|it| it.1).min();
        same(
            "the least costs",
            &optimum.as_ref().map(|it| i128::from(it.1)),
            &least,
        )?;
        case.count(
            "runs: with costs that differ",
            usize::from(models.iter().any(|it| Some(it.1) > least)),
        );
        let found = optimum.map(|it| facts(it.0));
        let mut best = models
            .iter()
            .filter(|it| Some(it.1) == least)
            .map(|it| visible(case, &it.0));
        same(
            "the optimal models",
            &found,
            &best.find(|it| Some(it) == found.as_ref()),
        )
    });
}

pub fn clingo_search(case: &Case, run: &Run<Searched>) {
    case.on_inputs(&[Size::Tiny; 30], |input| {
        let expected = peers::stable_models(case, input)?;
        let (answers, optimum) = run(input);
        compare_stable(case, &expected, answers)?;
        same(
            "the least costs",
            &optimum.map(|it| i128::from(it.1)),
            &peers::least_cost(case, input)?,
        )
    });
}

fn compare_stable(
    case: &Case,
    expected: &BTreeSet<Facts>,
    found: StableAnswers,
) -> Result<(), Fault> {
    let class = ["no model", "one model", "several models"][expected.len().min(2)];
    case.count("runs", 1);
    case.count(&format!("runs: with {class}"), 1);
    let mut models: Vec<Facts> = found.models.into_iter().map(facts).collect();
    models.sort();
    same("the models", &models, &expected.iter().cloned().collect())?;
    let in_all = expected.iter().cloned().reduce(|a, b| &a & &b);
    same("the cautious rows", &found.cautious.map(facts), &in_all)?;
    let in_any = expected.iter().cloned().reduce(|a, b| &a | &b);
    same("the brave rows", &found.brave.map(facts), &in_any)
}

pub fn inflationary(case: &Case, run: &Run<Result<Outputs, String>>) {
    case.on_inputs(&sizes(&[Size::Deep, Size::Large]), |input| {
        let evaluator = Evaluator::new(&case.program, input);
        let model = definitions::inflationary(&evaluator)?;
        let violated = evaluator.violated(&model, &model)?;
        case.count("runs", 1);
        on_each_pool(|pool| judge(case, &model, &violated, pool.install(|| run(input))))
    });
}

pub fn partial(case: &Case, run: &Run<Result<Outputs, String>>) {
    case.on_inputs(&sizes(&[Size::Deep]), |input| {
        let evaluator = Evaluator::new(&case.program, input);
        let (model, length) = definitions::partial(&evaluator)?;
        case.count("runs", 1);
        if length > 1 {
            case.count("runs: with no fixpoint", 1);
            let expected = format!("a cycle of {length}");
            return same("the errors", &run(input).err(), &Some(expected));
        }
        let violated = evaluator.violated(&model, &model)?;
        on_each_pool(|pool| judge(case, &model, &violated, pool.install(|| run(input))))
    });
}

fn visible(case: &Case, model: &Model) -> Facts {
    let rows = |id: RelationId| (id, model[id].rows().iter().cloned().collect());
    facts(case.program.outputs().map(rows).collect())
}

fn facts(outputs: Outputs) -> Facts {
    let tagged = |(id, rows): (RelationId, Vec<Row>)| rows.into_iter().map(move |row| (id, row));
    outputs.into_iter().flat_map(tagged).collect()
}

fn same<T: PartialEq + std::fmt::Debug>(what: &str, found: &T, expected: &T) -> Result<(), Fault> {
    if found == expected {
        return Ok(());
    }
    Err(Fault::Wrong(format!(
        "{what} differ\n  found: {found:?}\n  expected: {expected:?}"
    )))
}
