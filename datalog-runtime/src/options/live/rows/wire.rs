//! Values as they travel between processes.

use std::any::{Any, TypeId, type_name};
use std::cell::OnceCell;

use serde::{Deserialize, Deserializer, Serialize, Serializer, de, ser};

use super::{LiveColumn, Value};
use crate::options::live::stop::Stop;

#[derive(Clone)]
pub struct ColumnType {
    id: TypeId,
    name: &'static str,
    decode: fn(&[u8]) -> bincode::Result<Value>,
}

impl ColumnType {
    #[must_use]
    pub fn of<T: LiveColumn>() -> ColumnType {
        ColumnType {
            id: TypeId::of::<T>(),
            name: type_name::<T>(),
            decode: |bytes| bincode::deserialize::<T>(bytes).map(|value| Value::new(&value)),
        }
    }
}

thread_local! {
    /// Timely gives `Deserialize` no context, but calls it on the worker's own thread.
    static TYPES: OnceCell<Vec<ColumnType>> = const { OnceCell::new() };
}

/// Names the types that this thread may send and receive. Every process gives the same list.
pub fn set_column_types(types: &[ColumnType]) {
    // Witnesses, and the values of variables that have no column type.
    let own = [ColumnType::of::<Vec<String>>(), ColumnType::of::<Vec<u8>>()];
    TYPES.with(|cell| {
        cell.get_or_init(|| [types, &own].concat());
    });
}

fn with_types<R>(read: impl FnOnce(&[ColumnType]) -> R) -> R {
    TYPES.with(|cell| read(cell.get().map_or(&[], Vec::as_slice)))
}

#[derive(Serialize, Deserialize)]
enum Wire {
    Word(u32),
    Boxed {
        type_index: usize,
        hash: u64,
        bytes: Vec<u8>,
    },
}

impl Serialize for Value {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let wire = match self {
            Value::Word(word) => Wire::Word(*word),
            Value::Boxed(boxed) => {
                let id = (&boxed.value as &dyn Any).type_id();
                Wire::Boxed {
                    type_index: with_types(|types| types.iter().position(|ty| ty.id == id))
                        .ok_or_else(|| ser::Error::custom("a value of no column's type"))?,
                    hash: boxed.hash,
                    bytes: boxed.value.to_bytes().map_err(|error| {
                        ser::Error::custom(refuse(format!(
                            "bincode cannot write {:?}: {error}",
                            &boxed.value
                        )))
                    })?,
                }
            }
        };
        wire.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Value {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Value, D::Error> {
        match Wire::deserialize(deserializer)? {
            Wire::Word(word) => Ok(Value::Word(word)),
            Wire::Boxed {
                type_index,
                hash,
                bytes,
            } => decode(type_index, hash, &bytes).map_err(de::Error::custom),
        }
    }
}

/// Timely panics at an error, so this leaves by another way where it can.
fn refuse(reason: String) -> String {
    const ADVICE: &str =
        "a column that travels between processes cannot use serde's `tag`, `untagged` or `flatten`";
    Stop::Untransportable(format!("{reason}; {ADVICE}")).unwind();
    reason
}

/// A value that arrives changed, as with `#[serde(skip)]`, would give wrong rows, so it is refused.
fn decode(type_index: usize, hash: u64, bytes: &[u8]) -> Result<Value, String> {
    let ColumnType { name, decode, .. } =
        with_types(|types| types.get(type_index).cloned()).ok_or("a value of no column's type")?;
    match decode(bytes) {
        Ok(Value::Boxed(boxed)) if boxed.hash == hash => Ok(Value::Boxed(boxed)),
        Ok(value) => Err(format!(
            "serde does not keep every `{name}` whole: one arrived as {value:?}"
        )),
        Err(error) => Err(refuse(format!(
            "a `{name}` cannot be read back by bincode: {error}"
        ))),
    }
}
