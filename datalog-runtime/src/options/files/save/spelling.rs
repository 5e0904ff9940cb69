//! Spells a value of any type as the text of one field, through serde.

use std::fmt::{self, Display, Write};

use serde::ser::{self, Impossible, Serialize, Serializer};

use crate::options::files::marks;

/// What kind of text a value became.
#[derive(Clone, Copy)]
pub enum Spelled {
    /// A number or the like, which never needs quotes.
    Plain,
    Text,
    /// A value with parts, in RON.
    Compound,
    /// No text.
    None,
    /// No text either, so only quotes tell it from `None`.
    SomeEmpty,
}

#[derive(Debug)]
pub enum Unspellable {
    /// Not a failure: [`spell`] starts again with a notation for values with parts.
    HasParts,
    Because(String),
}

/// Writes `value` to `text`, which is empty.
pub(super) fn spell<T: Serialize + ?Sized>(
    value: &T,
    text: &mut String,
) -> Result<Spelled, Unspellable> {
    match value.serialize(Speller(text)) {
        Err(Unspellable::HasParts) => {
            ron::ser::to_writer(text, value).map_err(ser::Error::custom)?;
            Ok(Spelled::Compound)
        }
        result => result,
    }
}

struct Speller<'t>(&'t mut String);

impl Speller<'_> {
    fn write(self, value: impl Display, spelled: Spelled) -> Result<Spelled, Unspellable> {
        write!(self.0, "{value}").map_err(ser::Error::custom)?;
        Ok(spelled)
    }
}

macro_rules! displayed {
    ($spelled:ident: $($method:ident $type:ty),*) => {$(
        fn $method(self, value: $type) -> Result<Spelled, Unspellable> {
            self.write(value, Spelled::$spelled)
        }
    )*};
}

macro_rules! with_parts {
    ($($method:ident($($argument:ty),*) -> $parts:ident;)*) => {$(
        type $parts = Impossible<Spelled, Unspellable>;

        fn $method(self, $(_: $argument),*) -> Result<Self::$parts, Unspellable> {
            Err(Unspellable::HasParts)
        }
    )*};
}

impl Serializer for Speller<'_> {
    type Ok = Spelled;
    type Error = Unspellable;

    displayed! {
        Plain: serialize_bool bool,
        serialize_i8 i8, serialize_i16 i16, serialize_i32 i32, serialize_i64 i64, serialize_i128 i128,
        serialize_u8 u8, serialize_u16 u16, serialize_u32 u32, serialize_u64 u64, serialize_u128 u128
    }
    displayed! { Text: serialize_char char, serialize_str &str }
    with_parts! {
        serialize_seq(Option<usize>) -> SerializeSeq;
        serialize_map(Option<usize>) -> SerializeMap;
        serialize_tuple(usize) -> SerializeTuple;
        serialize_tuple_struct(&'static str, usize) -> SerializeTupleStruct;
        serialize_struct(&'static str, usize) -> SerializeStruct;
        serialize_tuple_variant(&'static str, u32, &'static str, usize) -> SerializeTupleVariant;
        serialize_struct_variant(&'static str, u32, &'static str, usize) -> SerializeStructVariant;
    }

    // `Debug` keeps the point, which tells an untagged enum that `1.0` is no integer.
    fn serialize_f32(self, value: f32) -> Result<Spelled, Unspellable> {
        self.write(format_args!("{value:?}"), Spelled::Plain)
    }

    fn serialize_f64(self, value: f64) -> Result<Spelled, Unspellable> {
        self.write(format_args!("{value:?}"), Spelled::Plain)
    }

    fn serialize_bytes(self, _: &[u8]) -> Result<Spelled, Unspellable> {
        Err(Unspellable::HasParts)
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        _: &'static str,
        _: u32,
        _: &'static str,
        _: &T,
    ) -> Result<Spelled, Unspellable> {
        Err(Unspellable::HasParts)
    }

    fn serialize_none(self) -> Result<Spelled, Unspellable> {
        Ok(Spelled::None)
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Result<Spelled, Unspellable> {
        match spell(value, self.0)? {
            Spelled::None => Err(ser::Error::custom(
                "`Some(None)` would load as `None`, in CSV too",
            )),
            _ if self.0.is_empty() => Ok(Spelled::SomeEmpty),
            spelled => Ok(spelled),
        }
    }

    fn serialize_unit(self) -> Result<Spelled, Unspellable> {
        self.write(marks::UNIT, Spelled::Plain)
    }

    fn serialize_unit_struct(self, _: &'static str) -> Result<Spelled, Unspellable> {
        self.serialize_unit()
    }

    fn serialize_unit_variant(
        self,
        _: &'static str,
        _: u32,
        variant: &'static str,
    ) -> Result<Spelled, Unspellable> {
        self.serialize_str(variant)
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(
        self,
        _: &'static str,
        value: &T,
    ) -> Result<Spelled, Unspellable> {
        spell(value, self.0)
    }
}

impl Display for Unspellable {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Unspellable::HasParts => "the value has parts",
            Unspellable::Because(reason) => reason,
        })
    }
}

impl std::error::Error for Unspellable {}

impl ser::Error for Unspellable {
    fn custom<T: Display>(reason: T) -> Unspellable {
        Unspellable::Because(reason.to_string())
    }
}
