//! Proofs: each step is checked against the written rule, and each height against naive rounds.

mod debug;
mod steps;

use std::collections::BTreeMap;

use super::Mode;
use crate::check::{Case, Fault, on_each_pool};
use crate::evaluate::{Evaluator, Model, TooLarge};
use crate::generate::{Features, Form, generate, with_forms};
use crate::input::{Input, Size};
use crate::print::{self, list};
use crate::probe;
use crate::program::{Kind, Program, RelationId};
use crate::value::Row;
use steps::Checker;

pub static MODE: Mode = Mode {
    name: "proofs",
    features: &[],
    program: |seed| {
        let features = Features {
            constraints: false,
            ..Features::ALL
        };
        let mut program = with_forms(
            generate(seed, &features),
            seed,
            &[Form::Monotone, Form::SingleThreaded],
        );
        program.options.push("#![explain]".to_owned());
        program
    },
    check: source,
    support: include_str!("support.rs.in"),
};

/// Rows of each relation whose proofs are checked.
const SAMPLE: usize = 12;

/// One sub-proof. The first of a proof is its conclusion.
pub struct Step {
    pub id: usize,
    pub relation: &'static str,
    pub values: Vec<String>,
    pub height: usize,
    pub reason: Reason,
    pub bindings: Vec<(&'static str, String)>,
    /// The ids of its sub-proofs.
    pub premises: Vec<usize>,
}

#[derive(Clone, Copy, Debug)]
pub enum Reason {
    Input,
    /// With its line.
    Rule(u32),
    Join,
    Equivalence,
}

pub type Claim = (RelationId, Row);

/// Its error is the text of the `Error`.
type Prove = dyn Fn(&Input, &[Claim]) -> Result<Vec<Option<Vec<Step>>>, String> + Sync;

fn source(program: &Program) -> String {
    let arm = |id| format!("{id} => proofs.r{id}(&typed(&claim.1))");
    format!(
        "datalog_random::modes::proofs::check(case, &|input, claims| {{
            let proofs = filled(input).explain().map_err(|error| error.to_string())?;
            let prove = |claim: &(usize, Row)| match claim.0 {{ {}, _ => unreachable!() }};
            Ok(claims.iter().map(|claim| prove(claim).map(crate::support::steps)).collect())
        }});",
        list(0..program.relations.len(), arm)
    )
}

pub fn check(case: &Case, prove: &Prove) {
    let sizes = [&[Size::Tiny; 8][..], &[Size::Small; 8], &[Size::Deep]];
    case.on_inputs(&sizes.concat(), |input| {
        let evaluator = Evaluator::new(&case.program, input);
        let model = evaluator.stratified()?;
        let allowed = probe::allowed(&case.program, evaluator.reader(&model, &model))?;
        let heights = least_heights(&case.program, &evaluator, &model)?;
        let (claims, checker) = (claims(&model), Checker::new(case, input, &model));
        on_each_pool(|pool| {
            let proofs = probe::watch(&allowed, || pool.install(|| prove(input, &claims)))?;
            for (claim, proof) in claims.iter().zip(proofs.map_err(Fault::Wrong)?) {
                let holds = model[claim.0].rows().contains(&claim.1);
                let least = heights.get(claim).filter(|_| holds).copied();
                let root = proof.as_ref().map(|steps| &steps[0]);
                if root.map(|it| (steps::claim(it), it.height))
                    != least.map(|it| (claim.clone(), it))
                {
                    return Err(Fault::Wrong(format!(
                        "r{}{} has the height {:?}, and should have {least:?}",
                        claim.0,
                        print::row(&claim.1),
                        root.map(|it| it.height),
                    )));
                }
                checker.check(&proof.unwrap_or_default())?;
            }
            Ok(())
        })
    });
}

/// Rows that hold, and mixes of two that mostly do not.
fn claims(model: &Model) -> Vec<Claim> {
    let mut claims = Vec::new();
    for (relation, table) in model.iter().enumerate() {
        let latest_first = table.rows().iter().rev();
        let sample = latest_first.step_by(table.rows().len() / SAMPLE + 1);
        for (row, other) in sample.zip(table.rows()) {
            let mixed = [&row[..row.len() / 2], &other[row.len() / 2..]].concat();
            claims.extend([(relation, row.clone()), (relation, mixed)]);
        }
    }
    claims
}

/// The first round in which each row holds, where all rules fire together on the round before.
fn least_heights(
    program: &Program,
    evaluator: &Evaluator<'_>,
    model: &Model,
) -> Result<BTreeMap<Claim, usize>, TooLarge> {
    let (mut heights, mut known) = (BTreeMap::new(), evaluator.start()?);
    let strata = program.strata();
    for round in 0.. {
        for (relation, table) in known.iter().enumerate() {
            for row in table.rows() {
                heights.entry((relation, row.clone())).or_insert(round);
            }
        }
        let (previous, mut has_changed) = (known.clone(), false);
        for stratum in &strata {
            let mut visible = previous.clone();
            for other in (0..model.len()).filter(|other| !stratum.contains(other)) {
                if let Kind::Lattice(_) = program.relations[other].kind {
                    let finished = previous[other].rows().intersection(model[other].rows());
                    visible[other] = finished.cloned().collect();
                }
            }
            for &relation in stratum {
                let rows = evaluator.derive(relation, &visible, model)?;
                has_changed |= evaluator.add(&mut known, relation, rows)?;
            }
        }
        if !has_changed {
            break;
        }
    }
    Ok(heights)
}
