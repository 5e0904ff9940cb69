//! What the macro tells the engine about a program. The joins themselves are code.
//!
//! A rule has versions, a version has parts, a part has joins, and a join has orders. The engine
//! runs one version of each rule, all its parts and joins, and one order of each join.

mod decode;

use super::Task;
use crate::Origin;
use crate::core::halt::Halt;
use crate::core::storage::Layout;

pub struct Plan {
    /// The `struct` line.
    pub origin: Origin,
    /// The stored columns of each relation.
    pub(crate) widths: &'static [u8],
    /// Each comes after all that it reads.
    pub(super) strata: Vec<Stratum>,
}

/// Relations that depend on each other, or one constraint, which has no tables.
pub struct Stratum {
    pub tables: Vec<TableSpec>,
    /// Of finished relations.
    pub indexes: Vec<IndexSpec>,
    pub rules: Vec<Rule>,
    /// The recursive rules of a sweep or a flow over the first table. They share one closure.
    pub fused: Vec<Rule>,
    /// Whether all its rules read one round's rows before any row of the next is added.
    pub is_lockstep: bool,
    pub join_count: usize,
}

impl Stratum {
    /// The finished relations that it depends on, with repeats.
    pub fn reads(&self) -> impl Iterator<Item = usize> {
        self.indexes.iter().map(|index| index.relation)
    }

    /// A key index counts on the slots of a log, so those never change.
    pub fn is_log(&self, table: usize) -> bool {
        let spec = &self.tables[table];
        matches!(spec.role, Role::Mirror { of, .. } if spec.layout.key_width > self.tables[of].layout.key_width)
    }

    pub fn part(&self, path: JoinPath) -> &Part {
        &self.rules[path.rule].versions[path.version][path.part]
    }

    pub fn join(&self, path: JoinPath) -> &JoinSpec {
        &self.part(path).joins[path.join]
    }
}

pub struct TableSpec {
    pub relation: usize,
    pub layout: Layout,
    pub role: Role,
    /// If so, its delta waits until no other table has one. That ends a round.
    pub barrier: Option<Barrier>,
    /// For each partial key that rules look up, its places in the whole key.
    pub directories: Vec<&'static [u8]>,
    /// The joins that start from its delta.
    pub followers: Vec<JoinPath>,
}

/// What happens to the delta of a barrier, beside that its followers read it.
pub enum Barrier {
    /// Its round is kept, for proofs.
    Recorded,
    Plain,
    /// It is thinned out first.
    Choice(ChoiceSpec),
}

pub struct ChoiceSpec {
    /// No two admitted rows agree in all the columns of one of these.
    pub keys: Vec<&'static [u8]>,
    /// Once it has admitted this many, no later round adds any.
    pub limit: Option<usize>,
    /// Whether it takes all input rows, and has a round for each rule that is not recursive.
    pub is_by_rule: bool,
}

#[derive(Clone, Copy)]
pub enum Role {
    Plain,
    /// It holds a part of one version of a rule, and is dropped with its stratum.
    Helper,
    /// Keys alone. Their values are in the `n`th lattice, by slot.
    Lattice(usize),
    /// Rules derive pairs. The table holds the members of each class under its leader.
    Equivalence,
    /// Rules derive keys. The set of each key holds its slot, which so becomes an id.
    Numbering,
    /// Each of its rows will become a different row of the user's, so it alone may pass the row limit.
    Staging,
    /// The rows of the table `of`, under another key. Our column `n` is its column `places[n]`.
    /// With all of them in the key it is a log, whose slots number the rows as they come.
    Mirror {
        of: usize,
        places: &'static [u8],
    },
}

pub struct IndexSpec {
    pub relation: usize,
    pub layout: Layout,
}

pub struct Rule {
    pub origin: Origin,
    /// It derives nothing where one of these finished relations is empty.
    pub needs: Vec<usize>,
    /// Whether its rows are the user's, and not inputs or the planner's own.
    pub counts: bool,
    /// Whether its rows are inputs, which are there before the first round.
    pub loads_input: bool,
    /// The first is the rule in one part. Each other fills some helpers, and its last part reads them.
    pub versions: Vec<Vec<Part>>,
}

impl Rule {
    /// The guess before anything is measured. In a linear recursion an early projection seldom fans out.
    pub fn first_version(&self) -> usize {
        let is_linear = |parts: &Vec<Part>| {
            parts
                .iter()
                .all(|part| part.is_recursive && part.joins.len() == 1)
        };
        self.versions.iter().rposition(is_linear).unwrap_or(0)
    }

    pub fn has_alternatives(&self) -> bool {
        self.versions.len() > 1 || (self.versions[0][0].joins.iter()).any(|it| it.orders.len() > 1)
    }
}

pub struct Part {
    /// The table it writes.
    pub head: Option<usize>,
    /// If so, it has a join for the delta of each recursive atom. If not, it has one, which runs once.
    pub is_recursive: bool,
    pub joins: Vec<JoinSpec>,
}

pub struct JoinSpec {
    /// Among those of its stratum.
    pub number: usize,
    /// They derive the same rows. The first is the compiler's guess.
    pub orders: Vec<Order>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct JoinPath {
    pub rule: usize,
    pub version: usize,
    pub part: usize,
    pub join: usize,
}

/// One nest of loops.
pub struct Order {
    pub code: Loops,
    pub start: Start,
    /// The indexes, the tables, and the directories of tables that it reads.
    pub indexes: Vec<usize>,
    pub tables: Vec<usize>,
    pub directories: Vec<(usize, usize)>,
    /// Whether it takes the sets of its start apart, so that pieces of them do as well.
    pub splits: bool,
    /// Whether it builds key indexes as it goes, and so is slow at first.
    pub builds: bool,
    /// For the profile. Empty where its rule has no alternatives.
    pub text: &'static str,
}

/// A join over ids alone. It finds its indexes and tables by their places in its order's lists.
pub type SharedJoin = fn(&mut Task<'_>) -> Result<(), Halt>;

pub enum Loops {
    /// One function serves all the joins of its shape.
    Shared(SharedJoin),
    /// The `n`th closure of its stratum, since it needs the user's types.
    Own(usize),
}

/// What a join's outermost loop runs over.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Start {
    /// It has no such loop.
    Once,
    /// The groups of an index.
    Scan(usize),
    /// The delta of a table, or all of it.
    Table(usize),
}
