//! What a column's type must be.

use std::fmt::Debug;
use std::hash::Hash;
use std::iter::Map;
use std::marker::PhantomData;
use std::rc::Rc;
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

/// A type that a column of a `#![single_threaded]` program can hold. Every type with these bounds is one.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be the type of a column",
    label = "needs `Clone + Eq + Hash + Debug`",
    note = "for a type of your own, add `#[derive(Clone, PartialEq, Eq, Hash, Debug)]`",
    note = "for a float, use an integer or a wrapper such as `ordered_float::OrderedFloat`"
)]
pub trait LocalColumn: Clone + Eq + Hash + Debug {}

#[diagnostic::do_not_recommend]
impl<T: Clone + Eq + Hash + Debug> LocalColumn for T {}

/// What threads ask of a column.
#[diagnostic::on_unimplemented(
    message = "a column of type `{Self}` cannot be shared between threads",
    label = "needs `Send + Sync`",
    note = "to keep the type, write `#![single_threaded]` at the top of the program"
)]
pub trait SharedColumn: Send + Sync {}

#[diagnostic::do_not_recommend]
impl<T: Send + Sync> SharedColumn for T {}

/// What threads ask of a parameter that rules read.
#[diagnostic::on_unimplemented(
    message = "a parameter of type `{Self}` cannot be shared between threads",
    label = "needs `Sync`",
    note = "to keep the type, write `#![single_threaded]` at the top of the program"
)]
pub trait SharedParameter: Sync {}

#[diagnostic::do_not_recommend]
impl<T: Sync + ?Sized> SharedParameter for T {}

/// Lets a `for` over references bind a variable whose column holds values.
///
/// Method resolution tries `take` in this order: the column's own type, a reference to it, and any other.
pub struct Item<Column, Given>(PhantomData<(Column, Given)>);

#[inline]
pub fn items<Values: IntoIterator, T, Take: FnMut(Values::Item) -> T>(
    values: Values,
    take: Take,
) -> Map<Values::IntoIter, Take> {
    values.into_iter().map(take)
}

impl<Column, Given> Item<Column, Given> {
    #[inline]
    pub fn of(_: &Given) -> Self {
        Item(PhantomData)
    }
}

impl<T> Item<T, T> {
    #[inline]
    pub fn take(self, item: T) -> T {
        item
    }
}

pub trait Referenced<'i, T> {
    fn take(self, item: &'i T) -> T;
}

impl<'i, T: Clone> Referenced<'i, T> for Item<T, &'i T> {
    #[inline]
    fn take(self, item: &'i T) -> T {
        item.clone()
    }
}

pub trait Unrelated<Given> {
    #[inline]
    fn take(&self, item: Given) -> Given {
        item
    }
}

impl<Column, Given> Unrelated<Given> for Item<Column, Given> {}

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
    Rc<str>,
    Box<str>,
    std::borrow::Cow<'_, str>,
    std::path::PathBuf
);

pub fn show(value: &impl Debug) -> String {
    format!("{value:?}")
}
