//! Drives generated join loops to a fixpoint, one stratum at a time.

mod compared;
mod cost;
mod database;
mod equivalence;
mod evaluation;
mod flow;
mod frontier;
mod indexes;
mod intersection;
mod join;
mod lattice_values;
mod log;
mod pattern_index;
mod plan;
mod rule_costs;
mod sink;
mod sweep;
mod task;
mod work;

pub use compared::{Compared, Unlike};
pub use database::{Database, Goal};
pub use evaluation::Evaluation;
pub use flow::Flow;
pub use intersection::intersection;
pub use lattice_values::{greatest, joined, least};
pub use pattern_index::PatternIndex;
pub use plan::Plan;
pub use sweep::Sweep;
pub use task::Task;
