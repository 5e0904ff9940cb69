//! The spellings that saving and loading must agree on.

use serde::de::IgnoredAny;

/// Unquoted in CSV, `None`. It is written only where the row would otherwise look blank.
pub(super) const NONE: &str = "\\N";

/// The unit value, and so the row of a relation with no columns, as Soufflé writes it.
pub(super) const UNIT: &str = "()";

pub(super) const BYTE_ORDER_MARK: char = '\u{feff}';

/// Stands before text that a spreadsheet would run as a formula.
pub(super) const GUARD: char = '\'';

/// Text that looks guarded already is guarded again, so that [`unguard`] gives it back.
pub(super) fn needs_guard(text: &str) -> bool {
    let text = text.trim_start_matches(GUARD);
    text.starts_with(['\t', '\r']) || text.trim_start().starts_with(['=', '+', '-', '@'])
}

pub(super) fn unguard(text: &str) -> &str {
    match text.strip_prefix(GUARD) {
        Some(guarded) if needs_guard(guarded) => guarded,
        _ => text,
    }
}

/// Whether the names of a relation's columns are refused as the first line of a `.facts` file. A
/// single name may well be a value. `is_named` tells of each column whether the user named it.
pub(super) fn could_be_header(is_named: impl Iterator<Item = bool>) -> bool {
    is_named.filter(|&is_named| is_named).count() >= 2
}

/// What a field is taken for by a type that does not say what it expects.
#[derive(PartialEq)]
pub(super) enum Looks {
    Compound,
    Unsigned(u64),
    Signed(i64),
    Float(f64),
    Bool(bool),
    Text,
}

impl Looks {
    pub fn of(text: &str) -> Looks {
        if text.starts_with(['(', '[', '{']) && ron::from_str::<IgnoredAny>(text).is_ok() {
            return Looks::Compound;
        }
        let text = text.trim();
        // `inf` and `NaN` are words.
        let has_digit = text.bytes().any(|byte| byte.is_ascii_digit());
        (text.parse().ok().map(Looks::Unsigned))
            .or_else(|| text.parse().ok().map(Looks::Signed))
            .or_else(|| text.parse().ok().filter(|_| has_digit).map(Looks::Float))
            .or_else(|| text.parse().ok().map(Looks::Bool))
            .unwrap_or(Looks::Text)
    }
}
