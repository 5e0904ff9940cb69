//! Limits, cancellation, progress and profiles.

mod heartbeat;
mod memory;
mod meter;
mod options;
mod profile;
mod run;

pub use memory::Lease;
pub use meter::{Meter, Metered, lease, tick, tick_with_code};
pub use options::{Cancel, Options, Progress};
pub use profile::{Cost, Event, OrderProfile, Profile, Profiler, RelationProfile, RuleProfile};
pub use run::{Run, Series, Tally};
