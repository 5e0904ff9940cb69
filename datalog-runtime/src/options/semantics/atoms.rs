//! Numbers rows of open relations, to be the atoms of a ground program.

use std::ops::Range;

use super::ground::{CAPACITY, Literal};
use super::{Pick, Template};
use crate::core::halt::Halt;
use crate::core::storage::{Check, Keys, Stored};

/// The atoms of one relation have consecutive numbers.
#[derive(Default)]
pub struct Atoms {
    /// By open relation.
    blocks: Vec<Option<Block>>,
    count: usize,
}

pub struct Block {
    first: usize,
    rows: Keys,
}

impl Block {
    pub fn atoms(&self) -> Range<usize> {
        self.first..self.first + self.rows.len()
    }

    pub fn find(&self, row: &[u32]) -> Option<usize> {
        let slot = self.rows.find(row) as usize;
        (slot < self.rows.len()).then(|| self.first + slot)
    }

    pub fn append_row(&self, atom: usize, ids: &mut Vec<u32>) {
        let slot = (atom - self.first) as u32;
        ids.extend((0..self.rows.width()).map(|column| self.rows.id(slot, column)));
    }
}

impl Atoms {
    pub fn count(&self) -> usize {
        self.count
    }

    pub fn has(&self, open: usize) -> bool {
        self.blocks.get(open).is_some_and(Option::is_some)
    }

    pub fn of(&self, open: usize) -> &Block {
        self.blocks[open]
            .as_ref()
            .expect("the relation is numbered")
    }

    pub fn blocks(&self) -> impl Iterator<Item = (usize, &Block)> {
        (0..)
            .zip(&self.blocks)
            .filter_map(|(open, block)| Some((open, block.as_ref()?)))
    }

    pub fn add(&mut self, open: usize, rows: Keys) -> Result<(), Halt> {
        let first = self.count;
        self.count += rows.len();
        self.blocks
            .resize_with(self.blocks.len().max(open + 1), || None);
        self.blocks[open] = Some(Block { first, rows });
        if self.count > CAPACITY {
            Err(Halt::OutOfIds)
        } else {
            Ok(())
        }
    }

    pub fn add_all(
        &mut self,
        open: usize,
        stored: &Stored<'_>,
        check: &Check<'_>,
    ) -> Result<(), Halt> {
        let mut rows = Keys::new(stored.rows.width());
        for_each_row(stored, check, |row| _ = rows.insert(row))?;
        self.add(open, rows)
    }

    /// Passes on each instance, with its head and its body.
    ///
    /// No instance has a literal that is known to be false. So one that is not numbered is true,
    /// and is left out.
    pub fn instantiate<'t>(
        &self,
        template: &'t Template,
        instances: &Stored<'_>,
        check: &Check<'_>,
        mut each: impl FnMut(&[u32], Option<usize>, &[Literal]),
    ) -> Result<(), Halt> {
        let with_block = |pick: &'t Pick| (pick, self.of(pick.open));
        let head = template.head.as_ref().map(with_block);
        let picks: Vec<_> = template.body.iter().map(with_block).collect();
        let (mut row, mut body) = (Vec::new(), Vec::new());
        for_each_row(instances, check, |instance| {
            let mut find =
                |&(pick, block): &(&Pick, &Block)| block.find(pick.row(instance, &mut row));
            body.clear();
            body.extend(
                picks
                    .iter()
                    .filter_map(|it| Some(Literal::new(find(it)?, it.0.is_positive))),
            );
            each(instance, head.as_ref().and_then(find), &body);
        })
    }
}

pub fn for_each_row(
    stored: &Stored<'_>,
    check: &Check<'_>,
    each: impl FnMut(&[u32]),
) -> Result<(), Halt> {
    stored.rows.for_each(stored.all_columns(), check, each)
}
