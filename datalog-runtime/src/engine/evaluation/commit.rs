//! Adds the rows that a join has logged to its table.

use super::{Code, Evaluation};
use crate::control::{Event, Halt};
use crate::engine::sink::Sink;
use crate::engine::{JoinSpec, Role};
use crate::storage::ABSENT;
use crate::thresholds::threshold;

/// Logs this long are added to their table in parallel.
const PARALLEL_COMMIT: usize = 1 << 11;

impl Evaluation<'_, '_> {
    /// Empties the first `used` sinks into the join's table. Counts the new rows, if anyone asks.
    pub(super) fn commit(
        &mut self,
        code: Code<'_>,
        spec: &JoinSpec,
        used: usize,
    ) -> Result<u64, Halt> {
        let Some(head) = spec.head else { return Ok(0) };
        let check = &|| self.run.check(&spec.origin);
        let (table, sinks) = (&mut self.tables[head], &mut self.sinks[..used]);
        let counts = spec.counts && self.run.counts_rows();
        table.reserve(sinks.iter().map(Sink::new_keys).sum());
        let mut rows = 0;
        if let Role::Lattice(lattice) = self.stratum.tables[head].role {
            rows = code.lattices[lattice].commit(table);
        } else if let Some(classes) = &mut self.classes[head] {
            for sink in &*sinks {
                sink.for_each(check, |(slot, key, set)| {
                    let id = if slot == ABSENT {
                        key[0]
                    } else {
                        table.keys().id(slot, 0)
                    };
                    rows += classes.unite(id, set, table);
                })?;
            }
        } else if used > 1
            && sinks.iter().map(Sink::weight).sum::<usize>() >= threshold(PARALLEL_COMMIT)
        {
            self.run.note(Event::ParallelCommit);
            let mut additions = Vec::new();
            for sink in &*sinks {
                sink.for_each(check, |(slot, key, set)| {
                    additions.push((
                        if slot == ABSENT {
                            table.slot(key)
                        } else {
                            slot
                        },
                        set,
                    ));
                })?;
            }
            rows = table.add_all(&additions, counts);
        } else {
            let mut fresh = Vec::new();
            for sink in &*sinks {
                sink.for_each(check, |(slot, key, set)| {
                    let slot = if slot == ABSENT {
                        table.slot(key)
                    } else {
                        slot
                    };
                    if counts {
                        rows += table.groups.at(slot).lacks(set, &mut fresh) as u64;
                    }
                    table.add(slot, set);
                })?;
            }
        }
        for sink in sinks {
            if std::mem::take(&mut sink.has_accumulated) {
                self.run.note(Event::Accumulated);
            }
            sink.clear();
        }
        Ok(if counts { rows } else { 0 })
    }
}
