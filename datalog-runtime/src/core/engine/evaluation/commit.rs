//! Adds the rows that a join has logged to its table.

use std::sync::Mutex;

use super::{Code, Evaluation};
use crate::core::control::{Event, Run, Tally};
use crate::core::engine::equivalence::Classes;
use crate::core::engine::log::{Log, Lookahead};
use crate::core::engine::plan::{Part, Role, Rule};
use crate::core::engine::sink::Sink;
use crate::core::halt::Halt;
use crate::core::storage::{ABSENT, Check, Set, Shard, Table};
use crate::core::threads::{self, lock};
use crate::core::thresholds::threshold;

/// Logs this long are added to their table in parallel.
const PARALLEL_COMMIT: usize = 1 << 11;
/// Every shard reads all the logs, so more would not pay.
const MOST_SHARDS: usize = 16;

impl Evaluation<'_, '_> {
    /// Empties the sinks into the table of `part`. Counts the new rows, if anyone asks.
    pub(super) fn commit(&mut self, code: Code<'_>, rule: &Rule, part: &Part) -> Result<u64, Halt> {
        let Some(head) = part.head else { return Ok(0) };
        let tally = self.tally(rule, part);
        let counts = tally != Tally::None && self.run.counts_rows();
        let (run, table, sinks) = (self.run, &mut self.tables[head], &mut self.sinks[..]);
        let check = &|| run.check(&rule.origin);
        let rows = match (self.stratum.tables[head].role, &mut self.classes[head]) {
            (Role::Lattice(lattice), _) => code.lattices[lattice].commit(table),
            (Role::Numbering, _) => number(table, sinks, check)?,
            (_, Some(classes)) => unite(classes, table, sinks, check)?,
            _ => {
                add_by_key(table, sinks, counts, check)?
                    + add_by_slot(table, sinks, counts, run, check)?
            }
        };
        table.keys().check_room()?;
        table.update_directories();
        let mut blocks = rows as usize;
        for sink in sinks {
            blocks += sink.log.weight() + sink.keyed_len();
            if std::mem::take(&mut sink.has_accumulated) {
                run.note(Event::Accumulated);
            }
            sink.clear();
        }
        self.weigh_tables(code.lattices, blocks)?;
        match tally {
            _ if !counts || rows == 0 => Ok(0),
            Tally::Apart(before) => {
                self.staged.retain(|&(table, _)| table != head);
                self.staged.push((head, before + rows));
                tally.expect(rows, run).map(|()| 0)
            }
            _ => run.add_rows(rows).map(|()| rows),
        }
    }

    #[inline]
    pub(super) fn tally(&self, rule: &Rule, part: &Part) -> Tally {
        match part.head.map(|head| (head, self.stratum.tables[head].role)) {
            Some((head, Role::Staging)) => {
                let staged = self.staged.iter().find(|&&(table, _)| table == head);
                Tally::Apart(staged.map_or(0, |&(_, rows)| rows))
            }
            Some((_, Role::Helper)) => Tally::None,
            _ if rule.counts => Tally::Run,
            _ => Tally::None,
        }
    }
}

fn number(table: &mut Table, sinks: &[Sink], check: &Check<'_>) -> Result<u64, Halt> {
    let known = table.keys().len();
    table.reserve(sinks.iter().map(Sink::keyed_len).sum());
    for sink in sinks {
        let mut ahead = Lookahead::new(&sink.log);
        sink.for_each(check, |slot, key, _| {
            if slot == ABSENT {
                ahead.step(table.keys());
            }
            let next = table.keys().len() as u32;
            if slot == ABSENT && table.slot(key) == next {
                table.insert(next, next);
            }
        })?;
    }
    Ok((table.keys().len() - known) as u64)
}

fn unite(
    classes: &mut Classes,
    table: &mut Table,
    sinks: &[Sink],
    check: &Check<'_>,
) -> Result<u64, Halt> {
    let mut rows = 0;
    for sink in sinks {
        sink.for_each(check, |slot, key, blocks| {
            let id = if slot == ABSENT {
                key[0]
            } else {
                table.keys().id(slot, 0)
            };
            rows += classes.unite(id, Set::Blocks(blocks), table);
        })?;
    }
    Ok(rows)
}

/// The groups whose keys the table lacked. Only one thread can number keys.
fn add_by_key(
    table: &mut Table,
    sinks: &[Sink],
    counts: bool,
    check: &Check<'_>,
) -> Result<u64, Halt> {
    table.reserve(sinks.iter().map(Sink::keyed_len).sum());
    let (mut rows, mut fresh) = (0, Vec::new());
    for sink in sinks.iter().filter(|sink| sink.keyed_len() > 0) {
        let mut ahead = Lookahead::new(&sink.log);
        sink.for_each(check, |slot, key, blocks| {
            if slot == ABSENT {
                ahead.step(table.keys());
                let slot = table.slot(key);
                if counts {
                    rows += table.groups.at(slot).lacks(Set::Blocks(blocks), &mut fresh) as u64;
                }
                table.add(slot, blocks);
            }
        })?;
    }
    Ok(rows)
}

/// The other groups. Each thread owns a range of slots, so none needs a lock.
fn add_by_slot(
    table: &mut Table,
    sinks: &[Sink],
    counts: bool,
    run: &Run,
    check: &Check<'_>,
) -> Result<u64, Halt> {
    let logs = || sinks.iter().map(|sink| &sink.log);
    if logs().all(|log| log.keyed_len() == log.len()) {
        return Ok(0);
    }
    let fill = |mut shard: Shard<'_>| {
        logs().try_fold(0, |rows, log| {
            Ok(rows + log.add_to(&mut shard, counts, check)?)
        })
    };
    if sinks.iter().skip(1).all(|sink| sink.log.len() == 0)
        || logs().map(Log::weight).sum::<usize>() < threshold(PARALLEL_COMMIT)
    {
        return fill(table.whole());
    }
    run.note(Event::ParallelCommit);
    let mut sample: Vec<u32> = logs().flat_map(Log::some_slots).collect();
    sample.sort_unstable();
    let step = sample
        .len()
        .div_ceil(threads::count().min(MOST_SHARDS))
        .max(1);
    let cuts: Vec<u32> = sample.into_iter().step_by(step).skip(1).collect();
    let total = Mutex::new(Ok(0));
    table.in_shards(&cuts, &|shard| {
        let rows = fill(shard);
        let mut total = lock(&total);
        *total = total.and_then(|total: u64| Ok(total + rows?));
    });
    *lock(&total)
}
