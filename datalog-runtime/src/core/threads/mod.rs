//! The only module that knows whether there is a thread pool.

#[cfg(feature = "parallel")]
mod invitation;
#[cfg(feature = "parallel")]
mod pool;

use std::sync::{Mutex, MutexGuard, PoisonError};

/// A panic in a rule ends the run, and leaves nothing half-written that a later call could read.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Passes every item to `task`, on as many threads as will help.
pub fn for_each<T>(items: impl Iterator<Item = T> + Send, task: impl Fn(T) + Sync) {
    let items = Mutex::new(items);
    let next = || lock(&items).next();
    together(&|| std::iter::from_fn(next).for_each(&task));
}

pub use pool::{alone, count, discard, together};

#[cfg(not(feature = "parallel"))]
mod pool {
    pub fn alone<T>(work: impl FnOnce() -> T) -> T {
        work()
    }

    pub fn count() -> usize {
        1
    }

    pub fn discard(_: impl Send + 'static) {}

    pub fn together(worker: &(dyn Fn() + Sync)) {
        worker();
    }
}
