//! Each semantics, computed the way it is defined.

use super::MOST_MODELS;
use super::programs::unstratified;
use crate::evaluate::{Evaluator, Model, TooLarge};
use crate::input::Input;
use crate::program::{Program, RelationId};

/// What the well-founded and the stable semantics are built from.
pub struct Definitions<'a> {
    evaluator: Evaluator<'a>,
    /// The relations that depend on a negative cycle.
    open: Vec<RelationId>,
    /// The inputs, and the final rows of all other relations.
    base: Model,
}

impl<'a> Definitions<'a> {
    pub fn new(program: &'a Program, input: &'a Input) -> Result<Self, TooLarge> {
        let evaluator = Evaluator::new(program, input);
        let open = unstratified(program);
        let (mut base, inputs) = (evaluator.stratified()?, evaluator.start()?);
        for &relation in &open {
            base[relation] = inputs[relation].clone();
        }
        Ok(Definitions {
            evaluator,
            open,
            base,
        })
    }

    /// The least model of the reduct: every negation is judged by `assumed`.
    fn consequences(&self, assumed: &Model) -> Result<Model, TooLarge> {
        let mut model = self.base.clone();
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for &relation in &self.open {
                let rows = self.evaluator.derive(relation, &model, assumed)?;
                has_changed |= self.evaluator.add(&mut model, relation, rows)?;
            }
        }
        Ok(model)
    }

    /// The alternating fixpoint: the certain rows, and the possible ones.
    pub fn well_founded(&self) -> Result<(Model, Model), TooLarge> {
        let mut certain = self.base.clone();
        loop {
            let possible = self.consequences(&certain)?;
            let next = self.consequences(&possible)?;
            if next == certain {
                return Ok((certain, possible));
            }
            certain = next;
        }
    }

    /// The sets of rows that equal the least model of their reduct, and violate no constraint.
    pub fn stable_models(&self) -> Result<Vec<Model>, TooLarge> {
        let mut models = Vec::new();
        let mut ranges = vec![(self.base.clone(), self.consequences(&self.base)?)];
        // Tries every set between two bounds. Assuming more derives less, which rules some out.
        while let Some((mut lower, mut upper)) = ranges.pop() {
            let (least, most) = (self.consequences(&upper)?, self.consequences(&lower)?);
            if lower == upper {
                if least == lower && self.evaluator.violated(&lower, &lower)?.is_empty() {
                    models.push(lower);
                }
                continue;
            }
            for &id in &self.open {
                lower[id] = lower[id].rows().union(least[id].rows()).cloned().collect();
                let both = upper[id].rows().intersection(most[id].rows());
                upper[id] = both.cloned().collect();
            }
            let is_within = |&id: &RelationId| lower[id].rows().is_subset(upper[id].rows());
            if !self.open.iter().all(is_within) {
                continue;
            }
            let undecided = self.open.iter().find_map(|&id| {
                let row = upper[id].rows().difference(lower[id].rows()).next()?;
                Some((id, row.clone()))
            });
            if let Some((id, row)) = undecided {
                let mut without = upper.clone();
                let others = upper[id].rows().iter().filter(|other| **other != row);
                without[id] = others.cloned().collect();
                ranges.push((lower.clone(), without));
                self.evaluator.add(&mut lower, id, vec![row])?;
            }
            ranges.push((lower, upper));
            if models.len() > MOST_MODELS {
                return Err(TooLarge);
            }
        }
        Ok(models)
    }
}

/// `kept`, with all that the rules derive from `previous` in one step.
fn round(evaluator: &Evaluator, previous: &Model, mut kept: Model) -> Result<Model, TooLarge> {
    for relation in 0..previous.len() {
        let rows = evaluator.derive(relation, previous, previous)?;
        evaluator.add(&mut kept, relation, rows)?;
    }
    Ok(kept)
}

pub fn inflationary(evaluator: &Evaluator) -> Result<Model, TooLarge> {
    let mut model = evaluator.start()?;
    loop {
        let next = round(evaluator, &model, model.clone())?;
        if next == model {
            return Ok(model);
        }
        model = next;
    }
}

/// The first state that comes back, and after how many rounds it does: 1 for a fixpoint.
pub fn partial(evaluator: &Evaluator) -> Result<(Model, usize), TooLarge> {
    let mut states = vec![evaluator.start()?];
    loop {
        let next = round(evaluator, &states[states.len() - 1], evaluator.start()?)?;
        if let Some(earlier) = states.iter().position(|state| *state == next) {
            return Ok((next, states.len() - earlier));
        }
        states.push(next);
    }
}
