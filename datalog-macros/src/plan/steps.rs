//! A join as a nest of steps. Each step runs all that follow it, once for every way in which it holds.

use std::cmp::Ordering;
use std::rc::Rc;

use proc_macro2::Span;
use syn::{Expr, Type};

use super::DomainId;
use super::order::Fork;
use crate::program::{
    AggregateFunction, Atom, Code, Pattern, RelationId, Source, Variable, VariableId,
};

/// A join in one order.
pub struct Join {
    pub source: Source,
    pub start: Start,
    /// The key of each group that `start` yields. `None` is not needed.
    pub key: Vec<Option<VariableId>>,
    pub steps: Vec<Step>,
    pub end: End,
    pub scope: Scope,
    /// Whether its rows are the user's, and not inputs or a helper's.
    pub counts: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Start {
    Once,
    /// The groups of an index. Here and below, each group's set is [`SetId::START`].
    Scan(usize),
    /// What a table has gained, or all of it.
    Table(usize),
    /// Each row of the stratum's table, whose last id is bound to this variable.
    Sweep(VariableId),
    /// What each key of the stratum's table has gained, in a flow.
    Flow,
}

/// What a join has gathered, nested bodies included.
#[derive(Default)]
pub struct Scope {
    pub variables: Vec<Variable>,
    /// By variable.
    pub bindings: Vec<Binding>,
    pub constants: Vec<Constant>,
    pub sets: usize,
    pub indexes: Vec<usize>,
    pub tables: Vec<usize>,
    /// Each with its table.
    pub directories: Vec<(usize, usize)>,
    /// The finished relations that must have a row.
    pub needs: Vec<RelationId>,
    /// The atoms in the order they are read, for people.
    pub visits: Vec<Visit>,
    /// How often it reads a derived relation in another arrangement than its own.
    pub rearranged: usize,
    /// Whether it reads the input rows of a derived relation.
    pub loads_input: bool,
    /// The loops for which it had a choice.
    pub forks: Vec<Fork>,
    /// The loops over an atom that shares no variable with those before it.
    pub products: usize,
    /// The key indexes that it reads.
    pub seeks: Vec<usize>,
}

#[derive(Clone, Copy, Default)]
pub struct Binding {
    /// Where the variable stands in some column.
    pub domain: Option<DomainId>,
    /// Whether it holds a Rust value and not an id.
    pub is_value: bool,
}

pub struct Constant {
    pub expr: Rc<Expr>,
    pub domain: DomainId,
    /// Whether a row will hold it, so that it needs an id.
    pub is_stored: bool,
}

pub struct Visit {
    pub atom: Atom,
    pub is_negated: bool,
    /// Whether all its variables are bound already.
    pub is_test: bool,
    /// The columns that it is looked up by.
    pub key: Vec<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct SetId(pub usize);

impl SetId {
    pub const START: SetId = SetId(0);
}

/// Something with an id.
#[derive(Clone, Copy)]
pub enum Operand {
    Variable(VariableId, Span),
    Constant(usize),
    /// The one column of a relation that has none.
    Zero,
}

#[derive(Clone, Copy)]
pub enum Store {
    Index(usize),
    Table(usize),
    /// The slots of a table whose keys match in part.
    Directory {
        table: usize,
        directory: usize,
    },
    /// An index with this many values in a row, which gives a list of rows and not a set.
    Rows {
        index: usize,
        width: usize,
    },
}

/// The ids in all of `within`, of which there is at least one, and in none of the rest.
#[derive(Default)]
pub struct Sets {
    pub within: Vec<SetId>,
    /// Projections of atoms that come later. They only narrow the search.
    pub narrowing: Vec<SetId>,
    pub without: Vec<SetId>,
    pub except: Vec<Operand>,
}

pub enum Step {
    /// Fetches the set under a key. Where `is_required`, it holds only if the set is not empty.
    Lookup {
        set: SetId,
        store: Store,
        key: Vec<Operand>,
        is_required: bool,
    },
    Seek(Box<Seek>),
    /// Loops over the distinct bindings of `variables` that any of `branches` gives.
    Union {
        variables: Vec<VariableId>,
        branches: Vec<Vec<Step>>,
    },
    /// Inside a [`Seek`], loops over the rows of a log that it has not indexed yet.
    Logged {
        table: usize,
        key: Vec<Option<VariableId>>,
    },
    /// Whether the set has `member`, or with none, any member at all.
    Test {
        set: SetId,
        member: Option<Operand>,
        holds: bool,
    },
    Each {
        variable: VariableId,
        sets: Sets,
    },
    /// Loops over what [`Store::Rows`] gave.
    Rows {
        rows: SetId,
        values: Vec<Option<VariableId>>,
    },
    /// Loops over the groups at what [`Store::Directory`] gave.
    Groups {
        table: usize,
        slots: SetId,
        key: Vec<Option<VariableId>>,
        set: SetId,
    },
    /// The pair that a numbering has given `id` to.
    Numbered {
        store: Store,
        id: Operand,
        key: Vec<Option<VariableId>>,
    },
    /// The value of a growing lattice under a key, if it has one.
    LatticeValue {
        table: usize,
        key: Vec<Operand>,
        variable: VariableId,
    },
    SameId {
        variable: VariableId,
        other: Operand,
    },
    Equality {
        left: VariableId,
        right: VariableId,
        is_equal: bool,
        span: Span,
    },
    Copy {
        from: VariableId,
        to: VariableId,
    },
    Condition(Code),
    /// `is_new` says for each binding of the pattern whether it binds or compares.
    Bind {
        pattern: Pattern,
        is_new: Vec<bool>,
        values: Values,
        span: Span,
    },
    Facts {
        variables: Vec<VariableId>,
        rows: Vec<Vec<Rc<Expr>>>,
    },
    /// In a constraint, where the search for the least witness decides whether to go on with this variable's id.
    Witness {
        level: usize,
        variable: VariableId,
    },
    /// Runs `steps` up to their first success, and holds if there is one, or with `is_negated` if there is none.
    Search {
        steps: Vec<Step>,
        is_negated: bool,
        /// Which of the stratum's verdicts has the outcome, where that is always the same.
        verdict: Option<usize>,
    },
}

/// Loops over those bindings of some atoms that a key index finds. The literal that gave the key still follows.
pub struct Seek {
    /// Among the key indexes of its stratum.
    pub number: usize,
    /// There is an index for each binding of these.
    pub group: Vec<VariableId>,
    /// They give the rows to index.
    pub steps: Vec<Step>,
    /// The log that they start from, if the rows grow.
    pub log: Option<usize>,
    /// A row. An ordered index is sorted by the first.
    pub variables: Vec<VariableId>,
    pub key: Key,
    /// Inside `min` or `max` of the first variable, it goes up or down and stops at the first success.
    pub extreme: Option<Ordering>,
}

/// "Inner" is what the indexed rows give, and "outer" what is bound already.
pub enum Key {
    Equal {
        inner: Side,
        outer: Side,
    },
    /// Those variables of the pattern that are bound must equal what it finds in `inner`.
    Pattern {
        inner: Side,
        pattern: Pattern,
        is_bound: Vec<bool>,
    },
    Ordered(Vec<Limit>),
}

pub struct Limit {
    /// Where the inner variable must lie, as seen from `outer`.
    pub side: Ordering,
    pub is_closed: bool,
    pub outer: Side,
}

#[derive(Clone)]
pub enum Side {
    Variable(VariableId, Span),
    /// With the type that a `let` states.
    Code(Code, Option<Rc<Type>>),
}

pub enum Values {
    Let(Code),
    Match(VariableId),
    For { values: Code, is_distinct: bool },
    Aggregate { fold: Box<Fold>, is_distinct: bool },
}

pub struct Fold {
    pub function: AggregateFunction,
    pub is_optional: bool,
    pub argument: Option<Code>,
    pub group: Vec<VariableId>,
    /// Those of `group` whose equivalence class alone matters, each with the index of its leader.
    pub classes: Vec<(VariableId, usize)>,
    pub steps: Vec<Step>,
    /// Which of the stratum's memos has its results.
    pub memo: usize,
}

pub enum End {
    Insert {
        table: usize,
        key: Vec<Operand>,
        last: Operand,
    },
    /// A set at a time.
    Extend {
        table: usize,
        key: Vec<Operand>,
        sets: Sets,
    },
    Offer {
        table: usize,
        key: Vec<Operand>,
        value: Operand,
    },
    Violate {
        message: Option<String>,
        witness: Vec<VariableId>,
    },
}

impl Start {
    /// Whether it shares one closure with the other recursive joins of its stratum.
    pub fn is_fused(self) -> bool {
        matches!(self, Start::Sweep(_) | Start::Flow)
    }
}

impl Step {
    /// The variables that it reads from stored rows.
    pub fn stored_variables(&self) -> Vec<VariableId> {
        match self {
            Step::Each { variable, .. } => vec![*variable],
            Step::Rows {
                values: targets, ..
            }
            | Step::Groups { key: targets, .. }
            | Step::Numbered { key: targets, .. } => targets.iter().flatten().copied().collect(),
            Step::Seek(seek) => seek.variables.clone(),
            Step::Union { variables, .. } => variables.clone(),
            _ => Vec::new(),
        }
    }

