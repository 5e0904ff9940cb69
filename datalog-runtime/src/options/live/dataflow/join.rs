//! The join of two indexes. Differential decides which batches meet; this finds their common keys.

use std::cell::RefCell;
use std::iter;
use std::rc::Rc;

use differential_dataflow::AsCollection;
use differential_dataflow::consolidation::consolidate_updates;
use differential_dataflow::operators::arrange::Arranged;
use differential_dataflow::operators::join::{Fresh, JoinTactic, join_with_tactic};
use differential_dataflow::trace::{Cursor, Navigable, TraceReader};

use super::pairs::{Matches, Pairs};
use super::shape::Shaper;
use super::{Diff, Rows, Time, Timed};
use crate::options::live::rows::Row;
use crate::options::live::watch::Outlet;

/// About how many entries of the two indexes are copied out at a time.
const PORTION: usize = 1 << 20;

pub fn join<'scope, T: Time, Left, Right>(
    left: Arranged<'scope, Left>,
    right: Arranged<'scope, Right>,
    shaper: Shaper,
    outlet: Outlet,
) -> Rows<'scope, T>
where
    Left: TraceReader<Batch: Batch<T>, Time = T> + 'static,
    Right: TraceReader<Batch: Batch<T>, Time = T> + 'static,
{
    join_with_tactic(
        left,
        right,
        "Join",
        Tactic(Rc::new(shaper), Rc::new(RefCell::new(outlet))),
    )
    .as_collection()
}

/// An immutable, sorted part of an index.
pub trait Batch<T>:
    Navigable<Cursor: for<'a> Cursor<Key<'a> = &'a Row, Val<'a> = &'a Row, Time = T, Diff = Diff>>
    + 'static
{
}

impl<T, B> Batch<T> for B where
    B: Navigable<
            Cursor: for<'a> Cursor<Key<'a> = &'a Row, Val<'a> = &'a Row, Time = T, Diff = Diff>,
        > + 'static
{
}

struct Tactic(Rc<Shaper>, Rc<RefCell<Outlet>>);

impl<T: Time, Left: Batch<T>, Right: Batch<T>> JoinTactic<T, Left, Right, Timed<T>> for Tactic {
    fn prep(
        &mut self,
        left: Vec<Left>,
        right: Vec<Right>,
        _: Fresh,
        earliest: T,
    ) -> Box<dyn Iterator<Item = Timed<T>>> {
        let (mut left, mut right) = (Reader::new(left), Reader::new(right));
        let shaper = Rc::clone(&self.0);
        let portions = iter::from_fn(move || {
            let mut matches = Matches::default();
            while matches.entries() < PORTION
                && let Some(key) = next_common_key(&mut left, &mut right)
            {
                matches.push(
                    key.clone(),
                    |entries| left.take(&key, earliest, entries),
                    |entries| right.take(&key, earliest, entries),
                );
            }
            (matches.entries() > 0).then(|| Pairs::new(matches, Rc::clone(&shaper)))
        });
        let outlet = Rc::clone(&self.1);
        Box::new(portions.flatten().inspect(move |updates| {
            let mut outlet = outlet.borrow_mut();
            outlet.tick();
            for (row, ..) in updates {
                outlet.pass(row);
            }
        }))
    }
}

fn next_common_key<T: Time>(
    left: &mut Reader<impl Batch<T>>,
    right: &mut Reader<impl Batch<T>>,
) -> Option<Row> {
    let mut key = left.least_key()?.clone();
    loop {
        let found = right.seek(&key)?;
        if *found == key {
            return Some(key);
        }
        key = left.seek(found)?.clone();
    }
}

/// Walks the keys of several batches. Their values are not merged into one order, as nothing needs that.
struct Reader<B: Navigable>(Vec<(B::Cursor, B)>);

impl<B: Navigable> Reader<B> {
    fn new(batches: Vec<B>) -> Self {
        let with_cursor = |batch: B| (batch.cursor(), batch);
        Reader(batches.into_iter().map(with_cursor).collect())
    }
}

impl<T: Time, B> Reader<B>
where
    B: Navigable<
        Cursor: for<'a> Cursor<Key<'a> = &'a Row, Val<'a> = &'a Row, Time = T, Diff = Diff>,
    >,
{
    fn least_key(&self) -> Option<&Row> {
        let keys = self
            .0
            .iter()
            .filter_map(|(cursor, batch)| cursor.get_key(batch));
        keys.min()
    }

    /// The least key that is not before `key`.
    fn seek(&mut self, key: &Row) -> Option<&Row> {
        for (cursor, batch) in &mut self.0 {
            if cursor.get_key(batch).is_some_and(|own| own < key) {
                cursor.seek_key(batch, key);
            }
        }
        self.least_key()
    }

    /// Appends the entries of `key`, and moves past it. No result is from before `earliest`, so
    /// earlier times need not be told apart.
    fn take(&mut self, key: &Row, earliest: T, entries: &mut Timed<T>) {
        let start = entries.len();
        let mut may_cancel = false;
        for (cursor, batch) in &mut self.0 {
            if cursor.get_key(batch) != Some(key) {
                continue;
            }
            while let Some(value) = cursor.get_val(batch) {
                cursor.map_times(batch, |time, diff| {
                    let diff = B::Cursor::owned_diff(diff);
                    may_cancel |= diff < 0;
                    entries.push((
                        value.clone(),
                        B::Cursor::owned_time(time).join(&earliest),
                        diff,
                    ));
                });
                cursor.step_val(batch);
            }
            cursor.step_key(batch);
        }
        if may_cancel && entries.len() > start + 1 {
            let mut own = entries.split_off(start);
            consolidate_updates(&mut own);
            entries.append(&mut own);
        }
    }
}
