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
//!   representation. `decode` and `show` run the old type's code on its own values only.
//! - `encode` runs the old type's `Hash` and `Eq` on a value of the new one. A supertype may have other
//!   impls, as `W<fn(&'static str)>` may beside `W<for<'a> fn(&'a str)>`, so `encode` refuses unless the two
//!   differ in nothing but free lifetimes. Those select no impl. So the code is the new type's too,
//!   provided that it has the impls at all, which `Comparable` proves.

#![allow(unsafe_code)]

use std::any::TypeId;
use std::marker::PhantomData;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;

use super::columns::{Columns, Comparable};

trait Untyped {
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
    /// Of the row that it was made for, with its free lifetimes erased.
    made_for: TypeId,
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
            made_for: typeid::of::<Row>(),
            row: PhantomData,
        }
    }

    /// Says whether it could.
    pub fn encode<Width>(&self, row: &Row, ids: &mut [u32]) -> bool
    where
        Row: Comparable<Width>,
    {
        let is_own_type = typeid::of::<Row>() == self.made_for;
        if is_own_type {
            // SAFETY: `new` tied `Row` to these columns, and their impls hold for it.
            unsafe { self.columns.encode(std::ptr::from_ref(row).cast(), ids) }
        }
        is_own_type
    }

    /// Encodes one of its own rows as `other` would, and says whether it could.
    #[cfg(feature = "differential")]
    pub fn translate(&self, own: &[u32], other: &Codec<Row>, ids: &mut [u32]) -> bool
    where
        Row: 'static,
    {
        if self.made_for == other.made_for {
            // SAFETY: the row is of the type that `other` was made for, and has no borrow to outlive.
            unsafe {
                other
                    .columns
                    .encode(std::ptr::from_ref(&self.decode(own)).cast(), ids);
            }
        }
        self.made_for == other.made_for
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
            made_for: self.made_for,
            row: PhantomData,
        }
    }
}

// SAFETY: its dictionaries hold only columns of `Row`, and clones share them as an `Arc<Row>` would.
unsafe impl<Row: Send + Sync> Send for Codec<Row> {}
// SAFETY: the same.
unsafe impl<Row: Send + Sync> Sync for Codec<Row> {}

impl<Row: RefUnwindSafe> UnwindSafe for Codec<Row> {}
impl<Row: RefUnwindSafe> RefUnwindSafe for Codec<Row> {}
