//! Hides the types of a relation's dictionaries, so that `Relation<Row>` needs no other parameter.
//!
//! A safe trait object would demand `'static` columns, and would not be covariant as `Vec<Row>` is.
//! The other safe design, a `Vec` of decoded rows, takes 8 bytes for each pair of `u32`, where a
//! dense closure takes about one bit.
//!
//! Why this is sound:
//! - A [`Columns`] borrows only what the columns of its `Row` borrow, and `PhantomData<Row>` keeps
//!   the codec from being used or dropped after that.
//! - `Row` may have become a supertype of the one that the codec was made for, which has the same
//!   representation. `decode` then returns a subtype, which is fine. `encode` only hashes and compares
//!   its argument, and its callers require `Column` of the supertype too, so that code holds for it.

#![allow(unsafe_code)]

use std::marker::PhantomData;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;

use super::Columns;

trait Untyped: Send + Sync {
    /// `row` must point to a row.
    unsafe fn encode(&self, row: *const (), ids: &mut [u32]);
    /// `row` must point to room for a row.
    unsafe fn decode(&self, ids: &[u32], row: *mut ());
    fn show(&self, ids: &[u32]) -> String;
}

impl<C: Columns> Untyped for C {
    unsafe fn encode(&self, row: *const (), ids: &mut [u32]) {
        // SAFETY: the caller's promise.
        Columns::encode(self, unsafe { &*row.cast() }, ids);
    }

    unsafe fn decode(&self, ids: &[u32], row: *mut ()) {
        // SAFETY: the caller's promise.
        unsafe { row.cast::<C::Row>().write(Columns::decode(self, ids)) }
    }

    fn show(&self, ids: &[u32]) -> String {
        Columns::show(self, ids)
    }
}

pub struct Codec<Row> {
    columns: Arc<dyn Untyped>,
    row: PhantomData<Row>,
}

impl<Row> Codec<Row> {
    pub fn new<'c>(columns: impl Columns<Row = Row> + 'c) -> Codec<Row> {
        let columns: Arc<dyn Untyped + 'c> = Arc::new(columns);
        // SAFETY: only the lifetime changes, and `row` stands in for it.
        let columns =
            unsafe { std::mem::transmute::<Arc<dyn Untyped + 'c>, Arc<dyn Untyped>>(columns) };
        Codec {
            columns,
            row: PhantomData,
        }
    }

    pub fn encode(&self, row: &Row, ids: &mut [u32]) {
        // SAFETY: `new` tied `Row` to these columns.
        unsafe { self.columns.encode(std::ptr::from_ref(row).cast(), ids) }
    }

    #[inline]
    pub fn decode(&self, ids: &[u32]) -> Row {
        let mut row = std::mem::MaybeUninit::<Row>::uninit();
        // SAFETY: `new` tied `Row` to these columns, and `decode` writes a whole row or panics.
        unsafe {
            self.columns.decode(ids, row.as_mut_ptr().cast());
            row.assume_init()
        }
    }

    pub fn show(&self, ids: &[u32]) -> String {
        self.columns.show(ids)
    }
}

impl<Row> Clone for Codec<Row> {
    fn clone(&self) -> Self {
        Codec {
            columns: Arc::clone(&self.columns),
            row: PhantomData,
        }
    }
}

impl<Row: RefUnwindSafe> UnwindSafe for Codec<Row> {}
impl<Row: RefUnwindSafe> RefUnwindSafe for Codec<Row> {}
