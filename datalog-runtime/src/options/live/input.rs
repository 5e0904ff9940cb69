//! An input relation between commits.

use std::fmt::{self, Debug};

use foldhash::HashSet;

use super::dataflow::Updates;
use super::rows::Row;

/// The rows of an input relation of a live program: a set, whose edits the next `commit` applies.
/// Its own methods show an edit at once.
///
/// In a cluster it is this process's share. A row holds while any process has it.
pub struct Input<R> {
    rows: HashSet<Row>,
    /// Since the last commit.
    pub(super) edits: Updates,
    encode: fn(&R) -> Row,
    decode: fn(&Row) -> R,
}

impl<R> Input<R> {
    pub(super) fn new(rows: &[R], encode: fn(&R) -> Row, decode: fn(&Row) -> R) -> Self {
        let rows: HashSet<Row> = rows.iter().map(encode).collect();
        Input {
            edits: rows.iter().map(|row| (row.clone(), 1)).collect(),
            rows,
            encode,
            decode,
        }
    }

    /// Adds a row, and tells whether it was absent.
    #[expect(clippy::needless_pass_by_value, reason = "as the sets of std do")]
    pub fn insert(&mut self, row: R) -> bool {
        let row = (self.encode)(&row);
        let is_new = self.rows.insert(row.clone());
        if is_new {
            self.edits.push((row, 1));
        }
        is_new
    }

    /// Removes a row, and tells whether it was present. A row that the rules also derive stays in
    /// the model.
    pub fn remove(&mut self, row: &R) -> bool {
        let Some(row) = self.rows.take(&(self.encode)(row)) else {
            return false;
        };
        self.edits.push((row, -1));
        true
    }

    /// Whether the row is there.
    pub fn contains(&self, row: &R) -> bool {
        self.rows.contains(&(self.encode)(row))
    }

    /// The number of rows.
    #[must_use]
    pub fn len(&self) -> usize {
        self.rows.len()
    }

    /// Whether there is no row.
    #[must_use]
    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    /// The rows, in no particular order.
    pub fn iter(&self) -> impl Iterator<Item = R> {
        self.rows.iter().map(self.decode)
    }
}

impl<R> Extend<R> for Input<R> {
    fn extend<I: IntoIterator<Item = R>>(&mut self, rows: I) {
        for row in rows {
            self.insert(row);
        }
    }
}

impl<R: Debug> Debug for Input<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.iter()).finish()
    }
}
