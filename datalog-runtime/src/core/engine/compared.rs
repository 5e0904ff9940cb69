//! Compares what Rust code gives with a variable that is bound already.

use super::pattern_index::Digests;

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
