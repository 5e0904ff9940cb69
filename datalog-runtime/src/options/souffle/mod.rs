//! The values in the relations of a [`souffle!`](macro@crate::souffle) program.
//!
//! | In a `.dl` file | In Rust | With `#![word_size(64)]` |
//! |---|---|---|
//! | `number` | `i32` | `i64` |
//! | `unsigned` | `u32` | `u64` |
//! | `float` | [`Float<f32>`] | [`Float<f64>`] |
//! | `symbol` | `Arc<str>` | the same |
//! | A record or an algebraic type | [`Record`] | the same |

mod directive;
mod float;
mod interner;
mod lines;
mod load;
mod number;
mod ordinals;
mod parse;
mod record;
mod row;
mod save;
mod symbol;
mod value;

pub use crate::error::FileError;
pub use float::Float;
pub use record::Record;
pub use value::Value;

#[doc(hidden)]
pub mod private {
    pub use super::directive::{Composite, Directive, Stream, Type};
    pub use super::load::Loader;
    pub use super::number::{Integer, Number, Range};
    pub use super::ordinals::{Inputs, Ordinals, branch_number, numbered_branch};
    pub use super::row::unpack;
    pub use super::save::Saver;
    pub use super::symbol::{Symbol, cat, contains, matches, substr, symbol};
    pub use super::{Float, Record, Value};
}
