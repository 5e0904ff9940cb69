//! Between the typed values of generated code and the rows of the dataflow.

use std::any::type_name;
use std::cmp::Ordering;
use std::marker::PhantomData;

use serde::{Deserialize, Serialize};

use super::rows::{ColumnType, LiveColumn, Row, Value};

/// For a column's type. Only `new` has a bound, so that a type without it is one error.
pub struct Codec<T> {
    store: fn(&T) -> Value,
    load: fn(&Row, usize) -> T,
    pub(super) compare: fn(&T, &T) -> Ordering,
    column_type: fn() -> ColumnType,
}

impl<T> Codec<T> {
    #[must_use]
    #[expect(clippy::new_without_default, reason = "it must be `const`")]
    pub const fn new() -> Self
    where
        T: LiveColumn,
    {
        Codec {
            store: Value::new,
            load: Row::get,
            compare: T::cmp,
            column_type: ColumnType::of::<T>,
        }
    }

    #[inline]
    pub fn store(&self, value: &T) -> Value {
        (self.store)(value)
    }

    #[inline]
    #[must_use]
    pub fn load(&self, row: &Row, column: usize) -> T {
        (self.load)(row, column)
    }

    #[must_use]
    pub fn column_type(&self) -> ColumnType {
        (self.column_type)()
    }
}

/// A value that stands in no column, but must be stored between two steps of a rule.
#[diagnostic::on_unimplemented(
    message = "`#![incremental]` cannot store this `{Self}` between two steps of the rule",
    label = "needs `serde::Serialize` and `serde::Deserialize`",
    note = "the result of an aggregate is stored, and so is the variable of a `for` that is used after a later atom",
    note = "in place of a reference, bind the value itself, as with `.iter().cloned()`"
)]
pub trait Carry<'row>: Deserialize<'row> {}

#[diagnostic::do_not_recommend]
impl<'row, T: Deserialize<'row>> Carry<'row> for T {}

/// For a variable whose type only inference knows. It gives it one type in all steps of its rule.
/// It is covariant, so each step may borrow for a lifetime of its own.
pub struct Slot<T>(PhantomData<fn() -> T>);

impl<T> Slot<T> {
    #[must_use]
    #[expect(clippy::new_without_default, reason = "only generated code makes one")]
    pub fn new() -> Self {
        Slot(PhantomData)
    }

    pub fn bind(&self, value: T) -> T {
        value
    }

    /// # Panics
    /// If the value's `Serialize` fails.
    pub fn store(&self, value: &T) -> Value
    where
        T: Serialize,
    {
        Value::new(&Self::expect(bincode::serialize(value)))
    }

    /// # Panics
    /// If the value's `Deserialize` fails.
    #[must_use]
    pub fn load<'row>(&self, row: &'row Row, column: usize) -> T
    where
        T: Carry<'row>,
    {
        Self::expect(bincode::deserialize(row.bytes(column)))
    }

    fn expect<R>(result: bincode::Result<R>) -> R {
        let name = type_name::<T>();
        result.unwrap_or_else(|error| panic!("bincode cannot store a `{name}`: {error}"))
    }
}
