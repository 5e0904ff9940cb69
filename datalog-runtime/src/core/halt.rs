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
    #[cfg(feature = "souffle")]
    Undefined(Undefined),
}

/// Why a functor has no value.
#[cfg(feature = "souffle")]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Undefined {
    ZeroDivisor,
    NoNumber,
    NoOrdinal,
    Misfit,
}

#[cfg(feature = "souffle")]
impl Undefined {
    pub fn text(self) -> &'static str {
        match self {
            Undefined::ZeroDivisor => "a division by zero",
            Undefined::NoNumber => "a conversion of a symbol that is no number of that type",
            Undefined::NoOrdinal => "a cast of a number that is the `ord` of nothing",
            Undefined::Misfit => "a `Record` from Rust that does not fit its declared type",
        }
    }
}
