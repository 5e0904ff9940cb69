//! The order in which the joins of a stratum run.

use std::cmp::Ordering;
use std::sync::Arc;

use super::execute::{Commit, Input};
use super::{Code, Evaluation};
use crate::Error;
use crate::core::control::{Cost, Event};
use crate::core::engine::plan::{Barrier, JoinPath, Role, Start};
use crate::core::engine::sink::Sink;
use crate::core::engine::work::Source;
use crate::core::storage::{Delta, Table};

/// The first join of a rule in one part.
fn first_join(rule: usize) -> JoinPath {
    JoinPath {
        rule,
        version: 0,
        part: 0,
        join: 0,
    }
}

impl Evaluation<'_, '_> {
    /// Semi-naive evaluation. Rows are added as soon as they are found. Each is later taken once, in a delta, and joined
    /// with all that is known by then, which includes every row taken before it.
    pub(super) fn semi_naive(&mut self, code: Code<'_>) -> Result<(), Error> {
        let stratum = self.stratum;
        self.round = 1;
        let mut delta = Delta::default();
        for path in (0..stratum.rules.len()).map(first_join) {
            if !stratum.part(path).is_recursive {
                self.start_from_smallest(path);
                self.fire(code, path, None, Commit::AtOnce)?;
                let head = stratum.part(path).head;
                if let Some((table, chosen)) = self.chosen.iter_mut().find(|it| Some(it.0) == head)
                    && chosen.ends_round_after(&stratum.rules[path.rule])
                {
                    let table = *table;
                    self.follow(code, table, &mut delta)?;
                }
            }
        }
        // The table whose deltas have cost least goes next. So a costly one waits, and its rows arrive in fewer waves.
        let (mut spent, mut now) = (vec![0_u64; self.tables.len()], 0);
        loop {
            let waiting = (0..spent.len())
                .filter(|&it| self.tables[it].has_delta() && stratum.tables[it].barrier.is_none());
            let Some(table) = waiting.min_by_key(|&it| spent[it]) else {
                if self.end_round(code, &mut delta)? {
                    continue;
                }
                return Ok(());
            };
            let before = self.steps;
            self.follow(code, table, &mut delta)?;
            now = now.max(spent[table]);
            spent[table] = now + 1 + self.steps - before;
        }
    }

    /// Takes a delta of `table`, and runs the joins that start from it.
    fn follow(&mut self, code: Code<'_>, table: usize, delta: &mut Delta) -> Result<(), Error> {
        let tables = &self.stratum.tables;
        self.take_delta(code, table, delta);
        if let Some((_, chosen)) = self.chosen.iter_mut().find(|it| it.0 == table) {
            let compare =
                |column, a, b| (code.compare).map_or(Ordering::Equal, |it| it(table, column, a, b));
            chosen.admit(self.tables[table].keys(), delta, &compare);
        }
        for &path in &tables[table].followers {
            if self.choices.version(path.rule) == path.version {
                self.fire(code, path, Some(delta), Commit::AtOnce)?;
            }
            // The next follower may negate its head, through a mirror.
            if matches!(tables[table].barrier, Some(Barrier::Plain))
                && let Some(head) = self.stratum.part(path).head
                && tables[head].followers.is_empty()
                && self.tables[head].has_delta()
            {
                self.take_delta(code, head, &mut Delta::default());
            }
        }
        Ok(())
    }

    /// Lets the rows behind the barriers through, and says whether there were any. No follower of a barrier derives into one.
    fn end_round(&mut self, code: Code<'_>, delta: &mut Delta) -> Result<bool, Error> {
        let mut has_rows = false;
        for table in 0..self.tables.len() {
            if self.stratum.tables[table].barrier.is_some() && self.tables[table].has_delta() {
                has_rows = true;
                self.follow(code, table, delta)?;
                if let Some((_, arrivals)) = self.arrivals.iter_mut().find(|it| it.0 == table) {
                    arrivals.record(self.round, self.tables[table].keys(), delta);
                }
            }
        }
        self.round += 1;
        Ok(has_rows)
    }

