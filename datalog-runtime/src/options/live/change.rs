//! The result of a commit.

use std::fmt::{self, Debug, Formatter};

use crate::Relation;

/// What a commit did to one output relation. No row is in both fields.
pub struct Change<Row> {
    /// The rows that appeared.
    pub added: Relation<Row>,
    /// The rows that disappeared.
    pub removed: Relation<Row>,
}

impl<Row> Change<Row> {
    /// Whether the relation is as it was.
    #[must_use]
    pub fn is_empty(&self) -> bool {
        self.added.is_empty() && self.removed.is_empty()
    }
}

impl<Row> Clone for Change<Row> {
    fn clone(&self) -> Self {
        Change {
            added: self.added.clone(),
            removed: self.removed.clone(),
        }
    }
}

impl<Row> Debug for Change<Row> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        (f.debug_struct("Change"))
            .field("added", &self.added)
            .field("removed", &self.removed)
            .finish()
    }
}

impl<Row: 'static> PartialEq for Change<Row> {
    fn eq(&self, other: &Self) -> bool {
        self.added.same_owned_rows(&other.added) && self.removed.same_owned_rows(&other.removed)
    }
}

impl<Row: 'static> Eq for Change<Row> {}
