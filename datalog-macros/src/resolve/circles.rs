//! Variables that are computed from each other, so that no order of a body binds them.

use super::lowering::Lowering;
use crate::program::{Literal, VariableId, schedule};

impl Lowering<'_> {
    pub fn refuse_circles(&mut self, literals: &[Literal], given: &[VariableId]) {
        if self.is_incomplete {
            return;
        }
        let Some((position, circle)) = circle(literals, given) else {
            return;
        };
        let names: Vec<String> = (circle.iter())
            .filter_map(|variable| self.variables[variable.0].name.as_ref())
            .map(|name| format!("`{name}`"))
            .collect();
        let problem = match &names[..] {
            [name] => format!("{name} is computed from itself"),
            _ => format!("{} are computed from each other", names.join(" and ")),
        };
        self.diagnostics.at(literals[position].span, format!(
            "{problem}\nhelp: a `let` never shadows, so give the new value a name of its own, and bind the old one with an atom"
        ));
        self.is_incomplete = true;
    }
}

/// The position of a literal on a circle, and the variables that are waited for on the way round.
fn circle(literals: &[Literal], given: &[VariableId]) -> Option<(usize, Vec<VariableId>)> {
    let schedule = schedule(literals, given);
    // Everything has a binder, so going from a literal to the binder it waits for must come round.
    let (mut visited, mut awaited) = (Vec::new(), Vec::new());
    let mut position = *schedule.stuck.first()?;
    loop {
        if let Some(start) = visited.iter().position(|&seen| seen == position) {
            return Some((position, awaited.split_off(start)));
        }
        let mut needs = literals[position].needs().into_iter();
        let missing = needs.find(|variable| !schedule.bound.contains(variable))?;
        visited.push(position);
        awaited.push(missing);
        let binds = |&other: &usize| literals[other].binds().contains(&missing);
        position = schedule
            .stuck
            .iter()
            .copied()
            .find(binds)
            .unwrap_or(position);
    }
}
