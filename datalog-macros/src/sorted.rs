//! Sets and maps as sorted vectors.
//!
//! Every user compiles this crate before their own. The standard B-trees and sorts are compiled anew
//! for each type of element, and would be a quarter of its code. Nothing here grows large enough to
//! need them.

use std::ops::Index;
use std::{iter, slice, vec};

#[derive(Clone)]
pub struct SortedSet<T>(Vec<T>);

impl<T: Ord> SortedSet<T> {
    pub fn new() -> Self {
        SortedSet(Vec::new())
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn iter(&self) -> slice::Iter<'_, T> {
        self.0.iter()
    }

    pub fn contains(&self, item: &T) -> bool {
        self.0.binary_search(item).is_ok()
    }

    /// Returns whether it is new.
    pub fn insert(&mut self, item: T) -> bool {
        let Err(position) = self.0.binary_search(&item) else {
            return false;
        };
        self.0.insert(position, item);
        true
    }

    pub fn extend(&mut self, items: impl IntoIterator<Item = T>) {
        for item in items {
            self.insert(item);
        }
    }

    pub fn into_vec(self) -> Vec<T> {
        self.0
    }
}

impl<T> Default for SortedSet<T> {
    fn default() -> Self {
        SortedSet(Vec::new())
    }
}

impl<T: Ord> FromIterator<T> for SortedSet<T> {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        let mut set = SortedSet::new();
        set.extend(items);
        set
    }
}

#[derive(Clone, PartialEq)]
pub struct SortedMap<K, V> {
    keys: Vec<K>,
    values: Vec<V>,
}

impl<K: Ord, V> SortedMap<K, V> {
    pub fn new() -> Self {
        Self::default()
    }

    pub fn len(&self) -> usize {
        self.keys.len()
    }

    pub fn keys(&self) -> slice::Iter<'_, K> {
        self.keys.iter()
    }

    pub fn values(&self) -> slice::Iter<'_, V> {
        self.values.iter()
    }

    pub fn into_values(self) -> vec::IntoIter<V> {
        self.values.into_iter()
    }

    pub fn iter(&self) -> iter::Zip<slice::Iter<'_, K>, slice::Iter<'_, V>> {
        self.keys().zip(self.values())
    }

    pub fn contains_key(&self, key: &K) -> bool {
        self.keys.binary_search(key).is_ok()
    }

    pub fn get(&self, key: &K) -> Option<&V> {
        Some(&self.values[self.keys.binary_search(key).ok()?])
    }

    /// The value of `key`, which is `value` if it had none.
    pub fn get_or_insert(&mut self, key: K, value: V) -> &mut V {
        let position = match self.keys.binary_search(&key) {
            Ok(position) => position,
            Err(position) => {
                self.keys.insert(position, key);
                self.values.insert(position, value);
                position
            }
        };
        &mut self.values[position]
    }

    /// Returns the value that it replaces.
    pub fn insert(&mut self, key: K, value: V) -> Option<V> {
        let replaced = self.remove(&key);
        self.get_or_insert(key, value);
        replaced
    }

    pub fn remove(&mut self, key: &K) -> Option<V> {
        let position = self.keys.binary_search(key).ok()?;
        self.keys.remove(position);
        Some(self.values.remove(position))
    }
}

impl<K, V> Default for SortedMap<K, V> {
    fn default() -> Self {
        SortedMap {
            keys: Vec::new(),
            values: Vec::new(),
        }
    }
}

impl<K: Ord, V> FromIterator<(K, V)> for SortedMap<K, V> {
    fn from_iter<I: IntoIterator<Item = (K, V)>>(entries: I) -> Self {
        let mut map = SortedMap::new();
        for (key, value) in entries {
            map.insert(key, value);
        }
        map
    }
}

impl<K: Ord, V> Index<&K> for SortedMap<K, V> {
    type Output = V;

    fn index(&self, key: &K) -> &V {
        self.get(key).expect("the key is in the map")
    }
}

#[cfg(test)]
mod tests {
    use std::collections::{BTreeMap, BTreeSet};

    use super::{SortedMap, SortedSet};

    #[test]
    fn they_agree_with_the_standard_trees() {
        let (mut set, mut tree_set) = (SortedSet::new(), BTreeSet::new());
        let (mut map, mut tree_map) = (SortedMap::new(), BTreeMap::new());
        for step in 0..200_u32 {
            let key = step * step % 23;
            assert_eq!(set.insert(key), tree_set.insert(key));
            match step % 3 {
                0 => assert_eq!(map.insert(key, step), tree_map.insert(key, step)),
                1 => assert_eq!(map.remove(&key), tree_map.remove(&key)),
                _ => assert_eq!(
                    map.get_or_insert(key, step),
                    tree_map.entry(key).or_insert(step)
                ),
            }
            assert!(set.iter().eq(&tree_set) && map.iter().eq(&tree_map));
        }
    }
}
