//! The Rust types that random programs use, and their conversion to and from [`Value`].

use std::collections::BTreeSet;

use crate::value::{Constructor, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Id(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum Shape {
    Dot,
    Line(u32),
    Rect { width: u32, height: u32 },
}

/// A generic program has a type parameter of this name, so its rules know only [`Numbered`].
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Node(u32);

pub trait Numbered: Ord + Datum {
    fn new(number: u32) -> Self;
    fn number(&self) -> u32;
}

impl Numbered for Node {
    fn new(number: u32) -> Node {
        Node(number)
    }

    fn number(&self) -> u32 {
        self.0
    }
}

pub trait Typed {
    const TYPE: Type;
}

macro_rules! types {
    ($($name:ident = $rust:ty,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Type {
            $($name,)*
        }

        impl Type {
            pub fn in_rust(self) -> &'static str {
                match self {
                    $(Type::$name => stringify!($rust),)*
                }
            }
        }

        $(impl Typed for $rust {
            const TYPE: Type = Type::$name;
        })*
    };
}

types! {
    U8 = u8,
    U32 = u32,
    U64 = u64,
    I64 = i64,
    Usize = usize,
    Flag = bool,
    Real = f64,
    Id = Id,
    Node = Node,
    Text = String,
    Maybe = Option<u32>,
    Pair = (u32, u32),
    Shape = Shape,
    Set = BTreeSet<u32>,
    List = Vec<u32>,
}

impl Type {
    /// The value of this type that goes with `number`. Close numbers give values with close parts,
    /// so that a part taken from one column is likely to occur in another.
    pub fn value(self, number: u32) -> Value {
        let pair = (number & !1, number & !3 | (number & 1) << 1);
        let bits = (0..6).filter(|bit| number >> bit & 1 == 1);
        match self {
            Type::U8 => number.to_le_bytes()[0].to_value(),
            Type::U64 if number >> 31 == 1 => (u64::from(number) * 0x1_0000_0001).to_value(),
            Type::U32 | Type::U64 => number.to_value(),
            Type::I64 => match number.cast_signed() {
                i32::MIN => i64::MIN.to_value(),
                i32::MAX => i64::MAX.to_value(),
                signed => i64::from(signed).to_value(),
            },
            Type::Usize => (number % 8).to_value(),
            Type::Flag => (number % 2 == 1).to_value(),
            Type::Real => f64::from(number).to_value(),
            Type::Id => Id(number).to_value(),
            Type::Node => Node(number).to_value(),
            Type::Text => number.to_string().to_value(),
            Type::Maybe => (number != 1).then_some(number).to_value(),
            Type::Pair => pair.to_value(),
            Type::Shape if number == 1 => Shape::Dot.to_value(),
            Type::Shape if number.is_multiple_of(3) => Shape::Line(number).to_value(),
            Type::Shape => {
                let (width, height) = pair;
                Shape::Rect { width, height }.to_value()
            }
            Type::Set => bits.collect::<BTreeSet<u32>>().to_value(),
            Type::List => bits.collect::<Vec<u32>>().to_value(),
        }
    }

    /// The patterns for this type, each with the number of its fields. Every field is a `u32`.
    pub fn constructors(self) -> &'static [(Constructor, usize)] {
        match self {
            Type::Id => &[(Constructor::Id, 1)],
            Type::Maybe => &[(Constructor::Some, 1)],
            Type::Pair => &[(Constructor::Tuple, 2)],
            Type::Shape => &[(Constructor::Line, 1), (Constructor::Rect, 2)],
            _ => &[],
        }
    }

    /// Whether so few values occur that a join on one column is close to a cross product.
    pub fn is_narrow(self) -> bool {
        matches!(
            self,
            Type::U8 | Type::Usize | Type::Flag | Type::Set | Type::List
        )
    }
}

pub trait Datum {
    fn to_value(&self) -> Value;
    fn from_value(value: &Value) -> Self;
}

macro_rules! integers {
    ($($integer:ty),*) => {$(
        impl Datum for $integer {
            fn to_value(&self) -> Value {
                Value::Integer(i128::try_from(*self).unwrap())
            }

            fn from_value(value: &Value) -> Self {
                value.integer().try_into().unwrap()
            }
        }
    )*};
}

integers!(u8, u32, u64, i64, usize);

macro_rules! tuples {
    ($(($($field:ident $position:tt),*))*) => {$(
        impl<$($field: Datum),*> Datum for ($($field,)*) {
            fn to_value(&self) -> Value {
                Value::built(Constructor::Tuple, [$(self.$position.to_value()),*])
            }

            fn from_value(value: &Value) -> Self {
                ($($field::from_value(&value.fields()[$position]),)*)
            }
        }
    )*};
}

tuples!((A 0, B 1) (A 0, B 1, C 2) (A 0, B 1, C 2, D 3) (A 0, B 1, C 2, D 3, E 4));

impl Datum for () {
    fn to_value(&self) -> Value {
        Value::built(Constructor::Tuple, [])
    }

    fn from_value(_: &Value) -> Self {}
}

impl Datum for bool {
    fn to_value(&self) -> Value {
        Value::Flag(*self)
    }

    fn from_value(value: &Value) -> Self {
        *value == Value::Flag(true)
    }
}

impl Datum for f64 {
    fn to_value(&self) -> Value {
        Value::Real(self.to_bits())
    }

    fn from_value(value: &Value) -> Self {
        match value {
            Value::Real(bits) => f64::from_bits(*bits),
            _ => panic!("{value:?} is not a real number"),
        }
    }
}

impl Datum for String {
    fn to_value(&self) -> Value {
        Value::Text(self.as_str().into())
    }

    fn from_value(value: &Value) -> Self {
        match value {
            Value::Text(text) => text.to_string(),
            _ => panic!("{value:?} is not text"),
        }
    }
}

impl Datum for Id {
    fn to_value(&self) -> Value {
        Value::built(Constructor::Id, [self.0.to_value()])
    }

    fn from_value(value: &Value) -> Self {
        Id(u32::from_value(&value.fields()[0]))
    }
}

impl Datum for Node {
    fn to_value(&self) -> Value {
        Value::built(Constructor::Node, [self.0.to_value()])
    }

    fn from_value(value: &Value) -> Self {
        Node(u32::from_value(&value.fields()[0]))
    }
}

impl Datum for Option<u32> {
    fn to_value(&self) -> Value {
        match self {
            Some(number) => Value::built(Constructor::Some, [number.to_value()]),
            None => Value::built(Constructor::None, []),
        }
    }

    fn from_value(value: &Value) -> Self {
        value.fields().first().map(u32::from_value)
    }
}

impl Datum for Shape {
    fn to_value(&self) -> Value {
        match self {
            Shape::Dot => Value::built(Constructor::Dot, []),
            Shape::Line(length) => Value::built(Constructor::Line, [length.to_value()]),
            Shape::Rect { width, height } => {
                Value::built(Constructor::Rect, [width.to_value(), height.to_value()])
            }
        }
    }

    fn from_value(value: &Value) -> Self {
        match Vec::from_value(value)[..] {
            [width, height] => Shape::Rect { width, height },
            [length] => Shape::Line(length),
            _ => Shape::Dot,
        }
    }
}

impl Datum for BTreeSet<u32> {
    fn to_value(&self) -> Value {
        Value::built(Constructor::Set, self.iter().map(u32::to_value))
    }

    fn from_value(value: &Value) -> Self {
        value.fields().iter().map(u32::from_value).collect()
    }
}

impl Datum for Vec<u32> {
    fn to_value(&self) -> Value {
        Value::built(Constructor::List, self.iter().map(u32::to_value))
    }

    fn from_value(value: &Value) -> Self {
        value.fields().iter().map(u32::from_value).collect()
    }
}
