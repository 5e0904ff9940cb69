//! A column of an output, and what its type can do.

use std::marker::PhantomData;

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::spelling::{Spelled, Unspellable, spell};
use crate::options::files::load::loads_as;

/// A type that can be saved. Its parameters serve as those of `Load` do.
#[diagnostic::on_unimplemented(
    message = "a column of type `{Self}` cannot be saved to a fact file",
    label = "needs `serde::Serialize` for every column of an output",
    note = "for a type of your own, add `#[derive(serde::Serialize)]`"
)]
pub trait Save<'any, const TYPE: usize> {
    /// # Errors
    ///
    /// If no text would load back as this value.
    fn spell(&self, text: &mut String) -> Result<Spelled, Unspellable>;
}

#[diagnostic::do_not_recommend]
impl<T: Serialize, const TYPE: usize> Save<'_, TYPE> for T {
    fn spell(&self, text: &mut String) -> Result<Spelled, Unspellable> {
        spell(self, text)
    }
}

pub struct Heading {
    pub name: &'static str,
    /// Whether the user chose the name.
    pub is_named: bool,
}

/// Whether a text, with or without quotes, gives this value back.
pub type ReadBack<T> = fn(&T, &str, bool) -> bool;

/// Asks how a type is loaded, if it can be: the inherent function wins where its bounds hold.
pub struct Probe<T>(PhantomData<T>);

impl<T: DeserializeOwned + PartialEq> Probe<T> {
    #[must_use]
    pub fn read_back() -> ReadBack<T> {
        loads_as
    }
}

pub trait NeverLoaded<T> {
    #[must_use]
    fn read_back() -> ReadBack<T> {
        |_, _, _| true
    }
}

impl<T> NeverLoaded<T> for Probe<T> {}
