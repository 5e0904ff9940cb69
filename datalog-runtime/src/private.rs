//! Everything that generated code uses. Not public API: it changes with the macro, whose version is pinned.

pub use std::clone::Clone;
pub use std::cmp::Ordering;
pub use std::marker::PhantomData;
pub use std::option::Option::{self, None, Some};
pub use std::primitive::{bool as Bool, u32 as Id};
pub use std::result::Result::{self, Err, Ok};
pub use std::sync::{Arc, LazyLock, OnceLock};
pub use std::vec::Vec;

pub use datalog_macros::{compile, define_rules};

pub use crate::column::{FromLiteral, show};
pub use crate::core::aggregate::{
    Collect, Convertible, Count, Extreme, GroupValue, Hashable, Mean, Memo, Sum, Unhashable,
    distinct,
};
pub use crate::core::control::{Event, Lease, Run, lease, tick, tick_with_code};
pub use crate::core::engine::{
    Cells, Compared, Database, Evaluation, Field, Flow, Goal, KeyIndex, Loader, Plan, SharedJoin,
    Sweep, Task, Unclonable, Unlike, greatest, intersection, joined, least, pick,
};
pub use crate::core::halt::Halt;
pub use crate::core::ids::{Dictionary, Same, dictionary, same};
pub use crate::core::storage::{Rows, Set, Stored};
pub use crate::core::thresholds::lower_thresholds;
#[cfg(feature = "files")]
pub use crate::options::files::private as files;
pub use crate::options::queries::{Call, Prepared};
pub use crate::options::semantics::{
    Component, Grounding, Open, Pick, Step, Template, partial, well_founded,
};
#[cfg(feature = "stable-models")]
pub use crate::options::semantics::{Reasoning, Residual, models};
pub use crate::relation::{Comparable, Form, Narrow, One, Wide, relation};

pub mod proof {
    pub use crate::options::proofs::*;
}
