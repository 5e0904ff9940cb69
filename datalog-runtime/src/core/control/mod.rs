//! Limits, cancellation, progress and profiles.

mod meter;
mod options;
mod profile;
mod run;

pub use meter::{Meter, Metered, tick};
pub use options::{Cancel, Options, Progress};
pub use profile::{Cost, Event, OrderProfile, Profile, Profiler, RelationProfile, RuleProfile};
pub use run::{Run, Spares, Tally};
