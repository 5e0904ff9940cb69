//! Parses the text of one field into any type, through serde.

use serde::de::value::StrDeserializer;
use serde::de::{DeserializeOwned, Deserializer, Error as _, Visitor};

use super::integer;
use crate::options::files::marks::{self, Looks};

pub(super) type BadValue = serde::de::value::Error;

#[derive(Clone, Copy)]
pub struct Field<'t> {
    pub(super) text: &'t str,
    pub(super) mark: Mark,
}

/// What the file says about a field, beyond its text.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Mark {
    Plain,
    /// Text, even if it is empty or looks like a number.
    Text,
    /// `None`, if the column is optional.
    None,
}

#[inline]
pub(super) fn parse<T: DeserializeOwned>(field: Field<'_>) -> Result<T, BadValue> {
    T::deserialize(field).or_else(|reason| {
        if !field.text.trim().is_empty() {
            return Err(reason);
        }
        // Spaces are a value in an `Option<String>`, but `None` in an `Option<u32>`.
        T::deserialize(Field::plain("")).or(Err(reason))
    })
}

/// Whether `text` gives `value` back, in the quotes of a saved CSV file or else in none.
pub(in crate::options::files) fn loads_as<T: DeserializeOwned + PartialEq>(
    value: &T,
    text: &str,
    is_quoted: bool,
) -> bool {
    let mark = if is_quoted { Mark::Text } else { Mark::Plain };
    parse::<T>(Field { text, mark }).is_ok_and(|loaded| loaded == *value)
}

impl<'t> Field<'t> {
    pub(super) fn plain(text: &'t str) -> Field<'t> {
        Field {
            text,
            mark: Mark::Plain,
        }
    }

    /// Reads a value with parts, such as `(1, 2)` or `Add(1, 2)`.
    fn compound<T>(
        self,
        read: impl FnOnce(&mut ron::Deserializer<'t>) -> ron::Result<T>,
    ) -> Result<T, BadValue> {
        // Writing stops at 128 levels, and reading counts up to four for each.
        let options = ron::Options::default().with_recursion_limit(4 * 128 + 8);
        let mut parser = ron::Deserializer::from_str_with_options(self.text, &options)
            .map_err(BadValue::custom)?;
        let value = read(&mut parser).map_err(BadValue::custom)?;
        parser.end().map_err(BadValue::custom)?;
        Ok(value)
    }
}

macro_rules! integers {
    ($($method:ident $visit:ident)*) => {$(
        #[inline]
        fn $method<V: Visitor<'t>>(self, visitor: V) -> Result<V::Value, BadValue> {
            visitor.$visit(integer::parse(self.text).map_err(BadValue::custom)?)
        }
    )*};
}

macro_rules! trimmed {
    ($($method:ident $visit:ident)*) => {$(
        fn $method<V: Visitor<'t>>(self, visitor: V) -> Result<V::Value, BadValue> {
            visitor.$visit(self.text.trim().parse().map_err(BadValue::custom)?)
        }
    )*};
}

macro_rules! texts {
    ($($method:ident)*) => {$(
        fn $method<V: Visitor<'t>>(self, visitor: V) -> Result<V::Value, BadValue> {
            visitor.visit_borrowed_str(self.text)
        }
    )*};
}

macro_rules! compounds {
    ($($method:ident($($argument:ident: $type:ty),*))*) => {$(
        fn $method<V: Visitor<'t>>(self, $($argument: $type,)* visitor: V) -> Result<V::Value, BadValue> {
            self.compound(|parser| parser.$method($($argument,)* visitor))
        }
    )*};
}

