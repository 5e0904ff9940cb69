//! Values that a `u32` can stand for: small integers, newtypes of them, and enums without fields.
//!
//! The word is guessed from what `Hash` writes, and kept only if it deserializes to an equal value.
//! Both steps treat equal values alike, so this holds for types with an `Eq` of their own too.

use std::fmt::{self, Display};
use std::hash::Hasher;
use std::iter;

use serde::de::value::{SeqDeserializer, U32Deserializer};
use serde::de::{self, Deserializer, IntoDeserializer, Visitor};

use super::LiveColumn;

pub fn pack<T: LiveColumn>(value: &T) -> Option<u32> {
    let mut word = Word(0);
    value.hash(&mut word);
    (unpack::<T>(word.0)? == *value).then_some(word.0)
}

pub fn unpack<T: LiveColumn>(word: u32) -> Option<T> {
    T::deserialize(Word(word)).ok()
}

/// As a hasher, keeps the low bits of the last integer. As a deserializer, hands them back.
#[derive(Clone, Copy)]
struct Word(u32);

macro_rules! integers {
    ($($write:ident $deserialize:ident $visit:ident $ty:ty, through $word:ty;)*) => {
        #[allow(clippy::pedantic, clippy::unnecessary_cast, reason = "`pack` checks what casts lose")]
        impl Hasher for Word {
            $(#[inline] fn $write(&mut self, integer: $ty) {
                self.0 = integer as u32;
            })*

            #[inline]
            fn write_usize(&mut self, integer: usize) {
                self.0 = integer as u32;
            }

            #[inline]
            fn write(&mut self, _: &[u8]) {}

            fn finish(&self) -> u64 {
                self.0.into()
            }
        }

        #[allow(clippy::pedantic, clippy::unnecessary_cast, reason = "`pack` checks what casts lose")]
        impl<'de> Deserializer<'de> for Word {
            type Error = NoWord;

            $(fn $deserialize<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, NoWord> {
                visitor.$visit(self.0 as $word as $ty)
            })*

            other_kinds!();
        }
    };
}

macro_rules! other_kinds {
    () => {
        fn deserialize_any<V: Visitor<'de>>(self, _: V) -> Result<V::Value, NoWord> {
            Err(NoWord)
        }

        fn deserialize_bool<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, NoWord> {
            visitor.visit_bool(self.0 != 0)
        }

        fn deserialize_char<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, NoWord> {
            visitor.visit_char(char::from_u32(self.0).ok_or(NoWord)?)
        }

        fn deserialize_newtype_struct<V: Visitor<'de>>(
            self,
            _: &'static str,
            visitor: V,
        ) -> Result<V::Value, NoWord> {
            visitor.visit_newtype_struct(self)
        }

        fn deserialize_struct<V: Visitor<'de>>(
            self,
            _: &'static str,
            fields: &'static [&'static str],
            visitor: V,
        ) -> Result<V::Value, NoWord> {
            match fields {
                [_] => visitor.visit_seq(SeqDeserializer::new(iter::once(self))),
                _ => Err(NoWord),
            }
        }

        fn deserialize_enum<V: Visitor<'de>>(
            self,
            _: &'static str,
            _: &'static [&'static str],
            visitor: V,
        ) -> Result<V::Value, NoWord> {
            visitor.visit_enum(U32Deserializer::new(self.0))
        }

        serde::forward_to_deserialize_any! {
            f32 f64 str string bytes byte_buf option unit unit_struct seq tuple tuple_struct map
            identifier ignored_any
        }
    };
}

integers! {
    write_u8 deserialize_u8 visit_u8 u8, through u32;
    write_u16 deserialize_u16 visit_u16 u16, through u32;
    write_u32 deserialize_u32 visit_u32 u32, through u32;
    write_u64 deserialize_u64 visit_u64 u64, through u32;
    write_i8 deserialize_i8 visit_i8 i8, through i32;
    write_i16 deserialize_i16 visit_i16 i16, through i32;
    write_i32 deserialize_i32 visit_i32 i32, through i32;
    write_i64 deserialize_i64 visit_i64 i64, through i32;
}

impl IntoDeserializer<'_, NoWord> for Word {
    type Deserializer = Word;

    fn into_deserializer(self) -> Word {
        self
    }
}

/// Carries no message, since every string that enters a dataflow fails this way.
#[derive(Debug)]
struct NoWord;

impl Display for NoWord {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("no word stands for this value")
    }
}

impl std::error::Error for NoWord {}

impl de::Error for NoWord {
    fn custom<T: Display>(_: T) -> NoWord {
        NoWord
    }
}

#[cfg(test)]
mod tests {
    use serde::{Deserialize, Serialize};

    use super::pack;

    #[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
    struct Id(u32);

    #[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
    struct Named {
        id: Id,
    }

    #[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
    enum Kind {
        First,
        Second,
        Holding(u32),
    }

    #[test]
    fn small_values_take_a_word() {
        assert_eq!(pack(&u32::MAX), Some(u32::MAX));
        assert_eq!(pack(&-1_i64), Some(u32::MAX));
        assert_eq!(pack(&-1_isize), Some(u32::MAX));
        assert_eq!(pack(&7_usize), Some(7));
        assert_eq!(pack(&'a'), Some(97));
        assert_eq!(pack(&true), Some(1));
        assert_eq!(pack(&Named { id: Id(7) }), Some(7));
        assert_eq!(pack(&Kind::Second), Some(1));
    }

    #[test]
    fn others_do_not() {
        assert_eq!(pack(&(1_u64 << 32)), None);
        assert_eq!(pack(&i64::from(u32::MAX)), None);
        assert_eq!(pack(&String::new()), None);
        assert_eq!(pack(&(0_u8, 0_u8)), None);
        assert_eq!(pack(&Kind::Holding(0)), None);
    }
}
