//! Soufflé's records and algebraic values.

use std::cmp::Ordering;
use std::fmt::{self, Debug, Display, Formatter, Write};
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use super::Value;
use super::interner::{Node, intern};

/// `[1, "a"]`, `nil`, or `$Add(1, 2)`. `Display` prints it as Soufflé's files have it.
///
/// Equal records are stored once, so to clone, compare or hash a deep one costs no more than a flat one.
///
/// ```
/// use datalog_runtime::souffle::Record;
///
/// let list = Record::new([7.into(), Record::NIL.into()]);
/// let tree = Record::of_branch("Leaf", ["a".into(), list.into()]);
/// assert_eq!(tree.to_string(), "$Leaf(a, [7, nil])");
/// assert_eq!((tree.branch(), tree.fields().len()), (Some("Leaf"), 2));
/// ```
#[derive(Clone, Default)]
pub struct Record(pub(super) Option<Arc<Node>>);

impl Record {
    /// `nil`.
    pub const NIL: Record = Record(None);

    /// `[fields]`.
    pub fn new(fields: impl Into<Box<[Value]>>) -> Record {
        Record(Some(intern(None, fields.into())))
    }

    /// `$branch(fields)`. A branch that a component declares has its full name, such as `"tree.Leaf"`.
    pub fn of_branch(branch: &'static str, fields: impl Into<Box<[Value]>>) -> Record {
        Record(Some(intern(Some(branch), fields.into())))
    }

    /// Whether it is `nil`.
    #[must_use]
    pub fn is_nil(&self) -> bool {
        self.0.is_none()
    }

    /// The branch of an algebraic value, without its `$`.
    #[must_use]
    pub fn branch(&self) -> Option<&'static str> {
        self.0.as_ref()?.branch
    }

    /// In declared order. `nil` has none.
    #[must_use]
    pub fn fields(&self) -> &[Value] {
        self.0.as_ref().map_or(&[], |node| &node.fields)
    }

    /// Without recursion. With `quotes`, each symbol stands in them.
    pub(super) fn write(&self, out: &mut dyn Write, quotes: bool) -> fmt::Result {
        let (mut open, mut next) = (Vec::new(), Some(self));
        loop {
            if let Some(record) = next.take() {
                let (start, end) = match (record.branch(), record.fields()) {
                    _ if record.is_nil() => ("nil", ""),
                    (None, _) => ("[", "]"),
                    (Some(_), []) => ("", ""),
                    (Some(_), _) => ("(", ")"),
                };
                record
                    .branch()
                    .map_or(Ok(()), |name| write!(out, "${name}"))?;
                out.write_str(start)?;
                open.push((record.fields().iter().enumerate(), end));
            }
            let Some((fields, end)) = open.last_mut() else {
                return Ok(());
            };
            let Some((place, field)) = fields.next() else {
                out.write_str(end)?;
                open.pop();
                continue;
            };
            out.write_str(if place == 0 { "" } else { ", " })?;
            match field {
                Value::Record(inner) => next = Some(inner),
                Value::Symbol(text) if quotes => write!(
                    out,
                    "\"{}\"",
                    text.replace('\\', "\\\\").replace('"', "\\\"")
                )?,
                other => write!(out, "{other}")?,
            }
        }
    }
}

impl PartialEq for Record {
    #[inline]
    fn eq(&self, other: &Record) -> bool {
        self.0.as_ref().map(Arc::as_ptr) == other.0.as_ref().map(Arc::as_ptr)
    }
}

impl Eq for Record {}

impl Hash for Record {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.as_ref().map_or(0, |node| node.hash));
    }
}

impl PartialOrd for Record {
    fn partial_cmp(&self, other: &Record) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// `nil` first, then by the name of the branch, then by the first field that differs.
impl Ord for Record {
    fn cmp(&self, other: &Record) -> Ordering {
        let outline = |it: &Record| (!it.is_nil(), it.branch(), it.fields().len());
        let (mut own, mut other) = (self, other);
        while own != other && outline(own) == outline(other) {
            match own
                .fields()
                .iter()
                .zip(other.fields())
                .find(|(a, b)| a != b)
            {
                Some((Value::Record(a), Value::Record(b))) => (own, other) = (a, b),
                differing => return differing.map_or(Ordering::Equal, |(a, b)| a.cmp(b)),
            }
        }
        outline(own).cmp(&outline(other))
    }
}

impl Display for Record {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.write(f, false)
    }
}

impl Debug for Record {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.write(f, true)
    }
}
