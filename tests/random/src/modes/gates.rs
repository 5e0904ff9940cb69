//! Choice and subsumption, through `run()`, a query and `explain()`.

use super::Mode;
use super::stratified::{Observation, Setting, judge};
use crate::check::{Case, Fault, on_each_pool};
use crate::evaluate::Evaluator;
use crate::generate::{Features, generate, with_gates};
use crate::input::{Input, Size};
use crate::print::list;
use crate::program::{Gate, Program};

pub static MODE: Mode = Mode {
    name: "gates",
    features: &[],
    program: |seed| {
        let features = Features {
            probes: false,
            constraints: false,
            strategies: seed % 3 == 2,
            ..Features::ALL
        };
        let mut program = with_gates(generate(seed, &features), seed, |_| true);
        match (seed % 3, asked(&program)) {
            (0, _) => program.options.push("#![explain]".to_owned()),
            (1, Some(id)) => {
                let columns = &program.relations[id].columns;
                let all = |range: std::ops::Range<usize>| {
                    list(range, |it| format!("c{it}: {}", columns[it].in_rust()))
                };
                let names = list(0..columns.len(), |it| format!("c{it}"));
                let query = format!(
                    "query ask({}) -> ({}) :- r{id}({names});",
                    all(0..1),
                    all(1..columns.len())
                );
                program.extra_items.push(query);
            }
            _ => {}
        }
        program
    },
    check: source,
    support: include_str!("stratified_support.rs"),
};

/// The output that a query asks about.
fn asked(program: &Program) -> Option<usize> {
    program
        .outputs()
        .filter(|&it| program.relations[it].columns.len() > 1)
        .last()
}

/// Proofs and queries must agree with the model, which the reference then judges.
fn source(program: &Program) -> String {
    let mut more = Vec::new();
    if !program.options.is_empty() {
        more.push(
            "let proofs = program.explain_with(options)?; assert!(proofs.model == model);"
                .to_owned(),
        );
        let proves = |id| {
            format!("assert!(model.r{id}.iter().take(30).all(|row| proofs.r{id}(&row).is_some()));")
        };
        more.extend(program.outputs().map(proves));
    } else if let Some(id) = asked(program).filter(|_| !program.extra_items.is_empty()) {
        let rest = list(1..program.relations[id].columns.len(), |it| {
            format!("it.{it}")
        });
        more.push(format!(
            "let queries = program.queries_with(options);
            for row in model.r{id}.iter().take(10) {{
                #[allow(unused_parens)]
                let mut rows: Vec<_> = model.r{id}.iter().filter(|it| it.0 == row.0).map(|it| ({rest})).collect();
                rows.sort();
                assert_eq!(queries.ask(row.0)?.sorted(), rows);
            }}"
        ));
    }
    format!(
        "datalog_random::modes::gates::check(case, &|input, setting| crate::support::observe(setting, &|options| {{
            let program = filled(input);
            let model = program.run_with(options)?;
            {}
            Ok(outputs(&model))
        }}));",
        more.join("\n")
    )
}

pub fn check(case: &Case, run: &(dyn Fn(&Input, Setting) -> Observation + Sync)) {
    let program = &case.program;
    for stratum in program.strata() {
        let rules = program
            .rules
            .iter()
            .filter(|it| it.heads.iter().any(|it| stratum.contains(&it.relation)));
        let mut read = rules.flat_map(|it| &it.body).flat_map(|it| it.atoms());
        let place = if read.any(|it| stratum.contains(&it.relation)) {
            "inside"
        } else {
            "outside"
        };
        for gate in stratum
            .iter()
            .filter_map(|&it| program.relations[it].gate.as_ref())
        {
            let kind = if matches!(gate, Gate::Choice(_)) {
                "choice"
            } else {
                "subsumption"
            };
            case.count(&format!("{kind} {place} a recursion"), 1);
        }
    }
    let mut ungated = program.clone();
    ungated.relations.iter_mut().for_each(|it| it.gate = None);
    let sizes = [
        &[Size::Tiny; 8][..],
        &[Size::Small; 6],
        &[Size::Deep, Size::Dense],
    ];
    case.on_inputs(&sizes.concat(), |input| {
        let model = Evaluator::new(program, input).stratified()?;
        let differs = Evaluator::new(&ungated, input)
            .stratified()
            .is_ok_and(|it| it != model);
        case.count("runs", 1);
        case.count("runs: in which a gate leaves rows out", differs.into());
        for setting in [Setting::Usual, Setting::Strained { row_limit: None }] {
            on_each_pool(|pool| {
                judge(
                    case,
                    &model,
                    &[],
                    pool.install(|| run(input, setting)).result,
                )
            })?;
        }
        Ok::<(), Fault>(())
    });
}
