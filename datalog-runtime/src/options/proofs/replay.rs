//! Runs the replay of a program.

use super::{Kind, ProgramSpec};
use crate::Error;
use crate::core::control::Run;
use crate::core::engine::{Database, Evaluate, Goal};

/// Afterwards the database has the model too.
///
/// # Errors
///
/// Those of a run.
#[inline]
pub fn replay<'a>(
    spec: &ProgramSpec,
    database: &mut Database<'a>,
    run: &Run,
    evaluate: &Evaluate<'_, 'a>,
) -> Result<(), Error> {
    let relations = || spec.relations.iter();
    // Rules that are not monotone in a lattice may replay to other rows, and only a plain run counts rows.
    let replays_to_model = !run.counts_rows()
        && !relations().any(|it| matches!(it.kind, Kind::Extreme | Kind::Joined));
    let mut wanted: Vec<usize> = relations()
        .flat_map(|it| [Some(it.rows), it.steps])
        .flatten()
        .collect();
    if !replays_to_model {
        wanted.extend(relations().map(|it| it.original));
    }
    evaluate(
        database,
        &Goal {
            relations: &wanted,
            checks_constraints: true,
        },
    )?;
    for relation in relations().filter(|_| replays_to_model) {
        database.supply(relation.original, database.get(relation.rows));
    }
    Ok(())
}
