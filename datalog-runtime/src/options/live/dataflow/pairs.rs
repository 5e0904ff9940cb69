//! The rows that a join derives from the entries under its common keys.
//!
//! A join that drops a column of its key derives the same row under many keys. It is a product of two
//! sparse matrices, and is computed as one: a line at a time, adding up counts in an array. So a
//! repeated derivation costs one addition, and only the sums travel on.

use std::mem;
use std::ops::Range;
use std::rc::Rc;

use foldhash::HashMap;

use super::shape::Shaper;
use super::{Diff, Time, Timed};
use crate::options::live::rows::Row;

/// A container is handed on once it has this many updates.
const CONTAINER: usize = 4096;
/// Or once this many pairs have been tried, so that a stop is noticed where none passes.
const MOST_PAIRS: usize = 1 << 20;

pub struct Matches<T> {
    /// Each with the positions of its entries on the left and on the right.
    keys: Vec<(Row, [Range<usize>; 2])>,
    sides: [Timed<T>; 2],
}

impl<T> Default for Matches<T> {
    fn default() -> Self {
        Matches {
            keys: Vec::new(),
            sides: [Vec::new(), Vec::new()],
        }
    }
}

impl<T> Matches<T> {
    pub fn entries(&self) -> usize {
        self.sides[0].len() + self.sides[1].len()
    }

    /// The two functions append the key's entries.
    pub fn push(
        &mut self,
        key: Row,
        fill_left: impl FnOnce(&mut Timed<T>),
        fill_right: impl FnOnce(&mut Timed<T>),
    ) {
        let [left, right] = &mut self.sides;
        let (left_start, right_start) = (left.len(), right.len());
        fill_left(left);
        fill_right(right);
        (self.keys).push((key, [left_start..left.len(), right_start..right.len()]));
    }
}

/// An entry of the smaller side.
struct Line<T> {
    /// What the result reads of the key, the value, and the time. Lines that agree here are added up.
    label: (Row, Row, T),
    diff: Diff,
    key: usize,
}

/// The entries of the larger side, with equal values at equal times numbered alike.
#[derive(Default)]
struct Numbering {
    /// For each entry.
    cells: Vec<(usize, Diff)>,
    /// For each number, an entry that has it.
    examples: Vec<usize>,
    /// For each number. All zero between lines.
    totals: Vec<Diff>,
    touched: Vec<usize>,
}

impl Numbering {
    fn new<T: Time>(entries: &Timed<T>) -> Numbering {
        let mut numbers = HashMap::default();
        let mut examples = Vec::new();
        let cells = entries
            .iter()
            .enumerate()
            .map(|(position, (value, time, diff))| {
                let number = *numbers.entry((value.clone(), *time)).or_insert_with(|| {
                    examples.push(position);
                    examples.len() - 1
                });
                (number, *diff)
            });
        Numbering {
            cells: cells.collect(),
            totals: vec![0; examples.len()],
            examples,
            touched: Vec::new(),
        }
    }

    fn add(&mut self, entries: Range<usize>, factor: Diff) {
        for &(number, diff) in &self.cells[entries] {
            let total = &mut self.totals[number];
            if *total == 0 {
                self.touched.push(number);
            }
            *total += diff * factor;
        }
    }

    /// An entry for each number that was added to, and its total.
    fn drain(&mut self) -> impl Iterator<Item = (usize, Diff)> {
        (self.touched.drain(..))
            .map(|number| (self.examples[number], mem::take(&mut self.totals[number])))
    }
}

pub struct Pairs<T> {
    shaper: Rc<Shaper>,
    keys: Vec<(Row, [Range<usize>; 2])>,
    /// Sorted by label.
    lines: Vec<Line<T>>,
    next_line: usize,
    /// Which side `entries` is: 0 for the left, 1 for the right.
    side: usize,
    entries: Timed<T>,
    /// Made when two lines first agree.
    numbering: Option<Numbering>,
}

impl<T: Time> Pairs<T> {
    pub fn new(Matches { keys, sides }: Matches<T>, shaper: Rc<Shaper>) -> Pairs<T> {
        let [left, right] = sides;
        let (side, smaller, entries) = if left.len() <= right.len() {
            (1, left, right)
        } else {
            (0, right, left)
        };
        let mut lines = Vec::with_capacity(smaller.len());
        let mut smaller = smaller.into_iter();
        for (key, (row, ranges)) in keys.iter().enumerate() {
            let read = shaper.read_of_key(row);
            let own = smaller.by_ref().take(ranges[1 - side].len());
            lines.extend(own.map(|(value, time, diff)| Line {
                label: (read.clone(), value, time),
                diff,
                key,
            }));
        }
        lines.sort_unstable_by(|left, right| left.label.cmp(&right.label));
        Pairs {
            shaper,
            keys,
            lines,
            next_line: 0,
            side,
            entries,
            numbering: None,
        }
    }
}

impl<T: Time> Iterator for Pairs<T> {
    type Item = Timed<T>;

    fn next(&mut self) -> Option<Timed<T>> {
        let mut updates = Vec::new();
        let mut groups = self.lines[self.next_line..].chunk_by(|a, b| a.label == b.label);
        let (first, mut pairs) = (self.next_line, 0);
        while updates.len() < CONTAINER
            && pairs < MOST_PAIRS
            && let Some(group) = groups.next()
        {
            self.next_line += group.len();
            pairs += (group
                .iter()
                .map(|line| self.keys[line.key].1[self.side].len()))
            .sum::<usize>();
            let (_, value, time) = &group[0].label;
            let (key, ranges) = &self.keys[group[0].key];
            let mut derive = |(entry, diff): (usize, Diff)| {
                let (other, other_time, _) = &self.entries[entry];
                let sides = [[key, other, value], [key, value, other]][self.side];
                if diff != 0
                    && let Some(row) = self.shaper.apply(sides)
                {
                    updates.push((row, time.join(other_time), diff));
                }
            };
            if let [line] = group {
                for entry in ranges[self.side].clone() {
                    derive((entry, line.diff * self.entries[entry].2));
                }
            } else {
                let numbering =
                    (self.numbering).get_or_insert_with(|| Numbering::new(&self.entries));
                for line in group {
                    numbering.add(self.keys[line.key].1[self.side].clone(), line.diff);
                }
                numbering.drain().for_each(derive);
            }
        }
        (self.next_line > first).then_some(updates)
    }
}
