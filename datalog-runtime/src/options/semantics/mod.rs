//! Negation beyond stratification: drivers that steer the stratified programs which the macro makes.
//!
//! The drivers are `#[inline]` so that only programs that use them wait for them to compile.

#![cfg_attr(
    not(feature = "stable-models"),
    allow(
        dead_code,
        reason = "parts of a ground program serve only the search for stable models"
    )
)]

mod atoms;
mod ground;
mod grounding;
mod partial;
#[cfg(feature = "stable-models")]
mod sat;
#[cfg(feature = "stable-models")]
mod stable;
mod sums;
mod well_founded;

use grounding::Grounded;
pub use grounding::{Component, Grounding, Open, Pick, Template};
pub use partial::{Step, partial};
pub use sums::{SumSpec, Weight};
pub use well_founded::{WellFounded, well_founded};
#[cfg(feature = "stable-models")]
pub use {
    sat::Reasoning,
    stable::{Residual, models},
};

use std::sync::Arc;

use crate::core::engine::{Database, Evaluate, Goal};
use crate::core::storage::{Rows, Stored};

fn goal(relations: &[usize]) -> Goal<'_> {
    Goal {
        relations,
        checks_constraints: false,
    }
}

fn ids_of(stored: &Stored<'_>) -> Vec<u32> {
    stored.rows.to_flat(stored.all_columns())
}

/// Gives `relation` the rows in `ids`, end to end.
fn supply(database: &mut Database<'_>, relation: usize, ids: &[u32]) {
    let rows = Rows::from_flat(ids, database.plan.widths[relation].into());
    database.supply(relation, Arc::new(Stored::new(rows)));
}
