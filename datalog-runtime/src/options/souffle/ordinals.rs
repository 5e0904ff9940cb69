//! The numbers that `ord` and `autoinc` give.

use std::fmt::{self, Debug, Formatter};
use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::{PoisonError, RwLock, RwLockReadGuard, RwLockWriteGuard};

use foldhash::quality::{FixedState, FoldHasher};
use foldhash::{HashMap, HashSet};

use super::row::Row;
use super::symbol::Symbol;
use super::{Record, Value};
use crate::core::halt::{Halt, Undefined};

/// A program's hidden field. Its rules number what else they meet, and may ask any number of times.
#[derive(Default)]
pub struct Ordinals(RwLock<Tables>);

#[derive(Default)]
struct Tables {
    /// Of the inputs that they were made for.
    digest: Option<u64>,
    symbols: Numbered<Symbol>,
    records: Numbered<Record>,
    bindings: Numbered<Box<[Value]>>,
}

struct Numbered<T> {
    numbers: HashMap<T, u32>,
    values: Vec<T>,
}

impl<T> Default for Numbered<T> {
    fn default() -> Self {
        Numbered {
            numbers: HashMap::default(),
            values: Vec::new(),
        }
    }
}

impl<T: Clone + Eq + Hash> Numbered<T> {
    fn number(&mut self, value: &T) -> u32 {
        self.numbers.get(value).copied().unwrap_or_else(|| {
            let number = self.values.len() as u32;
            self.values.push(value.clone());
            self.numbers.insert(value.clone(), number);
            number
        })
    }
}

/// Numbers the symbols of a program's text and then those of its input rows, as they come.
pub struct Inputs {
    tables: Tables,
    hasher: FoldHasher<'static>,
    seen: HashSet<Record>,
}

impl Inputs {
    #[must_use]
    pub fn new(constants: &[&str]) -> Inputs {
        let mut tables = Tables::default();
        tables.records.number(&Record::NIL);
        for &constant in constants {
            tables.symbols.number(&constant.into());
        }
        Inputs {
            tables,
            hasher: FixedState::default().build_hasher(),
            seen: HashSet::default(),
        }
    }

    pub fn add<R: Row>(&mut self, rows: &[R]) {
        let mut values = Vec::new();
        rows.len().hash(&mut self.hasher);
        for row in rows {
            row.push_to(&mut values);
            self.add_row(&mut values);
        }
    }

    fn add_row(&mut self, values: &mut Vec<Value>) {
        values.hash(&mut self.hasher);
        values.reverse();
        while let Some(value) = values.pop() {
            match value {
                Value::Symbol(symbol) => drop(self.tables.symbols.number(&symbol)),
                Value::Record(record) if self.seen.insert(record.clone()) => {
                    self.tables.records.number(&record);
                    values.extend(record.fields().iter().rev().cloned());
                }
                _ => {}
            }
        }
    }
}

#[allow(clippy::missing_errors_doc, reason = "only generated code calls these")]
impl Ordinals {
    /// With the same inputs the old numbers stay, since another run may be using them.
    pub fn prepare(&self, inputs: Inputs) {
        let (digest, mut tables) = (Some(inputs.hasher.finish()), self.write());
        if tables.digest != digest {
            *tables = Tables {
                digest,
                ..inputs.tables
            };
        }
    }

    #[must_use]
    pub fn of_symbol(&self, symbol: &str) -> u32 {
        let known = self.read().symbols.numbers.get(symbol).copied();
        known.unwrap_or_else(|| self.write().symbols.number(&symbol.into()))
    }

    #[must_use]
    pub fn of_record(&self, record: &Record) -> u32 {
        let known = self.read().records.numbers.get(record).copied();
        known.unwrap_or_else(|| self.write().records.number(record))
    }

    /// `autoinc()`, for a binding of a rule.
    #[must_use]
    pub fn of_binding(&self, binding: impl Into<Box<[Value]>>) -> u32 {
        self.write().bindings.number(&binding.into())
    }

    pub fn symbol(&self, ordinal: u64) -> Result<Symbol, Halt> {
        value(&self.read().symbols.values, ordinal)
    }

    pub fn record(&self, ordinal: u64) -> Result<Record, Halt> {
        value(&self.read().records.values, ordinal)
    }

    fn read(&self) -> RwLockReadGuard<'_, Tables> {
        self.0.read().unwrap_or_else(PoisonError::into_inner)
    }

    fn write(&self) -> RwLockWriteGuard<'_, Tables> {
        self.0.write().unwrap_or_else(PoisonError::into_inner)
    }
}

fn value<T: Clone>(values: &[T], ordinal: u64) -> Result<T, Halt> {
    let found = usize::try_from(ordinal).ok().and_then(|it| values.get(it));
    found.cloned().ok_or(Halt::Undefined(Undefined::NoOrdinal))
}

/// The ordinal of a value of an enumeration.
///
/// # Errors
///
/// Where it is none of `branches`.
pub fn branch_number(value: &Record, branches: &[&str]) -> Result<u32, Halt> {
    let place = branches.iter().position(|it| Some(*it) == value.branch());
    place
        .map(|it| it as u32)
        .ok_or(Halt::Undefined(Undefined::Misfit))
}

/// # Errors
///
/// Where `branches` has none at `ordinal`.
pub fn numbered_branch(ordinal: u64, branches: &[&'static str]) -> Result<Record, Halt> {
    value(branches, ordinal).map(|it| Record::of_branch(it, []))
}

/// A copy of a program numbers its own values.
impl Clone for Ordinals {
    fn clone(&self) -> Ordinals {
        Ordinals::default()
    }
}

impl Debug for Ordinals {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.debug_struct("Ordinals").finish_non_exhaustive()
    }
}
