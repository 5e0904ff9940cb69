//! The order in which the joins of a stratum run.

use super::{Code, Evaluation};
use crate::Error;
use crate::control::Event;
use crate::engine::sink::Sink;
use crate::engine::{Role, Start};
use crate::storage::{Changes, Table};

impl Evaluation<'_, '_> {
    /// Rows are added as soon as they are found. Each is later taken once as a change and joined
    /// with all that is known by then, which includes every row taken before it.
    pub(super) fn eagerly(&mut self, code: Code<'_>) -> Result<(), Error> {
        let specs = self.stratum.joins;
        let mut changes = Changes::default();
        let mut followers = vec![Vec::new(); self.tables.len()];
        for (join, spec) in specs.iter().enumerate() {
            match spec.start {
                Start::Once | Start::Scan(_) => self.join(code, join, &changes, None)?,
                Start::Changes(table) => followers[table].push(join),
                Start::Fused => {}
            }
        }
        let mut is_growing = true;
        while std::mem::take(&mut is_growing) {
            for (table, followers) in followers.iter().enumerate() {
                if self.tables[table].has_changes() {
                    is_growing = true;
                    self.take_changes(code, table, &mut changes);
                    followers
                        .iter()
                        .try_for_each(|&join| self.join(code, join, &changes, None))?;
                }
            }
        }
        Ok(())
    }

    /// A negation only ever turns false, so a binding that is new in a round still has a new row in it.
    pub(super) fn in_lockstep(&mut self, code: Code<'_>) -> Result<(), Error> {
        let specs = self.stratum.joins;
        let none = Changes::default();
        for (join, _) in specs
            .iter()
            .enumerate()
            .filter(|(_, spec)| spec.loads_input)
        {
            self.join(code, join, &none, None)?;
        }
        let mut changes: Vec<Changes> = self.tables.iter().map(|_| Changes::default()).collect();
        let mut held: Vec<Vec<Sink>> = specs.iter().map(|_| Vec::new()).collect();
        while self.round == 0 || self.tables.iter().any(Table::has_changes) {
            self.round += 1;
            for (table, changes) in changes.iter_mut().enumerate() {
                self.take_changes(code, table, changes);
            }
            for ((join, spec), held) in specs.iter().enumerate().zip(&mut held) {
                match spec.start {
                    Start::Once | Start::Scan(_) if self.round == 1 && !spec.loads_input => {
                        self.join(code, join, &none, Some(held))?;
                    }
                    Start::Changes(table) if !changes[table].slots.is_empty() => {
                        self.join(code, join, &changes[table], Some(held))?;
                    }
                    _ => {}
                }
            }
            for (spec, held) in specs
                .iter()
                .zip(&mut held)
                .filter(|(_, held)| !held.is_empty())
            {
                std::mem::swap(self.sinks, held);
                let rows = self.commit(code, spec, self.sinks.len());
                std::mem::swap(self.sinks, held);
                let rows = rows.map_err(|halt| self.run.error(halt, &spec.origin))?;
                self.run.record(|profile| {
                    profile.add(&spec.origin, std::time::Duration::ZERO, 0, rows);
                });
                self.run
                    .add_rows(rows)
                    .map_err(|halt| self.run.error(halt, &spec.origin))?;
            }
        }
        Ok(())
    }

    fn take_changes(&mut self, code: Code<'_>, table: usize, changes: &mut Changes) {
        if let Some(new_slots) = self.tables[table].densify() {
            self.run.note(Event::Densified);
            if let Role::Lattice(lattice) = self.stratum.tables[table].role {
                code.lattices[lattice].renumber(&new_slots, self.tables[table].keys().len());
            }
        }
        self.tables[table].take_changes(self.stratum.is_lockstep, changes);
        if changes.slots.is_empty() {
            return;
        }
        for (mirror, spec) in self.stratum.tables.iter().enumerate() {
            if let Role::Mirror { of, places } = spec.role
                && of == table
                && let Ok([original, mirror]) = self.tables.get_disjoint_mut([table, mirror])
            {
                mirror.densify();
                mirror.add_rearranged(original.keys(), changes, places);
            }
        }
    }
}
