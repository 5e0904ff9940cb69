//! The indexes, mirrors and directories that an order reads. Each is built when it is first needed.

use super::Evaluation;
use super::execute::Job;
use crate::Error;
use crate::core::control::Cost;
use crate::core::engine::cost::{INDEXED_ROW, MIRRORED_ROW, STORED_KEY};
use crate::core::engine::plan::{Order, Role, Stratum};

use crate::core::storage::{Delta, Set, Table};

pub fn empty_table(stratum: &Stratum, table: usize) -> Table {
    let spec = &stratum.tables[table];
    // In rounds a negation may read a mirror, although no join follows its table.
    let is_read = !spec.followers.is_empty()
        || (stratum.is_lockstep || stratum.tables.iter().any(|it| it.barrier.is_some()))
            && stratum
                .tables
                .iter()
                .any(|it| matches!(it.role, Role::Mirror { of, .. } if of == table));
    Table::new(spec.layout.key_width, &spec.directories, is_read)
}

/// A second way into a table, which costs something for every row that the table gains.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Arrangement {
    Mirror(usize),
    Directory { table: usize, directory: usize },
}

pub struct Kept {
    arrangement: Arrangement,
    /// It counts among the steps of one rule that reads it, and so brings that rule's review closer.
    rule: usize,
    /// Of a directory, the keys that have been counted.
    keys: usize,
}

