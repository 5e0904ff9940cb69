//! How the dataflow calls the Rust code of the rules.

use std::cmp;
use std::iter;

use super::codec::Codec;
use super::dataflow::Diff;
use super::rows::{Row, Value, stable_hash};
use super::watch::Outlet;
use crate::Lattice;

/// Implemented for the program's struct, whose parameters the code may read.
pub trait Code: Send + Sync + 'static {
    fn run(&self, site: usize, call: &mut Call<'_>);
}

pub struct Call<'a> {
    /// For a reduction, the key.
    pub row: &'a Row,
    /// For a reduction, the values under the key, and how often each occurs.
    pub(super) members: &'a [(&'a Row, Diff)],
    pub(super) emitted: &'a mut Vec<Row>,
    pub(super) outlet: &'a mut Outlet,
}

impl<'a> Call<'a> {
    #[inline]
    pub fn emit<const N: usize>(&mut self, values: [Value; N]) {
        let row = Row::new(values);
        self.outlet.pass(&row);
        self.emitted.push(row);
    }

    /// Every iteration of a generator calls this.
    #[inline]
    pub fn tick(&self) {
        self.outlet.tick();
    }

    /// The bindings that an aggregate ranges over. Each starts with a 1, which tells it from the
    /// row of zeros that keeps an empty group in being.
    pub fn bindings(&self) -> impl Iterator<Item = &'a Row> + use<'a> {
        (self.members.iter())
            .filter(|(row, _)| row.value(0) == Value::Word(1))
            .flat_map(|&(row, count)| iter::repeat_n(row, usize::try_from(count).unwrap_or(0)))
    }

    fn merge<T>(&self, codec: &Codec<T>, merge: impl FnMut(T, T) -> T) -> Value {
        let values = self.members.iter().map(|(row, _)| codec.load(row, 0));
        codec.store(&values.reduce(merge).expect("a key has a value"))
    }

    #[must_use]
    pub fn least<T>(&self, codec: &Codec<T>) -> Value {
        self.merge(codec, |a, b| cmp::min_by(a, b, codec.compare))
    }

    #[must_use]
    pub fn greatest<T>(&self, codec: &Codec<T>) -> Value {
        self.merge(codec, |a, b| cmp::max_by(a, b, codec.compare))
    }

    #[must_use]
    pub fn joined<T: Lattice>(&self, codec: &Codec<T>) -> Value {
        self.merge(codec, |mut value, other| {
            value.join(other);
            value
        })
    }

    /// The least value in a scrambled order. A leader chosen by it is replaced about log n times as
    /// a class grows to n members, where the natural order may replace it n times.
    ///
    /// # Panics
    /// Outside a reduction.
    #[must_use]
    pub fn leader(&self) -> Value {
        let rows = self.members.iter().map(|(row, _)| row);
        let leader = rows.min_by_key(stable_hash);
        leader.expect("a key has a value").value(0)
    }

    /// The key, and then the best member.
    pub fn emit_best<T>(&mut self, best: &Best<'_, T>, key_width: usize, width: usize) {
        let member = best
            .best
            .as_ref()
            .map_or(self.members[0].0, |(_, member)| member);
        let key = (0..key_width).map(|column| self.row.value(column));
        self.emitted.push(Row::new(
            key.chain((0..width).map(|column| member.value(column))),
        ));
    }

    pub fn emit_first_fault(&mut self) {
        let faults = self.members.iter().map(|&(row, _)| row);
        let first = faults.min_by_key(|row| row.get::<u32>(0));
        self.emitted.extend(first.cloned());
    }
}

/// The member with the least or the greatest value so far.
pub struct Best<'a, T> {
    wanted: cmp::Ordering,
    best: Option<(T, &'a Row)>,
}

impl<'a, T: Ord> Best<'a, T> {
    #[must_use]
    pub fn new(is_greatest: bool) -> Self {
        Best {
            wanted: is_greatest.cmp(&!is_greatest),
            best: None,
        }
    }

    pub fn offer(&mut self, value: T, member: &'a Row) {
        if self
            .best
            .as_ref()
            .is_none_or(|(best, _)| value.cmp(best) == self.wanted)
        {
            self.best = Some((value, member));
        }
    }
}

/// The second column of a fault row: the text of each variable.
#[must_use]
pub fn witness<const N: usize>(values: [String; N]) -> Value {
    Value::new(&Vec::from(values))
}

/// What a parameter must be, since the workers get a copy of it.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be a parameter of a program with `#![incremental]`",
    label = "needs `Clone + Send + Sync + 'static`",
    note = "the rules run on worker threads, with a copy of each parameter; to share a value, put it in an `Arc`"
)]
pub trait Parameter: Clone + Send + Sync + 'static {}

#[diagnostic::do_not_recommend]
impl<T: Clone + Send + Sync + 'static> Parameter for T {}

pub fn copy_parameter<T: Parameter>(parameter: &T) -> T {
    parameter.clone()
}
