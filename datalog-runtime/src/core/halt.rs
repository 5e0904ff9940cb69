//! Why work stops early.

/// Why a join loop stops. It is small, so that `?` in a hot loop is free.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Halt {
    Violated,
    Overflow,
    TimeLimit,
    RowLimit,
    MemoryLimit,
    NoClock,
    Cancelled,
    OutOfIds,
    /// A join has far outrun its budget. The engine catches this, and thinks again.
    OverBudget,
}
