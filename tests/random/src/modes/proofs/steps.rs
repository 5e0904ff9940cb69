//! Whether each step of a proof follows from its premises alone.

use std::collections::BTreeMap;

use super::{Claim, Reason, Step, debug};
use crate::check::{Case, Fault};
use crate::evaluate::{Evaluator, Model, Table, TooLarge};
use crate::input::Input;
use crate::print::list;
use crate::program::{Kind, Literal, Merge, Program, Rule, Term};

/// The lines of a scratch module before its program.
const PREAMBLE: usize = 3;

pub fn claim(step: &Step) -> Claim {
    let row = step.values.iter().map(|text| debug::parse(text)).collect();
    (step.relation[1..].parse().unwrap(), row)
}

pub fn check(case: &Case, input: &Input, model: &Model, steps: &[Step]) -> Result<(), Fault> {
    let by_id: BTreeMap<usize, &Step> = steps.iter().map(|step| (step.id, step)).collect();
    let (program, evaluator) = (&case.program, Evaluator::new(&case.program, input));
    for step in steps {
        let premises: Vec<&Step> = step.premises.iter().map(|id| by_id[id]).collect();
        let claims: Vec<Claim> = premises.iter().map(|it| claim(it)).collect();
        let highest = premises.iter().map(|it| it.height).max().unwrap_or(0);
        let (relation, row) = claim(step);
        let kind = program.relations[relation].kind;
        let follows = match step.reason {
            Reason::Input => input.rows[relation].contains(&row) && premises.is_empty(),
            Reason::Rule(line) => {
                let rule = rule_at(program, line);
                reads_final_rows(program, model, relation, &claims)
                    && derives(&evaluator, model, rule, step, &claims)?
            }
            Reason::Join | Reason::Equivalence => {
                let mut closed = vec![Table::default(); model.len()];
                let own = claims.iter().filter(|it| it.0 == relation);
                evaluator.add(&mut closed, relation, own.map(|it| it.1.clone()).collect())?;
                // They add no height, so one on top of another could hide a cycle.
                let is_direct = |it: &&Step| matches!(it.reason, Reason::Input | Reason::Rule(_));
                matches!(kind, Kind::Equivalence | Kind::Lattice(Merge::Join))
                    && premises.iter().all(is_direct)
                    && closed[relation].rows().contains(&row)
            }
        };
        if !follows || step.height != highest + usize::from(matches!(step.reason, Reason::Rule(_)))
        {
            let show = |it: &Step| format!("{}{:?} at {}", it.relation, it.values, it.height);
            return Err(Fault::Wrong(format!(
                "{} does not follow by {:?} with {:?} from: {}",
                show(step),
                step.reason,
                step.bindings,
                list(premises, show)
            )));
        }
        let name = format!("{:?}", step.reason);
        case.count(&format!("steps: {}", name.split('(').next().unwrap()), 1);
    }
    Ok(())
}

fn rule_at(program: &Program, line: u32) -> &Rule {
    let text = program.to_string();
    let line = text.lines().nth(line as usize - PREAMBLE - 1).unwrap();
    let is_there = |rule: &&Rule| rule.to_string() == line.trim();
    program.rules.iter().find(is_there).expect("no rule there")
}

/// Only inside its own recursion may a lattice have a value that is later replaced.
fn reads_final_rows(program: &Program, model: &Model, head: usize, premises: &[Claim]) -> bool {
    let is_recursive = |other| {
        let strata = program.strata();
        (strata.iter()).any(|stratum| stratum.contains(&head) && stratum.contains(other))
    };
    premises.iter().all(|(relation, row)| {
        model[*relation].rows().contains(row)
            || matches!(program.relations[*relation].kind, Kind::Lattice(_))
                && is_recursive(relation)
    })
}

/// Whether `rule`, with the step's bindings, gives its row where the premises are the only rows.
fn derives(
    evaluator: &Evaluator<'_>,
    model: &Model,
    rule: &Rule,
    step: &Step,
    premises: &[Claim],
) -> Result<bool, TooLarge> {
    let rows_of = |relation| {
        let own = premises.iter().filter(|it| it.0 == relation);
        own.map(|it| it.1.clone()).collect()
    };
    let given: Model = (0..model.len()).map(rows_of).collect();
    let bind = |(name, value): &(&str, String)| {
        let variable = name.trim_start_matches(['_', 'v']).parse().unwrap();
        Literal::Let(
            Term::Variable(variable),
            Term::Constant(debug::parse(value)),
        )
    };
    let body = [step.bindings.iter().map(bind).collect(), rule.body.clone()].concat();
    let (relation, row) = claim(step);
    for head in rule.heads.iter().filter(|head| head.relation == relation) {
        let rows = evaluator.reader(&given, model).select(&head.terms, &body)?;
        if rows.contains(&row) {
            return Ok(true);
        }
    }
    Ok(false)
}
