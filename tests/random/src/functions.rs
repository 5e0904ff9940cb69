//! The Rust expressions that random rules contain. Each is written once: its text goes into the
//! rule, and the evaluator runs the same code.
//!
//! Applied again and again, they reach only finitely many values, so every recursion ends.

#![allow(clippy::cast_possible_truncation, clippy::cast_sign_loss)]

use std::collections::BTreeSet;

use crate::program::Merge;
use crate::types::{Datum, Id, Node, Numbered, Shape, Type, Typed};
use crate::value::Value;

#[derive(Debug)]
pub struct Function {
    /// Its parameters are called `lhs` and `rhs`.
    pub text: &'static str,
    pub parameters: &'static [Type],
    pub result: Type,
    /// What `lhs` must pass first. Without it the code would panic, or count without end.
    pub guard: Option<Guard>,
    code: fn(&[Value]) -> Value,
}

#[derive(Clone, Copy, Debug)]
pub enum Guard {
    NonZero,
    Below(u32),
}

impl Function {
    /// `None` where the guard fails: the rule holds that guard too, and so drops the binding.
    pub fn apply(&self, arguments: &[Value]) -> Option<Value> {
        let is_defined = match self.guard {
            None => true,
            Some(Guard::NonZero) => arguments[0].integer() != 0,
            Some(Guard::Below(bound)) => arguments[0].integer() < bound.into(),
        };
        is_defined.then(|| (self.code)(arguments))
    }
}

macro_rules! function {
    (|$($name:ident: $ty:ty),+| -> $result:ty { $body:expr }) => {
        function!(None, $body, |$($name: $ty),+| -> $result { $body })
    };
    (if $guard:expr, |$($name:ident: $ty:ty),+| -> $result:ty { $body:expr }) => {
        function!(Some($guard), $body, |$($name: $ty),+| -> $result { $body })
    };
    (for |$($name:ident: $ty:ty),+| $body:expr) => {
        function!(None, $body, |$($name: $ty),+| -> Vec<u32> { Vec::from_iter($body) })
    };
    ($guard:expr, $text:expr, |$($name:ident: $ty:ty),+| -> $result:ty { $body:expr }) => {
        Function {
            text: stringify!($text),
            parameters: &[$(<$ty>::TYPE),+],
            result: <$result>::TYPE,
            guard: $guard,
            code: |arguments| {
                let mut arguments = arguments.iter();
                $(let $name = <$ty>::from_value(arguments.next().unwrap());)+
                <$result>::to_value(&$body)
            },
        }
    };
}

