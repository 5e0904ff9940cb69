//! Remembers each group's result, so that no thread computes it twice.

use std::hash::{BuildHasher, Hash};
use std::sync::Mutex;

use foldhash::HashMap;
use foldhash::fast::FixedState;

use crate::control::Halt;
use crate::threads::lock;

const SHARDS: usize = 16;

pub struct Memo<K, V>([Mutex<HashMap<K, V>>; SHARDS]);

impl<K: Eq + Hash, V: Clone> Memo<K, V> {
    pub fn new() -> Memo<K, V> {
        Memo(std::array::from_fn(|_| Mutex::default()))
    }

    /// A group without a key is computed every time.
    pub fn get(
        &self,
        key: Option<K>,
        compute: impl FnOnce() -> Result<V, Halt>,
    ) -> Result<V, Halt> {
        let Some(key) = key else { return compute() };
        let shard = &self.0[FixedState::default().hash_one(&key) as usize % SHARDS];
        if let Some(result) = lock(shard).get(&key) {
            return Ok(result.clone());
        }
        // Unlocked: code that uses the thread pool may wait for a thread that wants this shard.
        let result = compute()?;
        // The first result stands, since a user's function may depend on the order of its values.
        Ok(lock(shard).entry(key).or_insert(result).clone())
    }
}
