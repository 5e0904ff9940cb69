//! The evaluator's one type for the values of every column.

use std::sync::Arc;

/// Two values of one type are ordered as the Rust values that they stand for.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Value {
    Integer(i128),
    Flag(bool),
    /// The bits of an `f64`. Never stored or ordered.
    Real(u64),
    Text(Arc<str>),
    Built(Constructor, Arc<[Value]>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Constructor {
    Id,
    Node,
    None,
    Some,
    Tuple,
    Dot,
    Line,
    Rect,
    /// Its fields are sorted and distinct.
    Set,
    List,
}

pub type Row = Vec<Value>;

impl Value {
    pub fn built(constructor: Constructor, fields: impl IntoIterator<Item = Value>) -> Value {
        Value::Built(constructor, fields.into_iter().collect())
    }

    pub fn integer(&self) -> i128 {
        match self {
            Value::Integer(integer) => *integer,
            _ => panic!("{self:?} is not an integer"),
        }
    }

    pub fn fields(&self) -> &[Value] {
        match self {
            Value::Built(_, fields) => fields,
            _ => panic!("{self:?} has no fields"),
        }
    }
}
