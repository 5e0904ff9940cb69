//! The reference: apply every rule of a stratum to all that is known, until nothing changes.

mod fold;
mod gates;
mod order;
mod solve;
mod table;

use std::cell::Cell;

pub use solve::Reader;
pub use table::Table;

use crate::input::Input;
use crate::program::{Gate, Program, RelationId};
use crate::value::Row;

/// One table per relation.
pub type Model = Vec<Table>;

/// The evaluator ran out of steps. The test goes on with a smaller input.
#[derive(Debug)]
pub struct TooLarge;

pub struct Evaluator<'a> {
    program: &'a Program,
    input: &'a Input,
    steps_left: Cell<usize>,
}

impl<'a> Evaluator<'a> {
    pub fn new(program: &'a Program, input: &'a Input) -> Self {
        Evaluator {
            program,
            input,
            steps_left: Cell::new(input.steps),
        }
    }

    /// The model of a stratified program, whether or not its constraints hold.
    pub fn stratified(&self) -> Result<Model, TooLarge> {
        let mut model = self.start()?;
        let mut offers = vec![Table::default(); model.len()];
        let is_gated = |relation: RelationId| self.program.relations[relation].gate.is_some();
        for relation in (0..model.len()).filter(|&it| is_gated(it)) {
            let mut given = self.input.rows[relation].clone();
            given.sort();
            model[relation] = match &self.program.relations[relation].gate {
                Some(Gate::Choice(keys)) => {
                    self.choose(keys, Vec::new(), given)?.into_iter().collect()
                }
                _ => Table::default(),
            };
        }
        for stratum in self.program.strata() {
            let mut has_changed = true;
            while has_changed {
                has_changed = false;
                for &relation in stratum.iter().filter(|&&it| !is_gated(it)) {
                    let rows = self.derive(relation, &model, &model)?;
                    has_changed |= self.add(&mut model, relation, rows)?;
                }
                has_changed = has_changed || self.admit(&stratum, &mut model, &mut offers)?;
                has_changed &= self.is_recursive(&stratum);
            }
            self.drop_dominated(&stratum, &mut model, &offers)?;
        }
        Ok(model)
    }

    /// The input rows alone.
    pub fn start(&self) -> Result<Model, TooLarge> {
        let mut model = vec![Table::default(); self.program.relations.len()];
        for (relation, rows) in self.input.rows.iter().enumerate() {
            self.add(&mut model, relation, rows.clone())?;
        }
        Ok(model)
    }

    /// What the rules for `relation` give in one step, with repeats. Negations and aggregates
    /// read `negative`, and all other atoms `positive`.
    pub fn derive(
        &self,
        relation: RelationId,
        positive: &Model,
        negative: &Model,
    ) -> Result<Vec<Row>, TooLarge> {
        let reader = self.reader(positive, negative);
        let mut rows = Vec::new();
        for rule in &self.program.rules {
            for head in rule.heads.iter().filter(|head| head.relation == relation) {
                rows.append(&mut reader.select(&head.terms, &rule.body)?);
            }
        }
        Ok(rows)
    }

    /// Adds rows as the kind of the relation demands, and tells whether that changed it.
    pub fn add(
        &self,
        model: &mut Model,
        relation: RelationId,
        rows: Vec<Row>,
    ) -> Result<bool, TooLarge> {
        let kind = self.program.relations[relation].kind;
        model[relation].add(kind, rows, &|steps| self.spend(steps))
    }

    /// The positions, among the rules, of the constraints that do not hold.
    pub fn violated(&self, positive: &Model, negative: &Model) -> Result<Vec<usize>, TooLarge> {
        let reader = self.reader(positive, negative);
        let mut violated = Vec::new();
        for (position, rule) in self.program.rules.iter().enumerate() {
            if rule.heads.is_empty() && !reader.select(&[], &rule.body)?.is_empty() {
                violated.push(position);
            }
        }
        Ok(violated)
    }

    pub fn reader<'b>(&'b self, positive: &'b Model, negative: &'b Model) -> Reader<'b> {
        Reader {
            evaluator: self,
            positive,
            negative,
        }
    }

    fn is_recursive(&self, stratum: &[RelationId]) -> bool {
        let rules = self.program.rules.iter();
        rules
            .filter(|rule| {
                rule.heads
                    .iter()
                    .any(|head| stratum.contains(&head.relation))
            })
            .flat_map(|rule| &rule.body)
            .flat_map(|literal| literal.atoms())
            .any(|atom| stratum.contains(&atom.relation))
    }

    fn spend(&self, steps: usize) -> Result<(), TooLarge> {
        let left = self.steps_left.get().checked_sub(steps).ok_or(TooLarge)?;
        self.steps_left.set(left);
        Ok(())
    }
}
