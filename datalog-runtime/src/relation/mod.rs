//! The rows of an output.

mod columns;
mod erased;
mod ids;

use std::collections::{BTreeSet, HashSet};
use std::fmt::{self, Debug, Formatter};
use std::hash::Hash;
use std::sync::Arc;

pub use columns::{Columns, Comparable, Narrow, One, Wide};
use erased::Codec;
use ids::{Ids, Position};

use crate::LocalColumn;
use crate::core::engine::Database;
use crate::core::halt::Halt;
use crate::core::ids::dictionary;
use crate::core::storage::{self, Stored};

/// Of a declared relation.
const MOST_COLUMNS: usize = 32;

/// A set of rows: one output of a model.
///
/// Rows stay in the engine's compact form, and are made as they are read. A clone is cheap.
pub struct Relation<Row> {
    ids: Ids,
    len: usize,
    codec: Codec<Row>,
}

impl<Row> Relation<Row> {
    /// The number of rows.
    #[must_use]
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether it has no rows.
    #[must_use]
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// Whether it has `row`, in about constant time. `Width` is always inferred.
    #[must_use]
    pub fn contains<Width>(&self, row: &Row) -> bool
    where
        Row: Comparable<Width>,
    {
        let mut ids = [0; MOST_COLUMNS];
        if self.codec.encode(row, &mut ids) {
            self.ids.contains(&ids)
        } else {
            self.iter().any(|own| own.is_same(row))
        }
    }

    /// Whether the two have the same rows. Unlike `==`, it takes rows of more than 12 columns too.
    #[must_use]
    pub fn same_rows<Width>(&self, other: &Self) -> bool
    where
        Row: Comparable<Width>,
    {
        self.len == other.len && self.iter().all(|row| other.contains(&row))
    }

    /// The same, for rows that borrow nothing and are not known to be comparable.
    #[cfg(feature = "differential")]
    pub(crate) fn same_owned_rows(&self, other: &Self) -> bool
    where
        Row: 'static,
    {
        let (mut position, mut ids) = (Position::default(), [0; MOST_COLUMNS]);
        let mut next = || {
            Some(
                self.codec
                    .translate(self.ids.next(&mut position)?, &other.codec, &mut ids)
                    && other.ids.contains(&ids),
            )
        };
        self.len == other.len && std::iter::from_fn(&mut next).all(|is_shared| is_shared)
    }

    /// Its rows, in no particular order.
    #[must_use]
    pub fn iter(&self) -> Rows<Row> {
        self.clone().into_iter()
    }

    /// Its rows, in no particular order.
    #[must_use]
    pub fn to_vec(&self) -> Vec<Row> {
        self.iter().collect()
    }

    /// Its rows, in ascending order.
    #[must_use]
    pub fn sorted(&self) -> Vec<Row>
    where
        Row: Ord,
    {
        let mut rows = self.to_vec();
        rows.sort_unstable();
        rows
    }
}

/// How the stored rows of an output stand for its own.
#[derive(Clone, Copy)]
pub enum Form {
    Plain,
    Equivalence,
    /// The first of each two columns that are stored as one, with the relation that numbers them. They ascend.
    Packed(&'static [(usize, usize)]),
}

/// One output of a model.
///
/// # Panics
///
/// Where [`Database::seal`] would have failed.
#[inline(never)]
pub fn relation<C: Columns>(
    database: &Database<'_>,
    relation: usize,
    form: Form,
    columns: C,
) -> Relation<C::Row> {
    let (ids, len) = Ids::of(database, relation, form).expect("the relation is sealed");
    Relation {
        ids,
        len,
        codec: Codec::new(columns),
    }
}

impl<Row: LocalColumn> PartialEq for Relation<Row> {
    fn eq(&self, other: &Self) -> bool {
        self.same_rows::<Narrow>(other)
    }
}

impl<Row: LocalColumn> Eq for Relation<Row> {}

impl<Row> Clone for Relation<Row> {
    fn clone(&self) -> Self {
        Relation {
            ids: self.ids.clone(),
            len: self.len,
            codec: self.codec.clone(),
        }
    }
}

impl<Row> Debug for Relation<Row> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let mut set = f.debug_set();
        let mut position = Position::default();
        while let Some(ids) = self.ids.next(&mut position) {
            set.entry(&format_args!("{}", self.codec.show(ids)));
        }
        set.finish()
    }
}

impl<Row: LocalColumn> Default for Relation<Row> {
    fn default() -> Self {
        std::iter::empty().collect()
    }
}

/// # Panics
///
/// With more than 2^32 - 2 distinct rows.
impl<Row: LocalColumn> FromIterator<Row> for Relation<Row> {
    fn from_iter<I: IntoIterator<Item = Row>>(rows: I) -> Self {
        let collect = || {
            let mut dictionary = dictionary();
            let ids: Vec<u32> = rows
                .into_iter()
                .map(|row| dictionary.load(&row))
                .collect::<Result<_, _>>()?;
            let (ids, len) = Ids::new(&Stored::new(storage::Rows::from_flat(&ids, 1)), false)?;
            let codec = Codec::new(One(Arc::new(dictionary)));
            Ok::<_, Halt>(Relation { ids, len, codec })
        };
        collect().expect("too many rows for one relation")
    }
}

macro_rules! collections {
    ($([$($generics:tt)*] $collection:ty;)*) => {$(
        impl<$($generics)*> From<Relation<Row>> for $collection {
            fn from(relation: Relation<Row>) -> Self {
                relation.into_iter().collect()
            }
        }

        impl<$($generics)*> From<&Relation<Row>> for $collection {
            fn from(relation: &Relation<Row>) -> Self {
                relation.iter().collect()
            }
        }
    )*};
}

collections! {
    [Row] Vec<Row>;
    [Row: Ord] BTreeSet<Row>;
    [Row: Eq + Hash] HashSet<Row>;
}

/// An iterator over the rows of a [`Relation`]. It does not borrow the relation.
pub struct Rows<Row> {
    relation: Relation<Row>,
    position: Position,
}

impl<Row> Iterator for Rows<Row> {
    type Item = Row;

    #[inline]
    fn next(&mut self) -> Option<Row> {
        let ids = self.relation.ids.next(&mut self.position)?;
        self.relation.len -= 1;
        Some(self.relation.codec.decode(ids))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.relation.len, Some(self.relation.len))
    }
}

impl<Row> ExactSizeIterator for Rows<Row> {}

impl<Row> IntoIterator for Relation<Row> {
    type Item = Row;
    type IntoIter = Rows<Row>;

    fn into_iter(self) -> Rows<Row> {
        Rows {
            relation: self,
            position: Position::default(),
        }
    }
}

impl<Row> IntoIterator for &Relation<Row> {
    type Item = Row;
    type IntoIter = Rows<Row>;

    fn into_iter(self) -> Rows<Row> {
        self.iter()
    }
}