impl<'t> Deserializer<'t> for Field<'t> {
    type Error = BadValue;

    integers! {
        deserialize_i8 visit_i8 deserialize_i16 visit_i16 deserialize_i32 visit_i32
        deserialize_i64 visit_i64 deserialize_i128 visit_i128
        deserialize_u8 visit_u8 deserialize_u16 visit_u16 deserialize_u32 visit_u32
        deserialize_u64 visit_u64 deserialize_u128 visit_u128
    }
    trimmed! { deserialize_f32 visit_f32 deserialize_f64 visit_f64 }
    texts! { deserialize_str deserialize_string deserialize_identifier deserialize_ignored_any }
    compounds! {
        deserialize_bytes() deserialize_byte_buf() deserialize_seq() deserialize_map()
        deserialize_tuple(length: usize)
        deserialize_tuple_struct(name: &'static str, length: usize)
        deserialize_struct(name: &'static str, fields: &'static [&'static str])
    }

    /// For a type that does not say what it expects, such as an untagged enum.
    fn deserialize_any<V: Visitor<'t>>(self, visitor: V) -> Result<V::Value, BadValue> {
        match Looks::of(self.text) {
            Looks::Compound => self.compound(|parser| parser.deserialize_any(visitor)),
            _ if self.mark == Mark::Text => visitor.visit_borrowed_str(self.text),
            Looks::Unsigned(number) => visitor.visit_u64(number),
            Looks::Signed(number) => visitor.visit_i64(number),
            Looks::Float(number) => visitor.visit_f64(number),
            Looks::Bool(truth) => visitor.visit_bool(truth),
            Looks::Text => visitor.visit_borrowed_str(self.text),
        }
    }

    fn deserialize_bool<V: Visitor<'t>>(self, visitor: V) -> Result<V::Value, BadValue> {
        match self.text.trim().to_ascii_lowercase().as_str() {
            "true" | "1" => visitor.visit_bool(true),
            "false" | "0" => visitor.visit_bool(false),
            _ => Err(BadValue::custom("write `true`, `false`, `1` or `0`")),
        }
    }

    fn deserialize_char<V: Visitor<'t>>(self, visitor: V) -> Result<V::Value, BadValue> {
        let character = self.text.parse().or_else(|_| self.text.trim().parse());
        visitor.visit_char(character.map_err(|_| BadValue::custom("it is not one character"))?)
    }

    #[inline]
    fn deserialize_option<V: Visitor<'t>>(self, visitor: V) -> Result<V::Value, BadValue> {
        match self.mark {
            Mark::None => visitor.visit_none(),
            Mark::Plain if self.text.is_empty() => visitor.visit_none(),
            Mark::Plain | Mark::Text => visitor.visit_some(self),
        }
    }

    fn deserialize_unit<V: Visitor<'t>>(self, visitor: V) -> Result<V::Value, BadValue> {
        if self.text.trim() == marks::UNIT {
            visitor.visit_unit()
        } else {
            Err(BadValue::custom("its only value is written `()`"))
        }
    }

    fn deserialize_unit_struct<V: Visitor<'t>>(
        self,
        _: &'static str,
        visitor: V,
    ) -> Result<V::Value, BadValue> {
        self.deserialize_unit(visitor)
    }

    #[inline]
    fn deserialize_newtype_struct<V: Visitor<'t>>(
        self,
        _: &'static str,
        visitor: V,
    ) -> Result<V::Value, BadValue> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_enum<V: Visitor<'t>>(
        self,
        name: &'static str,
        variants: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, BadValue> {
        match variant_named(self.text, variants) {
            None if self.text.contains('(') => {
                self.compound(|parser| parser.deserialize_enum(name, variants, visitor))
            }
            variant => {
                visitor.visit_enum(StrDeserializer::new(variant.unwrap_or(self.text.trim())))
            }
        }
    }
}

/// Spaces around the name and its letter case matter only where they tell two variants apart.
fn variant_named(text: &str, variants: &[&'static str]) -> Option<&'static str> {
    let exactly = |text| variants.iter().copied().find(|variant| *variant == text);
    exactly(text).or_else(|| exactly(text.trim())).or_else(|| {
        let mut alike = variants
            .iter()
            .copied()
            .filter(|variant| variant.eq_ignore_ascii_case(text.trim()));
        alike.next().filter(|_| alike.next().is_none())
    })
}
