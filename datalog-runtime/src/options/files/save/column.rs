//! A column of an output, and what its type can do.

use std::marker::PhantomData;

use serde::{Deserialize, Serialize};

use super::spelling::{Spelled, Unspellable, spell};
use crate::options::files::load::goes_by_looks;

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
    /// Whether text that looks like a number would load back as one.
    pub goes_by_looks: bool,
}

/// Asks how a type is loaded, if it can be: the inherent function wins where its bounds hold.
pub struct Probe<T>(PhantomData<T>);

impl<T: Deserialize<'static> + PartialEq> Probe<T> {
    #[must_use]
    pub fn goes_by_looks() -> bool {
        goes_by_looks::<T>()
    }
}

pub trait NeverLoaded {
    #[must_use]
    fn goes_by_looks() -> bool {
        false
    }
}

impl<T> NeverLoaded for Probe<T> {}
