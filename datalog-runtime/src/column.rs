//! What a column's type must be.

use std::fmt::Debug;
use std::hash::Hash;
use std::sync::Arc;

use crate::engine::Digests;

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

/// Holds where two spellings name one type.
#[diagnostic::on_unimplemented(
    message = "this variable joins a column of type `{Self}` with one of type `{Other}`",
    label = "one variable cannot have both types",
    note = "give both columns one type, or use two variables and convert with `let`"
)]
pub trait SameType<Other>: Sized {
    fn proof() -> Same<Self, Other>;
}

#[diagnostic::do_not_recommend]
impl<T> SameType<T> for T {
    fn proof() -> Same<T, T> {
        Same {
            value: |value| value,
            dictionary: Arc::clone,
        }
    }
}

type Shared<T> = Arc<crate::dictionary::Dictionary<T>>;

/// Converts between two spellings without a bound, so that a mismatch is one error.
pub struct Same<A, B> {
    pub value: fn(&A) -> &B,
    pub dictionary: fn(&Shared<B>) -> Shared<A>,
}

#[must_use]
pub fn same<A: SameType<B>, B>() -> Same<A, B> {
    A::proof()
}

pub fn show(value: &impl Debug) -> String {
    format!("{value:?}")
}

/// The result of some Rust code, and the value of a bound variable.
///
/// A result whose type is still open, such as that of `parse()`, takes the variable's type by the
/// inherent method. One of another type, such as `&str` beside `String`, finds that of [`Unlike`].
pub struct Compared<'v, A, B>(pub &'v A, pub &'v B);

impl<T: PartialEq> Compared<'_, T, T> {
    #[inline]
    #[must_use]
    pub fn is_equal(&self) -> bool {
        self.0 == self.1
    }
}

pub trait Unlike<A, B> {
    fn is_equal(&self) -> bool
    where
        A: PartialEq<B>;

    #[inline]
    fn digest(&self, _: &mut Digests) {}
}

impl<A, B> Unlike<A, B> for Compared<'_, A, B> {
    #[inline]
    fn is_equal(&self) -> bool
    where
        A: PartialEq<B>,
    {
        self.0 == self.1
    }
}
