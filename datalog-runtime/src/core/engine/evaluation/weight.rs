//! Measures the relations, where a run has a memory limit.

use super::Evaluation;
use crate::core::control::{Lease, Run};
use crate::core::engine::lattice_values::Values;
use crate::core::halt::Halt;
use crate::core::storage::Table;

/// Measuring visits every key, so it waits until tables have gained a block for this many of them.
const KEYS_PER_BLOCK: usize = 16;

pub struct Weight {
    pub finished: Lease,
    tables: Lease,
    /// What the tables may gain before they are measured again.
    blocks_left: usize,
}

impl Weight {
    pub fn new(run: &Run) -> Weight {
        Weight {
            finished: run.lease(),
            tables: run.lease(),
            blocks_left: 0,
        }
    }
}

impl Evaluation<'_, '_> {
    #[inline]
    pub(super) fn weigh_finished(&mut self) {
        self.weight.finished.set(|| self.database.bytes());
    }

    /// After they have gained about so many `blocks`.
    #[inline]
    pub(super) fn weigh_tables(
        &mut self,
        lattices: &[&dyn Values],
        blocks: usize,
    ) -> Result<(), Halt> {
        let Weight {
            tables,
            blocks_left,
            ..
        } = &mut self.weight;
        if !tables.is_counted() {
            return Ok(());
        }
        *blocks_left = blocks_left.checked_sub(blocks).unwrap_or_else(|| {
            let values = lattices
                .iter()
                .map(|it| it.bytes())
                .chain(self.arrivals.iter().map(|it| it.1.bytes()))
                .chain(self.chosen.iter().map(|it| it.1.bytes()));
            tables.set(|| self.tables.iter().map(Table::bytes).chain(values).sum());
            self.tables.iter().map(|it| it.keys().len()).sum::<usize>() / KEYS_PER_BLOCK
        });
        self.run.expect_bytes(0)
    }
}
