//! Whether each step of a proof follows from its premises alone.

use std::collections::BTreeMap;

use super::{Claim, Reason, Step, debug};
use crate::check::{Case, Fault};
use crate::evaluate::{Evaluator, Model, Table, TooLarge};
use crate::input::Input;
use crate::print::list;
use crate::program::{Kind, Literal, Merge, RelationId, Rule, Term};

/// The lines of a scratch module before its program.
const PREAMBLE: usize = 3;

pub fn claim(step: &Step) -> Claim {
    let row = step.values.iter().map(|text| debug::parse(text)).collect();
    (step.relation[1..].parse().unwrap(), row)
}

pub struct Checker<'a> {
    case: &'a Case,
    input: &'a Input,
    model: &'a Model,
    strata: Vec<Vec<RelationId>>,
    /// By the line of the scratch module.
    rules: BTreeMap<usize, &'a Rule>,
}

impl<'a> Checker<'a> {
    pub fn new(case: &'a Case, input: &'a Input, model: &'a Model) -> Checker<'a> {
        let by_text: BTreeMap<_, _> =
            (case.program.rules.iter().map(|it| (it.to_string(), it))).collect();
        let text = case.program.to_string();
        let lines = (PREAMBLE + 1..).zip(text.lines());
        Checker {
            case,
            input,
            model,
            strata: case.program.strata(),
            rules: lines
                .filter_map(|(number, line)| Some((number, *by_text.get(line.trim())?)))
                .collect(),
        }
    }

    pub fn check(&self, steps: &[Step]) -> Result<(), Fault> {
        let Checker {
            case, input, model, ..
        } = *self;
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
                    let rule = self.rules[&(line as usize)];
                    self.reads_final_rows(relation, &claims)
                        && derives(&evaluator, model, rule, step, &claims)?
                }
                Reason::Join | Reason::Equivalence => {
                    let mut closed = vec![Table::default(); model.len()];
                    let own = claims.iter().filter(|it| it.0 == relation);
                    evaluator.add(&mut closed, relation, own.map(|it| it.1.clone()).collect())?;
                    // They add no height, so one on top of another could hide a cycle.
                    let is_direct =
                        |it: &&Step| matches!(it.reason, Reason::Input | Reason::Rule(_));
                    matches!(kind, Kind::Equivalence | Kind::Lattice(Merge::Join))
                        && premises.iter().all(is_direct)
                        && closed[relation].rows().contains(&row)
                }
            };
            if !follows
                || step.height != highest + usize::from(matches!(step.reason, Reason::Rule(_)))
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

    /// Only inside its own recursion may a lattice have a value that is later replaced.
    fn reads_final_rows(&self, head: RelationId, premises: &[Claim]) -> bool {
        let is_provisional = |relation: &RelationId| {
            matches!(
                self.case.program.relations[*relation].kind,
                Kind::Lattice(_)
            ) && (self.strata.iter()).any(|it| it.contains(&head) && it.contains(relation))
        };
        (premises.iter()).all(|(relation, row)| {
            self.model[*relation].rows().contains(row) || is_provisional(relation)
        })
    }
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
