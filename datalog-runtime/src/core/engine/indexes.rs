//! The indexes that one stratum reads, each built when a join first needs it.

use std::sync::Arc;

use super::Database;
use super::plan::IndexSpec;
use crate::Origin;
use crate::core::control::{Event, Run};
use crate::core::halt::Halt;
use crate::core::storage::Index;

pub struct Indexes {
    specs: &'static [IndexSpec],
    built: Vec<Option<Arc<Index>>>,
}

impl Indexes {
    pub fn new(specs: &'static [IndexSpec]) -> Indexes {
        Indexes {
            specs,
            built: vec![None; specs.len()],
        }
    }

    /// Says whether any was new to the stratum.
    #[inline]
    pub fn prepare(
        &mut self,
        numbers: &[usize],
        database: &Database<'_>,
        run: &Run,
        origin: &Origin,
    ) -> Result<bool, Halt> {
        let mut has_grown = false;
        for &number in numbers {
            if self.built[number].is_none() {
                let IndexSpec { relation, layout } = self.specs[number];
                let index = database
                    .get(relation)
                    .index(layout, &|| run.check(origin))?;
                if index.is_compact() {
                    run.note(Event::Compacted);
                }
                (self.built[number], has_grown) = (Some(index), true);
            }
        }
        Ok(has_grown)
    }

    /// The rows that [`prepare`](Indexes::prepare) would have to sort.
    pub fn missing_rows(&self, numbers: &[usize], database: &Database<'_>) -> usize {
        let missing = |&number: &usize| {
            let IndexSpec { relation, layout } = self.specs[number];
            let stored = database.get(relation);
            stored.existing_index(layout).map_or(stored.len, |_| 0)
        };
        numbers.iter().map(missing).sum()
    }

    #[inline]
    pub fn get(&self, number: usize) -> &Arc<Index> {
        self.built[number]
            .as_ref()
            .expect("a join lists the indexes that it reads")
    }
}
