//! Everything that generated code uses. Not public API: it changes with the macro, whose version is pinned.

pub use std::clone::Clone;
pub use std::marker::PhantomData;
pub use std::option::Option::{self, None, Some};
pub use std::primitive::bool as Bool;
pub use std::result::Result::{self, Err, Ok};
pub use std::sync::Arc;
pub use std::vec::Vec;

pub use datalog_macros::{compile, define_rules};

pub use crate::aggregate::{
    Collect, Convertible, Count, Extreme, GroupValue, Hashable, Mean, Memo, Sum, Unhashable,
    distinct,
};
pub use crate::column::{Compared, FromLiteral, Same, Unlike, same, show};
pub use crate::control::{Event, Halt, Run};
pub use crate::dictionary::{Dictionary, Survey, dictionary};
pub use crate::engine::{
    Contest, Database, Evaluation, Flow, Goal, IndexSpec, JoinSpec, Plan, Role, Sieve, Start,
    Stratum, Sweep, TableSpec, Task, greatest, joined, least,
};
#[cfg(feature = "files")]
pub use crate::files::private as files;
pub use crate::queries::{Call, Prepared};
pub use crate::relation::{One, same_rows};
pub use crate::semantics::{
    Component, Grounding, Open, Pick, Step, Template, partial, well_founded,
};
#[cfg(feature = "stable-models")]
pub use crate::semantics::{Reasoning, Residual, models};
pub use crate::storage::{ColumnIds, Layout, Rows, Set, Stored, smallest_first};
pub use crate::thresholds::lower_thresholds;

pub mod proof {
    pub use crate::proof::*;
}
