//! Live updates and clusters: what a program with `#![incremental]` runs on.
//!
//! Such a program has the methods `live()` and `live_on(cluster)`. Both return a struct with an
//! [`Input`] for each input relation, whose `commit()` returns a [`Change`] for each output.

// Differential's operators are slow to compile, so they are instantiated once, here, over one row
// type. Generated code supplies a plan as data, and the Rust code of the rules.
mod change;
mod cluster;
mod code;
mod codec;
mod dataflow;
mod input;
mod parameters;
mod plan;
mod rows;
mod session;
mod stop;
mod watch;
mod workers;

pub use change::Change;
pub use cluster::Cluster;
pub use input::Input;
pub use rows::LiveColumn;
/// The version of `timely` whose `Config` describes a [`Cluster`].
pub use timely;

/// What generated code uses.
#[doc(hidden)]
pub mod __private {
    pub use super::cluster::local_cluster;
    pub use super::code::{Best, Call, Code, Parameter, copy_parameter, witness};
    pub use super::codec::{Codec, Slot};
    pub use super::parameters::{Digest, Opaque};
    pub use super::plan::{Node, Operand, Plan, Shape, Stage, Test};
    pub use super::rows::{Row, Value};
    pub use super::session::Session;
    pub use super::workers::Job;
}
