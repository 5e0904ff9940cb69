//! Checks the promise that Rust code in a rule only meets bindings that passed all before it.

use std::collections::BTreeSet;
use std::sync::Mutex;

use crate::check::Fault;
use crate::evaluate::{Reader, TooLarge};
use crate::program::{Literal, Program, Term};
use crate::types::Datum;
use crate::value::Value;

/// The number of a probe, and a value that reached it.
pub type Visits = BTreeSet<(usize, Value)>;

static VISITS: Mutex<Visits> = Mutex::new(Visits::new());

/// The condition that stands in the rule.
pub fn visit(probe: usize, value: &impl Datum) -> bool {
    VISITS.lock().unwrap().insert((probe, value.to_value()));
    true
}

/// What may reach each probe, given the final model.
pub fn allowed(program: &Program, reader: Reader<'_>) -> Result<Visits, TooLarge> {
    let mut allowed = Visits::new();
    for rule in &program.rules {
        for (position, literal) in rule.body.iter().enumerate() {
            if let Literal::Probe(probe, variable) = *literal {
                let rows = reader.select(&[Term::Variable(variable)], &rule.body[..position])?;
                allowed.extend(rows.into_iter().flatten().map(|value| (probe, value)));
            }
        }
    }
    Ok(allowed)
}

/// Calls `run`, and fails if anything but `allowed` reaches a probe meanwhile.
pub fn watch<T>(allowed: &Visits, run: impl FnOnce() -> T) -> Result<T, Fault> {
    VISITS.lock().unwrap().clear();
    let result = run();
    match VISITS.lock().unwrap().difference(allowed).next() {
        None => Ok(result),
        Some((probe, value)) => Err(Fault::Wrong(format!(
            "visit({probe}, &{value}) ran, though no such binding passes the items before it"
        ))),
    }
}
