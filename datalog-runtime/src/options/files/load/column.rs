//! A column of an input, and what its type accepts.

use serde::de::DeserializeOwned;
use serde::de::value::UnitDeserializer;

use super::field::{self, BadValue, Field};

/// A type that can be loaded.
///
/// A bound over every `'any` is checked only where the method that has it is called. `TYPE` numbers
/// a program's types, since rustc cannot choose between bounds that differ only in a lifetime.
#[diagnostic::on_unimplemented(
    message = "a column of type `{Self}` cannot be loaded from a fact file",
    label = "needs `serde::Deserialize` for every column of an input",
    note = "for a type of your own, add `#[derive(serde::Deserialize)]`"
)]
pub trait Load<'any, const TYPE: usize>: Sized {
    /// # Errors
    ///
    /// If the text does not spell a value of this type.
    fn parse(field: Field<'_>) -> Result<Self, BadValue>;
    fn is_optional() -> bool;
}

#[diagnostic::do_not_recommend]
impl<T: DeserializeOwned, const TYPE: usize> Load<'_, TYPE> for T {
    #[inline]
    fn parse(field: Field<'_>) -> Result<T, BadValue> {
        field::parse(field)
    }

    fn is_optional() -> bool {
        T::deserialize(UnitDeserializer::<BadValue>::new()).is_ok()
    }
}

/// Asked of references, and true of nothing: it is here for its message.
#[diagnostic::on_unimplemented(
    message = "a column of type `{Self}` cannot be loaded from a fact file",
    label = "what is loaded has nothing to borrow from",
    note = "give the column a type that owns its value, such as `String` or `Arc<str>`"
)]
pub trait Owned<'any, const TYPE: usize> {}

pub struct Column {
    /// As a header has it.
    pub(super) name: &'static str,
    /// Whether the user chose the name.
    pub(super) is_named: bool,
    pub(super) type_name: &'static str,
    accepts: fn(Field<'_>) -> bool,
    is_optional: fn() -> bool,
}

impl Column {
    #[must_use]
    pub fn new<T: for<'any> Load<'any, TYPE>, const TYPE: usize>(
        name: &'static str,
        is_named: bool,
        type_name: &'static str,
    ) -> Column {
        Column {
            name,
            is_named,
            type_name,
            accepts: |field| T::parse(field).is_ok(),
            is_optional: T::is_optional,
        }
    }

    pub(super) fn accepts(&self, field: Field<'_>) -> bool {
        (self.accepts)(field)
    }

    pub(super) fn accepts_text(&self, text: &str) -> bool {
        self.accepts(Field::plain(text))
    }

    pub(super) fn is_number(&self) -> bool {
        self.accepts_text("10") && !self.accepts_text("ten")
    }

    pub(super) fn is_optional(&self) -> bool {
        self.accepts_text("") && (self.is_optional)()
    }
}
