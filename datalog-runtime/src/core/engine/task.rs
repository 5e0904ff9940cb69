//! All that a generated join sees: its share of the work, the relations, and a place for its rows.

use std::ops::Range;

use super::cost::BLOCKS_PER_STEP;
use super::indexes::Indexes;
use super::plan::{Order, Rule};
use super::sink::Sink;
use super::witness::Witness;
use super::work::Work;
use crate::Error;
use crate::core::control::{Event, Meter, Metered, Run, Tally};
use crate::core::halt::Halt;
use crate::core::storage::{Groups, Index, Set, Table};
use crate::core::thresholds::threshold;

/// A log this long is freed of duplicates even in the middle of a group.
const SPILL_WEIGHT: usize = 1 << 21;

/// What the threads of one join share.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub rule: &'static Rule,
    pub order: &'static Order,
    pub tally: Tally,
    pub run: &'a Run,
    pub indexes: &'a Indexes,
    pub tables: &'a [Table],
    /// The rows that need not be derived again.
    pub known: &'a Groups,
    pub work: Work<'a>,
    /// A task takes no more work once its log is this long.
    pub pause_weight: usize,
    pub is_parallel: bool,
    pub round: u64,
}

pub struct Task<'a> {
    context: Context<'a>,
    sink: &'a mut Sink,
    claimed: Range<usize>,
    pub(super) meter: Meter,
    /// The steps of `meter` that the budget has been told of.
    reported: u64,
    /// Whether it has stopped, or is about to, so that more threads can join in.
    pub(super) wants_help: bool,
    /// The lattice values that wait to be merged.
    pub(super) offers: usize,
    /// The address and weight of the set that [`unite`](Task::unite) last saw.
    united: (usize, usize),
    pub(super) witness: Option<Box<Witness>>,
}

#[allow(clippy::missing_errors_doc, reason = "only generated code calls these")]
impl<'a> Task<'a> {
    #[inline]
    pub(super) fn new(context: Context<'a>, sink: &'a mut Sink, meter: Meter) -> Task<'a> {
        Task {
            context,
            sink,
            claimed: 0..0,
            meter,
            reported: meter.steps(),
            wants_help: false,
            offers: 0,
            united: (0, 0),
            witness: None,
        }
    }

    #[inline]
    pub(super) fn close(&mut self) {
        self.sink.close(self.context.known);
        self.report_steps();
    }

    #[inline]
    fn report_steps(&mut self) {
        self.meter.charge(std::mem::take(&mut self.sink.steps));
        let steps = self.meter.steps();
        (self.context.work.budget).spend(steps - std::mem::replace(&mut self.reported, steps));
    }

    /// By its place among those of the running order.
    #[must_use]
    pub fn index_at(&self, place: usize) -> &'a Index {
        self.context.indexes.get(self.context.order.indexes[place])
    }

    #[must_use]
    pub fn table_at(&self, place: usize) -> &'a Table {
        self.table(self.context.order.tables[place])
    }

    #[inline]
    #[must_use]
    pub fn table(&self, number: usize) -> &'a Table {
        &self.context.tables[number]
    }

    /// Counted from 1, where rounds are simultaneous.
    #[must_use]
    pub fn round(&self) -> u64 {
        self.context.round
    }

    /// The next group of the outermost loop. Its set is not empty.
    #[inline(never)]
    pub fn group<const KEY: usize>(&mut self) -> Option<([u32; KEY], Set<'a>)> {
        loop {
            let Some(place) = self.claimed.next() else {
                if self.wants_help
                    || self.context.work.budget.is_spent()
                    || self.sink.log.weight() + self.offers >= self.context.pause_weight
                {
                    return None;
                }
                self.claimed = self.context.work.cursor.claim()?;
                continue;
            };
            let (slot, set) = self.context.work.source.at(place);
            if !set.is_empty() {
                return Some((self.context.work.keys.key(slot), set));
            }
        }
    }

    /// Fails where the join is sure to add so many rows, and that is too many.
    pub(super) fn expect_rows(&self, rows: u64) -> Result<(), Halt> {
        self.context.tally.expect(rows, self.context.run)
    }

    #[inline]
    pub fn insert<const KEY: usize>(&mut self, key: [u32; KEY], id: u32) {
        self.sink.insert(self.context.known, key, id);
    }

    #[inline]
    pub fn extend<const KEY: usize>(&mut self, key: [u32; KEY], set: Set<'_>) {
        self.meter.charge(set.weight() / BLOCKS_PER_STEP);
        self.sink.extend(self.context.known, key, set);
    }

    #[inline]
    pub fn extend_filtered<const KEY: usize>(
        &mut self,
        key: [u32; KEY],
        within: &[Set<'_>],
        without: &[Set<'_>],
    ) {
        let least = within.iter().map(|set| set.weight()).min();
        self.meter.charge(1 + least.unwrap_or(0));
        self.sink
            .extend_filtered(self.context.known, key, within, without);
    }

    /// [`extend`](Task::extend) for an equivalence. Once a set is in one class, any member stands for it.
    pub fn unite(&mut self, key: [u32; 1], set: Set<'a>) {
        let identity = (set.address(), set.weight());
        if std::mem::replace(&mut self.united, identity) != identity {
            self.extend(key, set);
        } else if let Some(member) = set.into_iter().next() {
            self.insert(key, member);
        }
    }

    /// Whether a constraint's join should go on with the value that `show` prints for the variable of this `level`.
    #[inline]
    pub fn admits(&mut self, level: usize, show: impl FnOnce() -> String) -> bool {
        self.witness
            .as_mut()
            .is_none_or(|witness| witness.admits(level, show))
    }

    /// The first violation ends the join. In the search for the least, it gives the level to go on from.
    #[cold]
    pub fn violate(
        &mut self,
        message: Option<&'static str>,
        witness: &[(&'static str, String)],
        levels: usize,
    ) -> Result<usize, Halt> {
        let origin = self.context.rule.origin;
        let error = Error::Violated {
            constraint: origin.text,
            message,
            file: origin.file,
            line: origin.line,
            witness: witness.to_vec(),
        };
        if let Some(least) = &mut self.witness {
            return Ok(least.improve(error));
        }
        self.witness = Some(Box::new(Witness::new(error, levels)));
        Err(Halt::Violated)
    }
}

impl Metered for Task<'_> {
    #[inline]
    fn meter(&mut self) -> &mut Meter {
        &mut self.meter
    }

    #[inline]
    fn run(&self) -> &Run {
        self.context.run
    }

    #[cold]
    fn look_around(&mut self) -> Result<(), Halt> {
        self.report_steps();
        let Context {
            rule,
            tally,
            run,
            known,
            work,
            is_parallel,
            ..
        } = self.context;
        self.wants_help |= work.cursor.wants_help(&mut self.meter, is_parallel)?;
        let spills = self.sink.log.weight() > threshold(SPILL_WEIGHT)
            || tally.expect(self.sink.most_rows(), run).is_err();
        if spills {
            run.note(Event::Spilled);
            let rows = self.sink.spill(known, &|| run.check(&rule.origin))?;
            self.expect_rows(rows)?;
        }
        self.sink.weigh(run, spills);
        run.check(&rule.origin)?;
        let place = self.claimed.start.saturating_sub(1);
        work.budget.note_busy(work.source.at(place).0);
        if work.budget.is_far_outrun() {
            work.budget.drop_group(place);
            return Err(Halt::OverBudget);
        }
        Ok(())
    }
}
