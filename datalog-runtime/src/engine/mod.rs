//! Drives generated join loops to a fixpoint, one stratum at a time.

mod database;
mod equivalence;
mod evaluation;
mod flow;
mod frontier;
mod indexes;
mod join;
mod ledger;
mod log;
mod merged;
mod plan;
mod sieve;
mod sink;
mod sweep;
mod task;
mod work;

pub use database::{Database, Goal};
pub use evaluation::Evaluation;
pub use flow::Flow;
pub use merged::{greatest, joined, least};
pub use plan::{Contest, IndexSpec, JoinSpec, Plan, Role, Start, Stratum, TableSpec};
pub use sieve::{Digests, Sieve};
pub use sweep::Sweep;
pub use task::Task;
