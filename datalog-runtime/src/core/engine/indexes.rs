//! The indexes that one stratum reads, each built when a join first needs it.

use std::sync::Arc;

use super::{Database, IndexSpec, JoinSpec};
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

    #[inline]
    pub fn prepare(
        &mut self,
        join: &JoinSpec,
        database: &Database<'_>,
        run: &Run,
    ) -> Result<(), Halt> {
        for &number in join.indexes {
            if self.built[number].is_none() {
                let IndexSpec { relation, layout } = self.specs[number];
                let index = database
                    .get(relation)
                    .index(layout, &|| run.check(&join.origin))?;
                if index.is_compact() {
                    run.note(Event::Compacted);
                }
                self.built[number] = Some(index);
            }
        }
        Ok(())
    }

    pub fn share(&self, number: usize) -> Arc<Index> {
        Arc::clone(self.get(number))
    }

    #[inline]
    pub fn get(&self, number: usize) -> &Arc<Index> {
        self.built[number]
            .as_ref()
            .expect("a join lists the indexes that it reads")
    }
}
