//! Everything that generated code uses. Not public API: it changes with the macro, whose version is pinned.

pub use std::clone::Clone;
pub use std::cmp::Ordering;
pub use std::marker::PhantomData;
pub use std::option::Option::{self, None, Some};
pub use std::primitive::{bool as Bool, u32 as Id};
pub use std::result::Result::{self, Err, Ok};
pub use std::sync::{Arc, LazyLock, OnceLock};
pub use std::vec::Vec;

#[cfg(feature = "souffle")]
pub use datalog_macros::compile_souffle;
pub use datalog_macros::{compile, define_rules};

pub use crate::column::{
    FromLiteral, Item, Referenced, SharedColumn, SharedParameter, Unrelated, items, show,
};
pub use crate::core::aggregate::{
    Collect, Convertible, Count, Extreme, GroupValue, Hashable, Mean, MeanOfWrappers, Memo, Sum,
    SumOfOthers, Unhashable, distinct, gather, or_none,
};
pub use crate::core::control::{Event, Lease, Run, lease, tick, tick_with_code};
pub use crate::core::engine::{
    Cells, Compared, Database, Evaluation, Field, Flow, Goal, Loader, LocalCells, Plan, SharedJoin,
    Sweep, Task, Unclonable, Unlike, greatest, intersection, joined, least, pick,
};
pub use crate::core::halt::Halt;
pub use crate::core::ids::{Dictionary, Same, dictionary, same};
pub use crate::core::storage::{Rows, Set, Stored};
pub use crate::core::threads::alone;
pub use crate::core::thresholds::lower_thresholds;
pub use crate::lattice::{NoSet, OrderOf};
#[cfg(feature = "files")]
pub use crate::options::files::private as files;
pub use crate::options::queries::{Call, Prepared};
pub use crate::options::semantics::{
    Component, Grounding, Open, Pick, Step, SumSpec, Template, Weight, partial, well_founded,
};
#[cfg(feature = "stable-models")]
pub use crate::options::semantics::{Reasoning, Residual, models};
#[cfg(feature = "souffle")]
pub use crate::options::souffle::private as souffle;
pub use crate::relation::{Comparable, Form, Narrow, One, Wide, relation};

pub mod proof {
    pub use crate::options::proofs::*;
}

/// Fetching shared rules implements this for a type that stands for their `include` line.
#[diagnostic::on_unimplemented(
    message = "this path names no shared rules",
    label = "not found",
    note = "define them with `datalog_rules! {{ pub name {{ ... }} }}`",
    note = "give the path as for a `use`, such as `crate::rules::name`; from another module or crate, they must be `pub`"
)]
pub trait Included {}
