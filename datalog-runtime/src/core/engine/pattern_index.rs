//! Finds the values of a column that may fit a pattern, some of whose variables are bound.
//!
//! The macro does not know the types inside a pattern, so it cannot store them in a relation. Their
//! hashes serve as keys instead, and the join still matches each value that it is given.

use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::OnceLock;

use foldhash::HashMap;
use foldhash::fast::{FixedState, FoldHasher};

use super::Compared;
use crate::core::halt::Halt;
use crate::core::storage::{Set, SetBuf};

/// Hashes the fields of one value, and beside them the variables that they must equal.
pub struct Digests {
    fields: FoldHasher<'static>,
    variables: FoldHasher<'static>,
}

/// Any other pair of types gets the method of [`Unlike`](super::Unlike), since equal values
/// of theirs may hash differently.
impl<T: Eq + Hash> Compared<'_, T, T> {
    #[inline]
    pub fn digest(&self, digests: &mut Digests) {
        self.0.hash(&mut digests.fields);
        self.1.hash(&mut digests.variables);
    }
}

/// Says whether the value with an id has the pattern's shape, and if so digests it.
type Fit<'f> = dyn FnMut(u32, &mut Digests) -> Result<bool, Halt> + 'f;

#[derive(Default)]
pub struct PatternIndex(OnceLock<Sorted>);

#[derive(Default)]
struct Sorted {
    by_fields: HashMap<u64, SetBuf>,
    /// One that fits. Only beside its fields are the types known that decide what is hashed.
    sample: Option<u32>,
}

#[allow(clippy::missing_errors_doc, reason = "only generated code calls these")]
impl PatternIndex {
    #[inline]
    #[must_use]
    pub fn new() -> PatternIndex {
        PatternIndex::default()
    }

    /// The ids in `column`, which is the same on every call, whose fields may equal the variables.
    #[inline]
    pub fn get(&self, column: Set<'_>, fit: &mut Fit<'_>) -> Result<Set<'_>, Halt> {
        let sorted = if let Some(sorted) = self.0.get() {
            sorted
        } else {
            // Outside the cell, so that a stop ends it and no thread waits for another.
            let sorted = sort(column, fit)?;
            self.0.get_or_init(|| sorted)
        };
        let Some(sample) = sorted.sample else {
            return Ok(Set::EMPTY);
        };
        let found =
            digest(sample, fit)?.and_then(|it| sorted.by_fields.get(&it.variables.finish()));
        Ok(found.map_or(Set::EMPTY, SetBuf::as_set))
    }
}

#[inline]
fn sort(column: Set<'_>, fit: &mut Fit<'_>) -> Result<Sorted, Halt> {
    let mut sorted = Sorted::default();
    for id in column {
        if let Some(Digests { fields, .. }) = digest(id, fit)? {
            sorted
                .by_fields
                .entry(fields.finish())
                .or_default()
                .insert(id);
            sorted.sample = Some(id);
        }
    }
    Ok(sorted)
}

#[inline]
fn digest(id: u32, fit: &mut Fit<'_>) -> Result<Option<Digests>, Halt> {
    let hasher = || FixedState::default().build_hasher();
    let mut digests = Digests {
        fields: hasher(),
        variables: hasher(),
    };
    Ok(fit(id, &mut digests)?.then_some(digests))
}
