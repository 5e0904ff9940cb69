//! What the macro tells the engine about a program, as static data. The joins themselves are code.

use crate::Origin;
use crate::core::storage::Layout;

pub struct Plan {
    /// The `struct` line.
    pub origin: Origin,
    /// The stored columns of each relation.
    pub widths: &'static [u8],
    /// Each comes after all that it reads.
    pub strata: &'static [&'static Stratum],
}

/// Relations that depend on each other, or one constraint, which has no tables.
pub struct Stratum {
    pub tables: &'static [TableSpec],
    /// Of finished relations.
    pub indexes: &'static [IndexSpec],
    pub joins: &'static [JoinSpec],
    /// Whether all its rules read one round's rows before any row of the next is added.
    pub is_lockstep: bool,
}

impl Stratum {
    /// The finished relations that it depends on, with repeats.
    pub(super) fn reads(&self) -> impl Iterator<Item = usize> {
        let contests = self.joins.iter().filter_map(|join| join.contest.as_ref());
        let indexed = self.indexes.iter().map(|index| index.relation);
        indexed.chain(contests.flat_map(|contest| contest.starts).copied())
    }
}

pub struct TableSpec {
    pub relation: usize,
    pub layout: Layout,
    pub role: Role,
    /// For each partial key that rules look up, its places in the whole key.
    pub directories: &'static [&'static [u8]],
}

pub enum Role {
    Plain,
    /// Keys alone. Their values are in the `n`th lattice, by slot.
    Lattice(usize),
    /// Rules derive pairs. The table holds the members of each class under its leader.
    Equivalence,
    /// The rows of the table `of`, under another key. Our column `n` is its column `places[n]`.
    Mirror {
        of: usize,
        places: &'static [u8],
    },
}

pub struct IndexSpec {
    pub relation: usize,
    pub layout: Layout,
}

pub struct JoinSpec {
    pub origin: Origin,
    pub start: Start,
    /// The table it writes.
    pub head: Option<usize>,
    /// The indexes it reads.
    pub indexes: &'static [usize],
    /// It derives nothing where one of these finished relations is empty.
    pub needs: &'static [usize],
    pub contest: Option<Contest>,
    /// Whether it takes the sets of its start apart, so that pieces of them do as well.
    pub splits: bool,
    /// Whether its rows are the user's, and not inputs or the planner's own.
    pub counts: bool,
    /// Whether its rows are inputs, which are there before the first round.
    pub loads_input: bool,
}

/// A rule has been compiled for each of a few starts, and one version runs.
pub struct Contest {
    /// The usual start comes first.
    pub starts: &'static [usize],
    /// Which of them this join belongs to.
    pub own: usize,
}

impl Contest {
    /// The usual start may be better than its size shows, so another must be this many times smaller.
    const MARGIN: usize = 4;

    pub(super) fn winner(&self, size: impl Fn(usize) -> usize) -> usize {
        let handicap = |place: usize| if place == 0 { 1 } else { Self::MARGIN };
        (0..self.starts.len())
            .min_by_key(|&place| size(self.starts[place]) * handicap(place))
            .unwrap_or(0)
    }
}

/// What a join's outermost loop runs over.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Start {
    /// It has no such loop.
    Once,
    /// The groups of an index.
    Scan(usize),
    /// What a table has gained.
    Delta(usize),
    /// The stratum's one table, in a sweep or a flow. These joins share one closure.
    Fused,
}
