//! What aggregates and comparisons compute.

use crate::functions::two_least;
use crate::program::{Comparison, Fold};
use crate::types::Datum;
use crate::value::{Constructor, Value};

/// The results for a group, given the argument's value in each of its bindings.
pub fn fold(fold: Fold, mut values: Vec<Value>) -> Vec<Value> {
    values.sort();
    let sum = || values.iter().map(Value::integer).sum::<i128>();
    match fold {
        Fold::Count => vec![values.len().to_value()],
        Fold::Sum => vec![Value::Integer(sum())],
        Fold::Collect => vec![Value::built(Constructor::List, values)],
        _ if values.is_empty() => Vec::new(),
        Fold::Min => vec![values[0].clone()],
        Fold::Max => vec![values[values.len() - 1].clone()],
        Fold::Mean => {
            let sum = f64::from(i32::try_from(sum()).unwrap());
            let count = f64::from(i32::try_from(values.len()).unwrap());
            vec![(sum / count).to_value()]
        }
        Fold::TwoLeast => {
            let least = two_least(values.iter().map(u32::from_value));
            least.iter().map(u32::to_value).collect()
        }
    }
}

pub fn compare(left: &Value, comparison: Comparison, right: &Value) -> bool {
    match comparison {
        Comparison::Equal => left == right,
        Comparison::Unequal => left != right,
        Comparison::Less => left < right,
        Comparison::AtMost => left <= right,
        Comparison::Greater => left > right,
        Comparison::AtLeast => left >= right,
    }
}