    /// A negation only ever turns false, so a binding that is new in a round still has a new row in it.
    /// These rules have no alternatives.
    pub(super) fn in_lockstep(&mut self, code: Code<'_>) -> Result<(), Error> {
        let rules = &self.stratum.rules;
        for rule in (0..rules.len()).filter(|&rule| rules[rule].loads_input) {
            self.fire(code, first_join(rule), None, Commit::AtOnce)?;
        }
        let mut deltas: Vec<Delta> = self.tables.iter().map(|_| Delta::default()).collect();
        let mut held: Vec<Vec<Sink>> = rules.iter().map(|_| Vec::new()).collect();
        while self.round == 0 || self.tables.iter().any(Table::has_delta) {
            self.round += 1;
            for (table, delta) in deltas.iter_mut().enumerate() {
                self.take_delta(code, table, delta);
            }
            for (rule, held) in held.iter_mut().enumerate() {
                std::mem::swap(self.sinks, held);
                let result = self.fire_for_round(code, rule, &deltas);
                std::mem::swap(self.sinks, held);
                result?;
            }
            for (rule, held) in rules
                .iter()
                .zip(&mut held)
                .filter(|(_, held)| !held.is_empty())
            {
                std::mem::swap(self.sinks, held);
                let rows = self.commit(code, rule, &rule.versions[0][0]);
                std::mem::swap(self.sinks, held);
                let rows = rows.map_err(|halt| self.run.error(halt, &rule.origin))?;
                (self.run).record(|profile| {
                    profile.add(
                        &rule.origin,
                        Cost {
                            rows,
                            ..Cost::default()
                        },
                    );
                });
            }
        }
        Ok(())
    }

    fn fire_for_round(
        &mut self,
        code: Code<'_>,
        rule: usize,
        deltas: &[Delta],
    ) -> Result<(), Error> {
        for join in 0..self.stratum.part(first_join(rule)).joins.len() {
            let path = JoinPath {
                join,
                ..first_join(rule)
            };
            let job = self.job(path);
            match job.order.start {
                Start::Table(table) if deltas[table].slots.is_empty() => {}
                Start::Table(table) => {
                    self.fire(code, path, Some(&deltas[table]), Commit::Later)?;
                }
                _ if self.round == 1 && !job.rule.loads_input => {
                    self.fire(code, path, None, Commit::Later)?;
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// Runs the join at `path` over `delta`, or else over all of its start, in whichever way its reviews decide.
    fn fire(
        &mut self,
        code: Code<'_>,
        mut path: JoinPath,
        mut delta: Option<&Delta>,
        commit: Commit,
    ) -> Result<(), Error> {
        let rule = &self.stratum.rules[path.rule];
        (self.run).record(|profile| {
            profile.add(
                &rule.origin,
                Cost {
                    rounds: 1,
                    ..Cost::default()
                },
            );
        });
        if rule
            .needs
            .iter()
            .any(|&relation| self.database.size(relation) == 0)
        {
            return Ok(());
        }
        while !self.run_order(code, path, delta, commit)? {
            let version = self.choices.version(path.rule);
            if version != path.version {
                // Any one join, over all of its start, catches up with every binding so far.
                let part = rule.versions[version].len() - 1;
                (path, delta) = (
                    JoinPath {
                        version,
                        part,
                        join: 0,
                        ..path
                    },
                    None,
                );
            }
        }
        Ok(())
    }

    /// Says whether it finished, and was not replaced by another order or version.
    fn run_order(
        &mut self,
        code: Code<'_>,
        path: JoinPath,
        delta: Option<&Delta>,
        commit: Commit,
    ) -> Result<bool, Error> {
        let job = self.job(path);
        self.prepare(job)?;
        let scanned = match job.order.start {
            Start::Scan(index) => Some(Arc::clone(self.indexes.get(index))),
            Start::Once | Start::Table(_) => None,
        };
        let mut source = scanned
            .as_deref()
            .map(Source::Index)
            .or(delta.map(Source::Delta));
        let pieces = source
            .filter(|_| job.order.splits)
            .map_or(Vec::new(), Source::pieces);
        if !pieces.is_empty() {
            self.run.note(Event::Split);
            source = Some(Source::Pieces(&pieces));
        }
        let places = 0..source.unwrap_or_else(|| self.source(job.order)).len();
        let mut input = Input { source, places };
        loop {
            let budget = self.choices.budget(path.rule);
            let is_done = self.execute(code, job, &mut input, &budget, commit)?;
            self.choices.book(path.rule, job.order.start, &budget);
            self.steps += budget.spent();
            if is_done {
                return Ok(true);
            }
            self.review(code, path, &input)?;
            if self.choices.version(path.rule) != path.version
                || !std::ptr::eq(self.job(path).order, job.order)
            {
                return Ok(false);
            }
            self.prepare(job)?;
        }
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
        let is_whole = self.stratum.is_lockstep || self.stratum.tables[table].barrier.is_some();
        self.tables[table].take_delta(is_whole, &defer, delta);
        if let Some(lattice) = lattice.filter(|_| !is_whole) {
            let table = &mut self.tables[table];
            table.has_agenda = lattice.schedule(&mut delta.slots, table.keys().len());
            if table.has_agenda {
                self.run.note(Event::Queued);
            }
        }
        self.keep_up(table, delta);
    }
}
