//! All that a generated join sees: its share of the work, the relations, and a place for its rows.

use std::ops::Range;

use super::JoinSpec;
use super::indexes::Indexes;
use super::sink::Sink;
use super::work::Work;
use crate::Error;
use crate::core::control::{Event, Meter, Metered, Run};
use crate::core::halt::Halt;
use crate::core::storage::{Groups, Index, Set, Table};
use crate::core::thresholds::threshold;

/// A log this long is freed of duplicates even in the middle of a group.
const SPILL_WEIGHT: usize = 1 << 21;

/// What the threads of one join share.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub spec: &'static JoinSpec,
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
    /// Whether it has stopped, or is about to, so that more threads can join in.
    pub(super) wants_help: bool,
    /// The lattice values that wait to be merged.
    pub(super) offers: usize,
    /// The address and weight of the set that [`unite`](Task::unite) last saw.
    united: (usize, usize),
    pub(super) violation: Option<Box<Error>>,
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
            wants_help: false,
            offers: 0,
            united: (0, 0),
            violation: None,
        }
    }

    #[inline]
    pub(super) fn close(&mut self) {
        self.sink.close(self.context.known);
    }

    #[must_use]
    pub fn index_at(&self, number: usize) -> &'a Index {
        self.context.indexes.get(number)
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
        if self.context.spec.counts && self.context.run.would_pass(rows) {
            Err(Halt::RowLimit)
        } else {
            Ok(())
        }
    }

    #[inline]
    pub fn insert<const KEY: usize>(&mut self, key: [u32; KEY], id: u32) {
        self.sink.insert(self.context.known, key, id);
    }

    #[inline]
    pub fn extend<const KEY: usize>(&mut self, key: [u32; KEY], set: Set<'_>) {
        self.sink.extend(self.context.known, key, set);
    }

    #[inline]
    pub fn extend_filtered<const KEY: usize>(
        &mut self,
        key: [u32; KEY],
        within: &[Set<'_>],
        without: &[Set<'_>],
    ) {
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

    /// Ends the join of a constraint.
    #[cold]
    pub fn violate(
        &mut self,
        message: Option<&'static str>,
        witness: &[(&'static str, String)],
    ) -> Result<(), Halt> {
        let origin = self.context.spec.origin;
        let (constraint, witness) = (origin.text, witness.to_vec());
        self.violation = Some(Box::new(Error::Violated {
            constraint,
            message,
            file: origin.file,
            line: origin.line,
            witness,
        }));
        Err(Halt::Violated)
    }
}

impl Metered for Task<'_> {
    #[inline]
    fn meter(&mut self) -> &mut Meter {
        &mut self.meter
    }

    #[cold]
    fn look_around(&mut self) -> Result<(), Halt> {
        let Context {
            spec,
            run,
            known,
            work,
            is_parallel,
            ..
        } = self.context;
        self.wants_help |= work.cursor.wants_help(&mut self.meter, is_parallel)?;
        if self.sink.log.weight() > threshold(SPILL_WEIGHT)
            || spec.counts && run.would_pass(self.sink.most_rows())
        {
            run.note(Event::Spilled);
            let rows = self.sink.spill(known, &|| run.check(&spec.origin))?;
            self.expect_rows(rows)?;
        }
        run.check(&spec.origin)
    }
}
