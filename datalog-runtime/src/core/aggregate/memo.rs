//! Remembers each group's result, so that it is computed once.

use std::hash::{BuildHasher, Hash};
use std::sync::Mutex;
use std::time::Duration;

use foldhash::HashMap;
use foldhash::fast::FixedState;

use crate::core::clock::Instant;
use crate::core::control::Lease;
use crate::core::halt::Halt;
use crate::core::threads::lock;

const SHARDS: usize = 16;

/// How long a thread waits for another's result before it computes its own. It cannot wait for ever:
/// code in the braces may use the thread pool, and so be waiting for this very thread.
const PATIENCE: Duration = Duration::from_secs(1);

pub struct Memo<K, V>([Mutex<Shard<K, V>>; SHARDS]);

struct Shard<K, V> {
    results: HashMap<K, V>,
    /// The hashes of the groups that are being computed.
    claimed: Vec<u64>,
    lease: Lease,
}

/// Gives up its group however the computation ends.
struct Claim<'m, K, V>(&'m Mutex<Shard<K, V>>, u64);

impl<K, V> Drop for Claim<'_, K, V> {
    fn drop(&mut self) {
        lock(self.0).claimed.retain(|&hash| hash != self.1);
    }
}

impl<K: Eq + Hash, V: Clone> Memo<K, V> {
    pub fn new(lease: &Lease) -> Memo<K, V> {
        Memo(std::array::from_fn(|_| {
            Mutex::new(Shard {
                results: HashMap::default(),
                claimed: Vec::new(),
                lease: lease.another(),
            })
        }))
    }

    /// A group without a key is computed every time. `compute` also says how many bytes its result owns.
    pub fn get(
        &self,
        key: Option<K>,
        compute: impl FnOnce() -> Result<(V, usize), Halt>,
    ) -> Result<V, Halt> {
        let Some(key) = key else {
            return Ok(compute()?.0);
        };
        let hash = FixedState::default().hash_one(&key);
        let shard = &self.0[hash as usize % SHARDS];
        let mut since = None;
        let _claim = loop {
            let mut locked = lock(shard);
            if let Some(result) = locked.results.get(&key) {
                return Ok(result.clone());
            }
            if !locked.claimed.contains(&hash)
                || since.get_or_insert_with(Instant::now).elapsed() > PATIENCE
            {
                locked.claimed.push(hash);
                break Claim(shard, hash);
            }
            drop(locked);
            std::thread::yield_now();
        };
        let (result, bytes) = compute()?;
        let mut shard = lock(shard);
        shard.lease.add(|| 2 * size_of::<(K, V)>() + bytes);
        // The first result stands, since a user's function may depend on the order of its values.
        Ok(shard.results.entry(key).or_insert(result).clone())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_thread_that_the_first_waits_for_does_not_wait_for_ever() {
        let memo = Memo::new(&Lease::default());
        let ask_another = || {
            std::thread::scope(|scope| {
                scope
                    .spawn(|| memo.get(Some(0), || Ok((1, 0))))
                    .join()
                    .unwrap()
            })
            .map(|it| (it, 0))
        };
        assert_eq!(memo.get(Some(0), ask_another), Ok(1));
    }
}
