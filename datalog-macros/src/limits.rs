//! How large a program may be. `docs/language.md` states the same figures.

/// Columns of a relation, and parameters or results of a query.
pub const COLUMNS: usize = 32;
/// Items in one body, once its disjunctions are multiplied out.
pub const BODY_ITEMS: usize = 128;
/// The bodies that the disjunctions of one rule multiply out to.
pub const ALTERNATIVES: usize = 256;
/// The items of all the bodies that one rule becomes, each counted once per recursive atom beside it.
pub const JOIN_STEPS: usize = 4096;
/// Brackets inside brackets. Parsers recurse on them.
pub const NESTING: usize = 64;
/// `include` lines in one macro call. Each takes two of the compiler's 128 levels of expansion.
pub const INCLUDES: usize = 48;
/// Different conditions of `#[cfg]` in one macro call. Each takes one more level.
pub const CONDITIONS: usize = 24;
/// Different arguments among the atoms of one rule that depend on negation on a cycle.
pub const GROUND_ARGUMENTS: usize = 64;