    /// Whether it is a loop over stored rows.
    pub fn is_loop(&self) -> bool {
        matches!(
            self,
            Step::Each { .. }
                | Step::Rows { .. }
                | Step::Groups { .. }
                | Step::Seek(_)
                | Step::Union { .. }
        )
    }
}

impl Sets {
    /// The set that is all there is to it, if there is one.
    pub fn only(&self) -> Option<SetId> {
        let is_plain =
            self.narrowing.is_empty() && self.without.is_empty() && self.except.is_empty();
        self.within
            .first()
            .copied()
            .filter(|_| is_plain && self.within.len() == 1)
    }
}

impl Operand {
    pub fn variable(self) -> Option<VariableId> {
        match self {
            Operand::Variable(variable, _) => Some(variable),
            Operand::Constant(_) | Operand::Zero => None,
        }
    }
}

impl End {
    pub fn table(&self) -> Option<usize> {
        match self {
            End::Insert { table, .. } | End::Extend { table, .. } | End::Offer { table, .. } => {
                Some(*table)
            }
            End::Violate { .. } => None,
        }
    }
}

impl Join {
    /// The variable with which it loops over the members of its first set, if it does.
    pub fn scattered(&self) -> Option<VariableId> {
        self.steps.iter().find_map(|step| match step {
            Step::Each { variable, sets } if sets.within.contains(&SetId::START) => Some(*variable),
            _ => None,
        })
    }
}
