//! Remembers each group's result, so that it is computed once.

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
        // Held while computing, so that a second thread waits for the result.
        let mut shard = lock(&self.0[FixedState::default().hash_one(&key) as usize % SHARDS]);
        if let Some(result) = shard.get(&key) {
            return Ok(result.clone());
        }
        let result = compute()?;
        shard.insert(key, result.clone());
        Ok(result)
    }
}
