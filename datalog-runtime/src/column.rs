//! What a column's type must be.

use std::fmt::Debug;
use std::hash::Hash;
use std::sync::Arc;

/// A type that a column can hold. Every type with these bounds is one.
///
/// Use it as the bound of a program's type parameter: `struct Reach<N: Column>;`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be the type of a column",
    label = "needs `Clone + Eq + Hash + Debug + Send + Sync`",
    note = "for a type of your own, add `#[derive(Clone, PartialEq, Eq, Hash, Debug)]`",
    note = "for a float, use an integer or a wrapper such as `ordered_float::OrderedFloat`"
)]
pub trait Column: Clone + Eq + Hash + Debug + Send + Sync {}

#[diagnostic::do_not_recommend]
impl<T: Clone + Eq + Hash + Debug + Send + Sync> Column for T {}

/// Lets a string literal stand for any of the usual string types.
#[diagnostic::on_unimplemented(
    message = "a string literal does not fit a column of type `{Self}`",
    label = "this is a string"
)]
pub trait FromLiteral {
    fn from_literal(text: &'static str) -> Self;
}

macro_rules! from_literal {
    ($($ty:ty),*) => {$(
        #[diagnostic::do_not_recommend]
        impl FromLiteral for $ty {
            fn from_literal(text: &'static str) -> Self {
                text.into()
            }
        }
    )*};
}

from_literal!(
    &str,
    String,
    Arc<str>,
    Box<str>,
    std::borrow::Cow<'_, str>,
    std::path::PathBuf
);

pub fn show(value: &impl Debug) -> String {
    format!("{value:?}")
}
