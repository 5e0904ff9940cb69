//! The tables and indexes of one stratum, added as its joins ask for them.

use crate::program::{Merge, RelationId};

/// Ascending key columns, and value columns. Any others are projected away.
#[derive(Clone, PartialEq, Eq)]
pub struct Layout {
    pub key: Vec<usize>,
    pub values: Vec<usize>,
}

impl Layout {
    /// Groups `columns` into sets of the one that is `last`.
    pub fn sets(columns: impl IntoIterator<Item = usize>, last: usize) -> Layout {
        Layout {
            key: columns
                .into_iter()
                .filter(|&column| column != last)
                .collect(),
            values: vec![last],
        }
    }

    pub fn columns(&self) -> impl Iterator<Item = usize> {
        self.key.iter().chain(&self.values).copied()
    }
}

#[derive(PartialEq, Eq)]
pub struct Index {
    pub relation: RelationId,
    pub layout: Layout,
}

pub struct Table {
    pub relation: RelationId,
    pub layout: Layout,
    pub role: Role,
    /// For each partial key, its places in the whole key.
    pub directories: Vec<Vec<usize>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Plain,
    /// It holds a part of one version of a rule.
    Helper,
    Lattice(Merge),
    Equivalence,
    Numbering,
    Staging,
    /// The rows of that table in another layout.
    Mirror(usize),
}

#[derive(Default)]
pub struct Access {
    /// A relation's own table comes before its mirrors.
    pub tables: Vec<Table>,
    pub indexes: Vec<Index>,
    /// For each aggregate, the number of its rule and the address of its pattern, which its copies
    /// in other versions share. So all the joins of a rule have one memo.
    pub memos: Vec<(usize, usize)>,
    /// The number of the rule in hand.
    pub rule: usize,
    /// Whether a query handle keeps each from one call to the next.
    pub key_indexes: Vec<bool>,
    pub verdicts: usize,
}

/// The position of `item`, which is added where it is new.
pub fn place<T: PartialEq>(items: &mut Vec<T>, item: T) -> usize {
    items
        .iter()
        .position(|own| *own == item)
        .unwrap_or_else(|| {
            items.push(item);
            items.len() - 1
        })
}

impl Access {
    /// `None` where the relation is finished.
    pub fn table_of(&self, relation: RelationId) -> Option<usize> {
        self.tables
            .iter()
            .position(|table| table.relation == relation)
    }

    /// `table`, or a mirror of it, with sets of the column `last`.
    pub fn arranged(&mut self, table: usize, last: usize) -> usize {
        self.mirror(
            table,
            Layout::sets(0..=self.tables[table].layout.key.len(), last),
        )
    }

    /// The mirror of `table` that has every column in its key, so that its slots number the rows.
    pub fn log(&mut self, table: usize) -> usize {
        let last = self.tables[table].layout.key.len();
        self.mirror(
            table,
            Layout {
                key: (0..=last).collect(),
                values: vec![last],
            },
        )
    }

    fn mirror(&mut self, table: usize, layout: Layout) -> usize {
        let relation = self.tables[table].relation;
        self.tables
            .iter()
            .position(|own| own.relation == relation && own.layout == layout)
            .unwrap_or_else(|| {
                self.tables.push(Table {
                    relation,
                    layout,
                    role: Role::Mirror(table),
                    directories: Vec::new(),
                });
                self.tables.len() - 1
            })
    }
}
