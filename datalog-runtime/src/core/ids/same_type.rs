//! Lets two spellings of one type share a dictionary.

use std::sync::Arc;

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

type Shared<T> = Arc<super::Dictionary<T>>;

/// Converts between two spellings without a bound, so that a mismatch is one error.
pub struct Same<A, B> {
    pub value: fn(&A) -> &B,
    pub dictionary: fn(&Shared<B>) -> Shared<A>,
}

#[must_use]
pub fn same<A: SameType<B>, B>() -> Same<A, B> {
    A::proof()
}
