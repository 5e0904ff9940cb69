//! The well-founded model of a program.

use super::{Evaluate, Grounded, Grounding, supply};
use crate::Error;
use crate::core::control::Run;
use crate::core::engine::Database;

/// The model of a program with `#![semantics(well_founded)]`.
///
/// No row is in both parts, and a row that is in neither is false.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct WellFounded<Model> {
    /// The rows that are true.
    pub certain: Model,
    /// The rows that the rules make neither true nor false.
    pub undefined: Model,
}

/// Gives two databases, for the outputs to be read from.
///
/// # Errors
///
/// Where a rule fails, a constraint is certainly violated, or the run is stopped.
#[inline]
pub fn well_founded<'a>(
    grounding: &'static Grounding,
    database: Database<'a>,
    run: &Run,
    evaluate: &Evaluate<'_, 'a>,
) -> Result<WellFounded<Database<'a>>, Error> {
    let grounded = Grounded::new(grounding, database, run, evaluate, |_, _, _| Ok(()))?;
    let mut undefined = grounded.showing(|open| open.undefined);
    for &output in grounding.settled_outputs {
        supply(&mut undefined, output, &[]);
    }
    Ok(WellFounded {
        certain: grounded.showing(|open| open.certain),
        undefined,
    })
}