impl Evaluation<'_, '_> {
    /// A mirror comes before its own directories.
    fn arrangements<'o>(&self, order: &'o Order) -> impl Iterator<Item = Arrangement> + use<'o> {
        let tables = &self.stratum.tables;
        let mirrors = (order.tables.iter())
            .filter(move |&&it| matches!(tables[it].role, Role::Mirror { .. }));
        let directories = (order.directories.iter())
            .map(|&(table, directory)| Arrangement::Directory { table, directory });
        mirrors.copied().map(Arrangement::Mirror).chain(directories)
    }

    fn is_kept(&self, arrangement: Arrangement) -> bool {
        self.kept.iter().any(|kept| kept.arrangement == arrangement)
    }

    /// The profile books the time to the job's rule.
    #[inline]
    pub(super) fn prepare(
        &mut self,
        Job {
            number,
            rule,
            order,
            ..
        }: Job,
    ) -> Result<(), Error> {
        let started = self.run.start_timer();
        let result = (self.indexes).prepare(&order.indexes, self.database, self.run, &rule.origin);
        if result == Ok(true) {
            self.weigh_finished();
        }
        let result = result.and_then(|_| self.run.expect_bytes(0));
        for arrangement in self.arrangements(order) {
            if !self.is_kept(arrangement) {
                let keys = self.build(arrangement);

                self.kept.push(Kept {
                    arrangement,
                    rule: number,
                    keys,
                });
            }
        }
        self.run.book_time(&rule.origin, started);
        // A mirror may have more keys than its table.
        result
            .and_then(|()| {
                order
                    .tables
                    .iter()
                    .try_for_each(|&it| self.tables[it].keys().check_room())
            })
            .map_err(|halt| self.run.error(halt, &rule.origin))
    }

    /// Gives the number of keys.
    fn build(&mut self, arrangement: Arrangement) -> usize {
        let (Arrangement::Mirror(table) | Arrangement::Directory { table, .. }) = arrangement;
        if let Arrangement::Directory { directory, .. } = arrangement {
            self.tables[table].build_directory(directory);
        } else if let Role::Mirror { of, places } = self.stratum.tables[table].role
            && let Ok([original, mirror]) = self.tables.get_disjoint_mut([of, table])
        {
            mirror.add_rearranged(
                original.keys(),
                &mut (0..).zip(&original.groups.sets),
                places,
            );
        }
        self.tables[table].keys().len()
    }

    /// Gives the mirrors of `table` the rows that rules are about to read, and books all upkeep.
    pub(super) fn keep_up(&mut self, table: usize, delta: &Delta) {
        for Kept {
            arrangement,
            rule,
            keys,
        } in &mut self.kept
        {
            let (origin, mut started) = (&self.stratum.rules[*rule].origin, None);
            let is_log = matches!(*arrangement, Arrangement::Mirror(it) if self.stratum.is_log(it));
            let steps = match *arrangement {
                Arrangement::Directory { table, .. } => {
                    let len = self.tables[table].keys().len();
                    STORED_KEY * (len - std::mem::replace(keys, len))
                }
                Arrangement::Mirror(mirror) => match (
                    self.stratum.tables[mirror].role,
                    self.tables.get_disjoint_mut([table, mirror]),
                ) {
                    (Role::Mirror { of, places }, Ok([original, mirror])) if of == table => {
                        started = self.run.start_timer();
                        if !is_log {
                            mirror.densify();
                        }
                        let mut groups = delta.slots.iter().copied().zip(&delta.sets);
                        MIRRORED_ROW * mirror.add_rearranged(original.keys(), &mut groups, places)
                    }
                    _ => 0,
                },
            } as u64;
            if steps > 0 {
                self.choices.book_upkeep(*rule, steps);
                self.run.book_time(origin, started);
                self.run.record(|profile| {
                    profile.add(
                        origin,
                        Cost {
                            steps,
                            ..Cost::default()
                        },
                    );
                });
            }
        }
    }

    /// The steps that [`prepare`](Self::prepare) would take.
    pub(super) fn setup_cost(&self, order: &Order) -> u64 {
        let rows = self.indexes.missing_rows(&order.indexes, self.database);
        let missing = self.arrangements(order).filter(|&it| !self.is_kept(it));
        (INDEXED_ROW * rows + missing.map(|it| self.cost_of(it)).sum::<usize>()) as u64
    }

    /// The share of `order` in what its arrangements have cost so far, beside the orders of other rules.
    pub(super) fn upkeep_cost(&self, order: &Order, others: &[(usize, &Order)]) -> u64 {
        let share = |own| {
            let readers = others
                .iter()
                .filter(|(_, other)| self.arrangements(other).any(|it| it == own));
            self.cost_of(own) / (1 + readers.count())
        };
        self.arrangements(order).map(share).sum::<usize>() as u64
    }

    fn cost_of(&self, arrangement: Arrangement) -> usize {
        let (Arrangement::Mirror(table) | Arrangement::Directory { table, .. }) = arrangement;
        let rows = match self.stratum.tables[table].role {
            Role::Mirror { of, .. } => self.tables[of].estimate(Set::len),
            _ => 0,
        };
        match arrangement {
            Arrangement::Mirror(_) => MIRRORED_ROW * rows,
            // A mirror that is not there yet may have a key for every other row.
            Arrangement::Directory { .. } if self.tables[table].keys().len() == 0 => {
                STORED_KEY * rows / 2
            }
            Arrangement::Directory { .. } => STORED_KEY * self.tables[table].keys().len(),
        }
    }

    /// Drops what none of the `running` orders, each with its rule, reads.
    pub(super) fn release_all_but(&mut self, running: &[(usize, &Order)]) {
        for mut kept in std::mem::take(&mut self.kept) {
            let reads = |(_, order): &&(usize, &Order)| {
                self.arrangements(order).any(|it| it == kept.arrangement)
            };
            // The readers take turns to pay, so that each is reviewed.
            let readers = running.iter().filter(reads).map(|&(rule, _)| rule);
            match (
                readers.min_by_key(|&rule| self.choices.steps(rule)),
                kept.arrangement,
            ) {
                (Some(rule), _) => {
                    kept.rule = rule;
                    self.kept.push(kept);
                }
                (None, Arrangement::Mirror(log)) if self.stratum.is_log(log) => {
                    self.kept.push(kept);
                }
                (None, Arrangement::Mirror(mirror)) => {
                    self.tables[mirror] = empty_table(self.stratum, mirror);
                }
                (None, Arrangement::Directory { table, directory }) => {
                    self.tables[table].drop_directory(directory);
                }
            }
        }
    }

    /// Empties a helper, and all that leads into it.
    pub(super) fn clear(&mut self, helper: usize) {
        let stratum = self.stratum;
        let is_own = |table: usize| {
            table == helper
                || matches!(stratum.tables[table].role, Role::Mirror { of, .. } if of == helper)
        };
        self.kept.retain(|kept| {
            let (Arrangement::Mirror(table) | Arrangement::Directory { table, .. }) =
                kept.arrangement;
            !is_own(table)
        });
        for table in (helper..stratum.tables.len()).filter(|&it| is_own(it)) {
            self.tables[table] = empty_table(stratum, table);
        }
    }
}
