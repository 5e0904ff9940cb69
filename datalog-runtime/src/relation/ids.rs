//! An output's rows, as ids.

use std::sync::Arc;

use super::{Form, MOST_COLUMNS};
use crate::core::engine::Database;
use crate::core::halt::Halt;
use crate::core::storage::{Index, Layout, Stored};

#[derive(Clone)]
pub struct Ids {
    layout: Layout,
    index: Arc<Index>,
    /// For an equivalence: each member's leader, under which `index` has its class.
    leaders: Option<Arc<Index>>,
    /// The first of each two columns that `index` has as one, with their numbering.
    pairs: Vec<(usize, Arc<Index>)>,
}

/// How far an iteration has come.
#[derive(Default)]
pub struct Position {
    next_slot: u32,
    row: [u32; MOST_COLUMNS],
    unpacked: [u32; MOST_COLUMNS],
    /// The current group, and how much of it has been read.
    group: Vec<u32>,
    read: usize,
}

impl Ids {
    /// With the number of rows.
    pub fn of(database: &Database<'_>, relation: usize, form: Form) -> Result<(Ids, usize), Halt> {
        let (mut ids, len) = Ids::new(&database.get(relation), matches!(form, Form::Equivalence))?;
        if let Form::Packed(pairs) = form {
            for &(first, numbering) in pairs {
                ids.pairs
                    .push((first, database.get(numbering).whole_index()?.1));
            }
        }
        Ok((ids, len))
    }

    /// The same, for rows that are not packed.
    pub fn new(stored: &Stored<'_>, is_equivalence: bool) -> Result<(Ids, usize), Halt> {
        if !is_equivalence {
            let (layout, index) = stored.whole_index()?;
            let len = if stored.is_distinct() {
                stored.len
            } else {
                index.row_count()
            };
            return Ok((
                Ids {
                    layout,
                    index,
                    leaders: None,
                    pairs: Vec::new(),
                },
                len,
            ));
        }
        let layout = Layout::sets(&[0, 1]);
        let index = stored.index(Layout::sets(&[1, 0]), &|| Ok(()))?;
        let len = (0..index.keys().len() as u32)
            .map(|slot| index.at(slot).len().pow(2))
            .sum();
        Ok((
            Ids {
                layout,
                index,
                leaders: Some(stored.index(layout, &|| Ok(()))?),
                pairs: Vec::new(),
            },
            len,
        ))
    }

    pub fn contains(&self, row: &[u32; MOST_COLUMNS]) -> bool {
        let mut row = *row;
        for (first, numbering) in self.pairs.iter().rev() {
            row[*first] = numbering.keys().find(&row[*first..first + 2]);
            row.copy_within(first + 2.., first + 1);
        }
        let mut arranged = [0; MOST_COLUMNS];
        for (id, &column) in arranged.iter_mut().zip(self.layout.columns) {
            *id = row[column as usize];
        }
        if let Some(leaders) = &self.leaders {
            let Some(leader) = leaders.get([row[0]]).into_iter().next() else {
                return false;
            };
            arranged[0] = leader;
        }
        let (key, last) = arranged.split_at(self.layout.key_width);
        self.index.at(self.index.keys().find(key)).contains(last[0])
    }

    #[inline]
    pub fn next<'p>(&self, position: &'p mut Position) -> Option<&'p [u32]> {
        while position.read == position.group.len() {
            self.next_group(position)?;
        }
        position.row[self.layout.columns[self.layout.key_width] as usize] =
            position.group[position.read];
        position.read += 1;
        Some(if self.pairs.is_empty() {
            &position.row
        } else {
            self.unpack(position)
        })
    }

    fn unpack<'p>(&self, Position { row, unpacked, .. }: &'p mut Position) -> &'p [u32] {
        let (mut pairs, mut column) = (self.pairs.iter().peekable(), 0);
        for &id in &row[..self.layout.columns.len()] {
            if let Some((_, numbering)) = pairs.next_if(|(first, _)| *first == column) {
                unpacked[column..column + 2].copy_from_slice(&numbering.numbered(id));
                column += 2;
            } else {
                unpacked[column] = id;
                column += 1;
            }
        }
        unpacked
    }

    fn next_group(&self, position: &mut Position) -> Option<()> {
        let outer = self.leaders.as_ref().unwrap_or(&self.index);
        let slot = position.next_slot;
        if slot as usize >= outer.keys().len() {
            return None;
        }
        for (place, &column) in self.layout.columns[..self.layout.key_width]
            .iter()
            .enumerate()
        {
            position.row[column as usize] = outer.keys().id(slot, place);
        }
        position.group.clear();
        match self.leaders {
            None => position.group.extend(outer.at(slot)),
            Some(_) => position.group.extend(
                outer
                    .at(slot)
                    .into_iter()
                    .flat_map(|leader| self.index.get([leader])),
            ),
        }
        (position.next_slot, position.read) = (slot + 1, 0);
        Some(())
    }
}
