//! Drives generated join loops to a fixpoint, one stratum at a time.

mod agenda;
mod arrivals;
mod chosen;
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
mod key_index;
mod lattice_values;
mod loader;
mod log;
mod plan;
mod rule_costs;
mod sink;
mod sweep;
mod task;
mod witness;
mod work;

pub use arrivals::Arrivals;
pub use compared::{Compared, Field, Unclonable, Unlike};
pub use database::{Database, Evaluate, Goal};
pub use evaluation::Evaluation;
pub use flow::Flow;
pub use intersection::intersection;
pub use lattice_values::{greatest, joined, least};
pub use loader::{Cells, Loader, LocalCells, pick};
pub use plan::{Plan, SharedJoin};
pub use sweep::Sweep;
pub use task::Task;
