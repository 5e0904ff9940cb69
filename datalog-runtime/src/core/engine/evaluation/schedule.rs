//! The order in which the joins of a stratum run.

use std::time::Duration;

use super::parts::Commit;
use super::{Code, Evaluation};
use crate::Error;
use crate::core::control::Event;
use crate::core::engine::sink::Sink;
use crate::core::engine::{Role, Start};
use crate::core::storage::{Delta, Table};

impl Evaluation<'_, '_> {
    /// Semi-naive evaluation. Rows are added as soon as they are found. Each is later taken once, in a delta, and joined
    /// with all that is known by then, which includes every row taken before it.
    pub(super) fn semi_naive(
        &mut self,
        code: Code<'_>,
        sinks: &mut Vec<Sink>,
    ) -> Result<(), Error> {
        let specs = self.stratum.joins;
        let mut delta = Delta::default();
        let mut followers = vec![Vec::new(); self.tables.len()];
        for (join, spec) in specs.iter().enumerate() {
            match spec.start {
                Start::Once | Start::Scan(_) => {
                    self.join(code, join, &delta, sinks, Commit::AtOnce)?;
                }
                Start::Delta(table) => followers[table].push(join),
                Start::Fused => {}
            }
        }
        let mut is_growing = true;
        while std::mem::take(&mut is_growing) {
            for (table, followers) in followers.iter().enumerate() {
                if self.tables[table].has_delta() {
                    is_growing = true;
                    self.take_delta(code, table, &mut delta);
                    followers.iter().try_for_each(|&join| {
                        self.join(code, join, &delta, sinks, Commit::AtOnce)
                    })?;
                }
            }
        }
        Ok(())
    }

    /// A negation only ever turns false, so a binding that is new in a round still has a new row in it.
    pub(super) fn in_lockstep(
        &mut self,
        code: Code<'_>,
        sinks: &mut Vec<Sink>,
    ) -> Result<(), Error> {
        let specs = self.stratum.joins;
        let none = Delta::default();
        for (join, _) in specs
            .iter()
            .enumerate()
            .filter(|(_, spec)| spec.loads_input)
        {
            self.join(code, join, &none, sinks, Commit::AtOnce)?;
        }
        let mut delta: Vec<Delta> = self.tables.iter().map(|_| Delta::default()).collect();
        let mut held: Vec<Vec<Sink>> = specs.iter().map(|_| Vec::new()).collect();
        while self.round == 0 || self.tables.iter().any(Table::has_delta) {
            self.round += 1;
            for (table, delta) in delta.iter_mut().enumerate() {
                self.take_delta(code, table, delta);
            }
            for ((join, spec), held) in specs.iter().enumerate().zip(&mut held) {
                match spec.start {
                    Start::Once | Start::Scan(_) if self.round == 1 && !spec.loads_input => {
                        self.join(code, join, &none, held, Commit::Later)?;
                    }
                    Start::Delta(table) if !delta[table].slots.is_empty() => {
                        self.join(code, join, &delta[table], held, Commit::Later)?;
                    }
                    _ => {}
                }
            }
            for (spec, held) in specs
                .iter()
                .zip(&mut held)
                .filter(|(_, held)| !held.is_empty())
            {
                let rows = self.commit(code, spec, held);
                let rows = rows.map_err(|halt| self.run.error(halt, &spec.origin))?;
                self.run
                    .record(|profile| profile.add(&spec.origin, Duration::ZERO, 0, rows));
            }
        }
        Ok(())
    }

    fn take_delta(&mut self, code: Code<'_>, table: usize, delta: &mut Delta) {
        let lattice = match self.stratum.tables[table].role {
            Role::Lattice(lattice) => Some(code.lattices[lattice]),
            _ => None,
        };
        if let Some(new_slots) = self.tables[table].densify() {
            self.run.note(Event::Densified);
            if let Some(lattice) = lattice {
                lattice.renumber(&new_slots, self.tables[table].keys().len());
            }
        }
        let defer = |now: &mut _, later: &mut _| {
            if lattice.is_some_and(|lattice| lattice.defer(now, later)) {
                self.run.note(Event::LeastFirst);
            }
        };
        self.tables[table].take_delta(self.stratum.is_lockstep, &defer, delta);
        if delta.slots.is_empty() {
            return;
        }
        for (mirror, spec) in self.stratum.tables.iter().enumerate() {
            if let Role::Mirror { of, places } = spec.role
                && of == table
                && let Ok([original, mirror]) = self.tables.get_disjoint_mut([table, mirror])
            {
                mirror.densify();
                mirror.add_rearranged(original.keys(), delta, places);
            }
        }
    }
}
