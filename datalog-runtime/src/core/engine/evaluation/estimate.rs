//! Estimates what an order costs, by running it on a sample of its groups.
//!
//! A sample sees what no statistics of single relations can: skew, correlated columns and the user's own filters.

#![allow(
    clippy::cast_precision_loss,
    clippy::cast_sign_loss,
    reason = "these are estimates"
)]

use super::execute::{Input, Job};
use super::{Code, Evaluation};
use crate::Error;
use crate::core::control::{Cost, Meter};
use crate::core::engine::join::run_alone;
use crate::core::engine::sink::Sink;
use crate::core::engine::work::{Budget, Cursor, Source};
use crate::core::storage::{Groups, Set};
use crate::core::thresholds::threshold;

/// To set a join up for one group costs about this many steps.
const SETUP: u64 = 64;
/// Of a set that an order takes apart, it is given a piece of this weight at most.
pub const PIECE: usize = 16;
/// A group that is not finished is taken to cost this many times what it was allowed.
const UNFINISHED: u64 = 4;

impl Evaluation<'_, '_> {
    /// The steps that a prepared job would take over `input`. It takes about `effort` to find out,
    /// and drops a group after `patience` steps.
    /// A set is taken to arrive in `waves` deltas for each of its blocks, and in one at least.
    pub(super) fn estimate(
        &self,
        code: Code<'_>,
        job: Job,
        (input, waves): (&Input<'_>, f64),
        (effort, patience): (u64, u64),
        sink: &mut Sink,
    ) -> Result<u64, Error> {
        let source = input.source.unwrap_or_else(|| self.source(job.order));
        if let Source::Once = source {
            return self.measure(code, job, source, patience, sink);
        }
        let len = input.places.len();
        // Any first few of this sequence are spread evenly, and none comes twice.
        let mut stride = (len as f64 * 0.618) as usize;
        while len > 0 && greatest_common_divisor(stride, len) != 1 {
            stride += 1;
        }
        // The first group stands for itself alone: it may be the very one that stopped the join.
        let (mut spent, mut first, mut total, mut sampled, mut offset) = (0, 0.0, 0.0, 0, 0);
        while sampled < len && spent < effort {
            let (slot, set) = source.at(input.places.start + offset);
            (sampled, offset, spent) = (sampled + 1, (offset + stride) % len, spent + 1);
            if !set.is_empty() {
                let weight = set.weight() as f64;
                let deltas = (weight * waves).max(1.0);
                let most = if job.order.splits {
                    threshold(PIECE)
                } else {
                    usize::MAX
                };
                let (piece, pieces) =
                    piece_of(set, ((weight / deltas).ceil() as usize).min(most), offset);
                let steps =
                    self.measure(code, job, Source::Pieces(&[(slot, piece)]), patience, sink)?;
                total += steps as f64
                    * if job.order.splits {
                        pieces as f64
                    } else {
                        deltas
                    };
                spent += steps + SETUP;
            }
            if sampled == 1 {
                (first, total, spent) = (total, 0.0, 0);
            }
        }
        Ok((first + total * (len.max(1) - 1) as f64 / (sampled.max(2) - 1) as f64) as u64)
    }

    /// What it derives is dropped, except for the values of a lattice, which are merged with the next.
    fn measure(
        &self,
        code: Code<'_>,
        job: Job,
        source: Source<'_>,
        effort: u64,
        sink: &mut Sink,
    ) -> Result<u64, Error> {
        let (cursor, budget) = (Cursor::new(0..source.len()), Budget::new(effort, effort));
        let nothing = Groups::new(1);
        let context = self.context(job, (source, &cursor, &budget), &nothing);
        run_alone(code.of(job.order), context, sink, &mut Meter::new(self.run))?;
        sink.clear();
        let steps = budget.spent();
        let cost = Cost {
            steps,
            ..Cost::default()
        };
        self.run
            .record(|profile| profile.add(&job.rule.origin, cost));
        Ok(steps * budget.first_dropped().map_or(1, |_| UNFINISHED))
    }
}

/// One of the pieces of `set`, picked by `chance`, and their number.
fn piece_of(set: Set<'_>, weight: usize, chance: usize) -> (Set<'_>, usize) {
    let mut pieces = Vec::new();
    set.split(weight, |piece| pieces.push(piece));
    (pieces[chance % pieces.len()], pieces.len())
}

fn greatest_common_divisor(a: usize, b: usize) -> usize {
    if b == 0 {
        a
    } else {
        greatest_common_divisor(b, a % b)
    }
}
