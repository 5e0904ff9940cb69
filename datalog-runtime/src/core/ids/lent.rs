//! Lends values to code that only looks at them.

use std::ops::Deref;
use std::sync::OnceLock;

pub enum Lent<'d, T> {
    Borrowed(&'d T),
    /// An integer, which is stored nowhere.
    Owned(T),
}

impl<T> Deref for Lent<'_, T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        match self {
            Lent::Borrowed(value) => value,
            Lent::Owned(value) => value,
        }
    }
}

type Segment<T> = OnceLock<Box<[OnceLock<T>]>>;

/// Copies that never move, of values that lie behind a lock. Each segment is twice as long as the last.
pub struct Shelf<T>(OnceLock<Box<[Segment<T>]>>);

impl<T> Default for Shelf<T> {
    fn default() -> Self {
        Shelf(OnceLock::new())
    }
}

impl<T> Shelf<T> {
    pub fn get(&self, place: u32, copy: impl FnOnce() -> T) -> &T {
        let (segment, start) = ((place + 1).ilog2(), (1 << (place + 1).ilog2()) - 1);
        let segments = (self.0).get_or_init(|| (0..u32::BITS).map(|_| OnceLock::new()).collect());
        let cells = segments[segment as usize]
            .get_or_init(|| (0..=start).map(|_| OnceLock::new()).collect());
        cells[(place - start) as usize].get_or_init(copy)
    }
}
