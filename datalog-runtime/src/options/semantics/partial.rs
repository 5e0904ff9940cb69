//! The partial semantics: each round replaces the last, until one comes back.

use std::sync::Arc;

use foldhash::HashMap;

use super::{Evaluate, goal, ids_of, supply};
use crate::Error;
use crate::core::control::Run;
use crate::core::engine::{Database, Goal};
use crate::core::halt::Halt;
use crate::core::storage::Stored;

/// A relation that rules derive.
pub struct Step {
    /// Holds the last round.
    pub relation: usize,
    /// What the rules derive from it.
    pub next: usize,
    /// For an input, where its given rows are kept.
    pub given: Option<usize>,
    pub is_equivalence: bool,
}

/// Leaves the fixpoint in `database`.
///
/// # Errors
///
/// Where there is none, a rule fails, it violates a constraint, or the run is stopped.
#[inline]
pub fn partial<'a>(
    steps: &[Step],
    outputs: &[usize],
    database: &mut Database<'a>,
    run: &Run,
    evaluate: &Evaluate<'_, 'a>,
) -> Result<(), Error> {
    let origin = &database.plan.origin;
    let (relations, next): (Vec<usize>, Vec<usize>) =
        steps.iter().map(|it| (it.relation, it.next)).unzip();
    let mut first = database.clone();
    evaluate(&mut first, &goal(&relations))?;
    for step in steps {
        step.keep(first.get(step.relation), database);
        if let Some(given) = step.given {
            database.supply(given, first.get(step.relation));
        }
    }
    let is_same =
        |a: &Database<'a>, b: &Database<'a>| run.within(origin, || is_same_state(&relations, a, b));

    // Brent's method: a landmark that waits twice as long at each stop ends up inside any cycle,
    // for long enough to be met again.
    let (mut landmark, mut distance, mut patience) = (database.clone(), 0, 1);
    loop {
        let last = database.clone();
        let mut round = database.clone();
        evaluate(&mut round, &goal(&next))?;
        for step in steps {
            step.keep(round.get(step.next), database);
        }
        distance += 1;
        if is_same(database, &last)? {
            break;
        } else if distance > 1 && is_same(database, &landmark)? {
            return Err(Error::NoFixpoint { length: distance });
        } else if distance == patience {
            (landmark, distance, patience) = (database.clone(), 0, 2 * patience);
        }
    }
    let everything = Goal {
        relations: outputs,
        checks_constraints: true,
    };
    evaluate(database, &everything)
}

impl Step {
    /// The classes of an equivalence get their least member for a leader, so that equal ones have equal rows.
    #[inline]
    fn keep<'a>(&self, rows: Arc<Stored<'a>>, database: &mut Database<'a>) {
        if !self.is_equivalence {
            return database.supply(self.relation, rows);
        }
        let mut ids = ids_of(&rows);
        let mut least = HashMap::<u32, u32>::default();
        for &[member, leader] in ids.as_chunks().0 {
            let least = least.entry(leader).or_insert(member);
            *least = member.min(*least);
        }
        for [_, leader] in ids.as_chunks_mut().0 {
            *leader = least[leader];
        }
        supply(database, self.relation, &ids);
    }
}

#[inline]
fn is_same_state(relations: &[usize], a: &Database<'_>, b: &Database<'_>) -> Result<bool, Halt> {
    let mut comparisons = Vec::new();
    for &relation in relations {
        let (a, b) = (a.get(relation), b.get(relation));
        let (layout, index) = b.whole_index()?;
        if a.whole_index()?.1.row_count() != index.row_count() {
            return Ok(false);
        }
        comparisons.push((a, layout, index));
    }
    Ok(comparisons.iter().all(|(stored, layout, index)| {
        let has = |row: &[u32]| {
            let (key, last) = row.split_at(layout.key_width);
            index.at(index.keys().find(key)).contains(last[0])
        };
        let mut has_all = true;
        stored.rows.read(layout.columns, &mut |batch| {
            has_all = has_all && batch.chunks_exact(layout.columns.len()).all(has);
        });
        has_all
    }))
}
