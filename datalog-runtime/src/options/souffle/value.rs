//! A value of any of Soufflé's types.

use std::fmt::{self, Display, Formatter};
use std::sync::Arc;

use super::{Float, Record};

/// A field of a [`Record`]. Each type of column converts into it with `into()`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Value {
    /// A `number`, of either word size.
    Number(i64),
    /// An `unsigned`, of either word size.
    Unsigned(u64),
    /// A `float`.
    Float(Float<f32>),
    /// A `float` under `#![word_size(64)]`.
    Double(Float<f64>),
    /// A `symbol`.
    Symbol(Arc<str>),
    /// A record, `nil`, or a value of an algebraic type.
    Record(Record),
}

/// As Soufflé's files have it.
impl Display for Value {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Value::Number(it) => it.fmt(f),
            Value::Unsigned(it) => it.fmt(f),
            Value::Float(it) => it.fmt(f),
            Value::Double(it) => it.fmt(f),
            Value::Symbol(it) => it.fmt(f),
            Value::Record(it) => it.fmt(f),
        }
    }
}

/// The type of a column.
pub trait Field: Clone + Ord + Into<Value> {
    fn from_value(value: Value) -> Option<Self>;
}

macro_rules! fields {
    ($($ty:ty: $variant:ident),*) => {$(
        impl From<$ty> for Value {
            #[inline]
            fn from(value: $ty) -> Value {
                Value::$variant(value.into())
            }
        }

        impl Field for $ty {
            #[inline]
            fn from_value(value: Value) -> Option<$ty> {
                match value {
                    Value::$variant(own) => own.try_into().ok(),
                    _ => None,
                }
            }
        }
    )*};
}

fields!(i32: Number, i64: Number, u32: Unsigned, u64: Unsigned, Float<f32>: Float, Float<f64>: Double, Arc<str>: Symbol, Record: Record);

impl From<&str> for Value {
    fn from(text: &str) -> Value {
        Value::Symbol(text.into())
    }
}
