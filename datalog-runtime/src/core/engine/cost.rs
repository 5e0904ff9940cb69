//! What the engine's work costs, in steps. A step is one iteration of a loop that stays in cache.
//!
//! Generated loops count their own iterations and lookups. Only the ratios matter, and only roughly.

/// To log a group, and look its key up in the head's table.
pub const LOGGED_GROUP: usize = 6;
/// To add a key to a table or a directory.
pub const STORED_KEY: usize = 10;
/// To put one row into an index.
pub const INDEXED_ROW: usize = 3;
/// To put one row into a mirror.
pub const MIRRORED_ROW: usize = 16;
/// The blocks of a set that one step unites or intersects.
pub const BLOCKS_PER_STEP: usize = 4;
