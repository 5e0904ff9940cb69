//! Keeps one copy of each record, for as long as anything holds it.

use std::hash::BuildHasher;
use std::sync::{Arc, Mutex, Weak};

use foldhash::quality::FixedState;
use hashbrown::HashTable;

use super::Value;
use crate::core::threads::lock;

const SHARDS: usize = 64;

type Shard = Mutex<HashTable<(u64, Weak<Node>)>>;

static NODES: [Shard; SHARDS] = [const { Mutex::new(HashTable::new()) }; SHARDS];

pub struct Node {
    /// Of its contents, and so the same on every run.
    pub hash: u64,
    pub branch: Option<&'static str>,
    pub fields: Box<[Value]>,
}

/// By bits that the table itself leaves unused.
fn shard(hash: u64) -> &'static Shard {
    &NODES[(hash >> 48) as usize % SHARDS]
}

pub fn intern(branch: Option<&'static str>, fields: Box<[Value]>) -> Arc<Node> {
    let hash = FixedState::default().hash_one((branch, &fields));
    // Dropped after the lock, which their `drop` may take.
    let mut others = Vec::new();
    let mut nodes = lock(shard(hash));
    let alike = nodes.iter_hash(hash).filter(|it| it.0 == hash);
    for node in alike.filter_map(|it| it.1.upgrade()) {
        if node.branch == branch && node.fields == fields {
            return node;
        }
        others.push(node);
    }
    let node = Arc::new(Node {
        hash,
        branch,
        fields,
    });
    nodes.insert_unique(hash, (hash, Arc::downgrade(&node)), |it| it.0);
    node
}

/// Without recursion, since a list may be millions deep.
impl Drop for Node {
    fn drop(&mut self) {
        let is_dead = |it: &(u64, Weak<Node>)| it.0 == self.hash && it.1.strong_count() == 0;
        if let Ok(entry) = lock(shard(self.hash)).find_entry(self.hash, is_dead) {
            entry.remove();
        }
        let mut waiting = std::mem::take(&mut self.fields).into_vec();
        while let Some(value) = waiting.pop() {
            if let Value::Record(record) = value
                && let Some(mut last) = record.0.and_then(Arc::into_inner)
            {
                waiting.extend(std::mem::take(&mut last.fields));
            }
        }
    }
}
