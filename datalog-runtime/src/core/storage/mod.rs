//! Rows of `u32` ids, grouped by key. Nothing here knows about rules or column types.
//!
//! A relation of no columns is stored with one, which holds 0.

mod bitmap;
mod buckets;
mod counting;
mod delta;
mod groups;
mod index;
mod keys;
mod packed;
mod rows;
mod set;
mod set_buf;
mod shard;
mod sorting;
mod starts;
mod stored;
mod table;

pub use bitmap::Bitmap;
pub use delta::{Defer, Delta};
pub use groups::Groups;
pub use index::{Index, Layout};
pub use keys::Keys;
pub use packed::Packed;
pub use rows::{ColumnIds, Rows};
pub use set::{Block, Set, filter};
pub use set_buf::{SetBuf, bytes_of_sets};
pub use shard::{BATCH, CACHED_GROUPS, Shard, prefetch};
pub use stored::Stored;
pub use table::Table;

/// Says whether a long piece of work may go on.
pub type Check<'c> = dyn Fn() -> Result<(), crate::core::halt::Halt> + Sync + 'c;

/// The id of a value that no dictionary holds, and the slot of a key that no map holds.
pub const ABSENT: u32 = u32::MAX;

/// Of a stored relation. The planner's own relations may be wider than a user's.
pub const MOST_COLUMNS: usize = 64;

/// Moves the item of each old slot to its new one, among `len`.
pub fn renumber<T: Default>(items: &mut Vec<T>, new_slots: &[u32], len: usize) {
    let mut moved: Vec<T> = std::iter::repeat_with(T::default).take(len).collect();
    for (item, &slot) in items.drain(..).zip(new_slots) {
        moved[slot as usize] = item;
    }
    *items = moved;
}

/// What `items` has allocated.
#[inline]
#[allow(clippy::ptr_arg, reason = "a slice has no capacity")]
pub fn bytes_of<T>(items: &Vec<T>) -> usize {
    items.capacity() * size_of::<T>()
}