pub static EXPRESSIONS: &[Function] = &[
    function!(|lhs: u32| -> u32 { lhs / 2 }),
    function!(|lhs: u32| -> u32 { lhs ^ 1 }),
    function!(|lhs: u32| -> u32 { lhs ^ 2 }),
    function!(|lhs: u32| -> u32 { u32::MAX - lhs }),
    function!(|lhs: u32| -> u32 { (lhs % 13 + 1) % 13 }),
    function!(|lhs: u32, rhs: u32| -> u32 { lhs.min(rhs) }),
    function!(|lhs: u32, rhs: u32| -> u32 { lhs & !3 | rhs & 3 }),
    function!(|lhs: u32, rhs: u32| -> u32 { lhs % 8 + rhs % 8 }),
    function!(if Guard::NonZero, |lhs: u32| -> u32 { 12 / lhs }),
    function!(if Guard::NonZero, |lhs: u32| -> u32 { (lhs - 1) | 1 }),
    function!(if Guard::NonZero, |lhs: u32, rhs: u32| -> u32 { rhs % lhs }),
    function!(if Guard::Below(20), |lhs: u32| -> u32 { lhs + 1 }),
    function!(|lhs: u32| -> u8 { (lhs % 4) as u8 }),
    function!(|lhs: u32| -> u64 { u64::from(lhs) }),
    function!(|lhs: u32| -> i64 { i64::from(lhs) }),
    function!(|lhs: u32| -> Id { Id(lhs ^ 1) }),
    function!(|lhs: u32| -> String { lhs.to_string() }),
    function!(|lhs: u32| -> String { format!("{}", lhs ^ 1) }),
    function!(|lhs: u32| -> Option<u32> { (lhs & 3 != 1).then_some(lhs ^ 1) }),
    function!(|lhs: u32, rhs: u32| -> (u32, u32) { (lhs & !1, rhs & !1) }),
    function!(|lhs: u32| -> Shape { Shape::Line(lhs / 3 * 3) }),
    function!(|lhs: u32| -> BTreeSet<u32> { BTreeSet::from([lhs % 6]) }),
    function!(|lhs: u8| -> u8 { lhs ^ 1 }),
    function!(|lhs: u8| -> u32 { u32::from(lhs) }),
    function!(if Guard::NonZero, |lhs: u8| -> u8 { 6 / lhs }),
    function!(|lhs: u64| -> u64 { lhs ^ 1 }),
    function!(|lhs: u64| -> u32 { lhs as u32 }),
    function!(if Guard::NonZero, |lhs: u64, rhs: u64| -> u64 { rhs % lhs }),
    function!(|lhs: i64| -> i64 { lhs.wrapping_neg() }),
    function!(|lhs: i64| -> i64 { lhs ^ 1 }),
    function!(|lhs: i64| -> u32 { lhs as u32 }),
    function!(if Guard::NonZero, |lhs: i64| -> i64 { -12 / lhs }),
    function!(|lhs: usize| -> u32 { lhs as u32 }),
    function!(|lhs: Id| -> Id { Id(lhs.0 ^ 2) }),
    function!(|lhs: Id| -> u32 { lhs.0 }),
    function!(|lhs: Node| -> Node { Node::new(lhs.number() ^ 1) }),
    function!(|lhs: Node, rhs: Node| -> Node { lhs.clone().min(rhs.clone()) }),
    function!(|lhs: Node| -> u32 { lhs.number() }),
    function!(|lhs: String| -> String { lhs.replace('1', "2") }),
    function!(|lhs: String| -> usize { lhs.len() }),
    function!(|lhs: String| -> Option<u32> { lhs.parse::<u32>().ok() }),
    function!(|lhs: Option<u32>| -> Option<u32> { lhs.map(|inner| inner ^ 1) }),
    function!(|lhs: Option<u32>| -> u32 { lhs.unwrap_or(1) }),
    function!(|lhs: (u32, u32)| -> (u32, u32) { (lhs.1, lhs.0) }),
    function!(|lhs: (u32, u32)| -> u32 { lhs.0 }),
    function!(|lhs: Shape, rhs: Shape| -> Shape { lhs.max(rhs) }),
    function!(|lhs: BTreeSet<u32>| -> usize { lhs.len() }),
    function!(|lhs: Vec<u32>| -> Option<u32> { lhs.get(1).copied() }),
];

pub static CONDITIONS: &[Function] = &[
    function!(|lhs: u32| -> bool { lhs % 3 != 1 }),
    function!(|lhs: u32, rhs: u32| -> bool { (lhs ^ rhs) & 1 == 0 || lhs < rhs }),
    function!(|lhs: u8| -> bool { lhs.count_ones() != 2 }),
    function!(|lhs: u64| -> bool { lhs % 4 != 2 }),
    function!(|lhs: i64| -> bool { lhs < 0 || lhs % 3 != 0 }),
    function!(|lhs: usize| -> bool { lhs != 1 }),
    function!(|lhs: Id| -> bool { lhs.0 % 4 != 3 }),
    function!(|lhs: Node| -> bool { lhs.number() % 4 != 3 }),
    function!(|lhs: String| -> bool { !lhs.ends_with('2') }),
    function!(|lhs: Option<u32>| -> bool { lhs.is_none_or(|inner| inner % 3 != 0) }),
    function!(|lhs: (u32, u32)| -> bool { lhs.0 >= lhs.1 }),
    function!(|lhs: Shape| -> bool { !matches!(lhs, Shape::Line(_)) }),
    function!(|lhs: BTreeSet<u32>| -> bool { !lhs.contains(&2) }),
    function!(|lhs: Vec<u32>| -> bool { lhs.len() != 1 }),
];

/// What `for` ranges over. None yields a value twice.
pub static SEQUENCES: &[Function] = &[
    function!(for |lhs: u32| 0..lhs % 4),
    function!(for |lhs: u32| [lhs, lhs ^ 1]),
    function!(for |lhs: u8| 0..=u32::from(lhs % 3)),
    function!(for |lhs: u64| [lhs as u32, 1 ^ lhs as u32]),
    function!(for |lhs: i64| u32::try_from(lhs).ok()),
    function!(for |lhs: Id| lhs.0 & !1..=lhs.0),
    function!(for |lhs: Node| 0..lhs.number() % 3),
    function!(for |lhs: String| lhs.bytes().map(u32::from).max()),
    function!(for |lhs: Option<u32>| lhs.into_iter()),
    function!(for |lhs: BTreeSet<u32>| lhs),
];

/// What may be done to a lattice value inside its own recursion: a better `lhs`, or `rhs`, never
/// gives a worse result or falsifies a condition.
pub static MONOTONE: &[(Merge, Function)] = &[
    (
        Merge::Min,
        function!(|lhs: u32| -> u32 { lhs.saturating_add(1) }),
    ),
    (
        Merge::Min,
        function!(|lhs: u32, rhs: u32| -> u32 { lhs.saturating_add(rhs) }),
    ),
    (
        Merge::Min,
        function!(|lhs: u32, rhs: u32| -> u32 { lhs.max(rhs) }),
    ),
    (Merge::Min, function!(|lhs: u32| -> u32 { lhs / 2 })),
    (
        Merge::Min,
        function!(|lhs: i64| -> i64 { lhs.saturating_sub(1).max(-5) }),
    ),
    (Merge::Min, function!(|lhs: u32| -> bool { lhs < 2000 })),
    (
        Merge::Max,
        function!(|lhs: u32, rhs: u32| -> u32 { lhs.min(rhs) }),
    ),
    (
        Merge::Max,
        function!(|lhs: u32| -> u32 { lhs.saturating_add(1).min(9) }),
    ),
    (
        Merge::Max,
        function!(|lhs: u32| -> u32 { lhs.saturating_sub(1) }),
    ),
    (Merge::Max, function!(|lhs: i64| -> i64 { lhs / 2 })),
    (Merge::Max, function!(|lhs: u32| -> bool { lhs > 2 })),
    (
        Merge::Join,
        function!(|lhs: BTreeSet<u32>| -> BTreeSet<u32> { &lhs | &BTreeSet::from([5]) }),
    ),
    (
        Merge::Join,
        function!(|lhs: BTreeSet<u32>, rhs: BTreeSet<u32>| -> BTreeSet<u32> { &lhs & &rhs }),
    ),
    (
        Merge::Join,
        function!(|lhs: BTreeSet<u32>| -> bool { lhs.len() > 1 }),
    ),
];

/// Terms small enough that no sum overflows, and every mean is exact.
pub static SUMMANDS: &[Function] = &[
    function!(|lhs: u32| -> u32 { lhs % 16 }),
    function!(|lhs: u8| -> u32 { u32::from(lhs) }),
    function!(|lhs: u64| -> u64 { lhs % 1000 }),
    function!(|lhs: i64| -> i64 { lhs % 16 - 3 }),
    function!(|lhs: Id| -> u32 { lhs.0 % 4 }),
    function!(|lhs: Node| -> u32 { lhs.number() % 4 }),
    function!(|lhs: String| -> usize { lhs.len() }),
    function!(|lhs: Option<u32>| -> u32 { lhs.map_or(7, u32::count_ones) }),
    function!(|lhs: (u32, u32)| -> u32 { lhs.1 % 16 }),
];

pub static SIGNED_WEIGHT: Function = function!(|lhs: u32| -> i64 { i64::from(lhs & 3) * 2 - 3 });

pub static SMALL_SET: Function =
    function!(|lhs: u32| -> BTreeSet<u32> { BTreeSet::from([(lhs % 6 + 1) % 6]) });
pub static MEMBERS: Function = function!(for |lhs: BTreeSet<u32>| lhs);

// In the rule these take or give an `Intersection`, which the evaluator holds as its set.
pub static WRAPPED: Function = function!(
    None,
    datalog_runtime::Intersection([lhs % 6, 6].into()),
    |lhs: u32| -> BTreeSet<u32> { BTreeSet::from([lhs % 6, 6]) }
);
pub static WIDENED: Function = function!(
    None,
    lhs.0.into_iter().chain([rhs % 6]).collect(),
    |lhs: BTreeSet<u32>, rhs: u32| -> BTreeSet<u32> { lhs.into_iter().chain([rhs % 6]).collect() }
);
pub static UNWRAPPED: Function =
    function!(None, lhs.0, |lhs: BTreeSet<u32>| -> BTreeSet<u32> { lhs });

/// Turns a mean into something that a column can hold.
pub static QUARTERS: Function = function!(|lhs: f64| -> i64 { (lhs * 4.0) as i64 });

/// A user's own aggregate, with several results. Equal values count separately.
pub fn two_least(values: impl Iterator<Item = u32>) -> Vec<u32> {
    let mut values: Vec<u32> = values.collect();
    values.sort_unstable();
    values.truncate(2);
    values.dedup();
    values
}
