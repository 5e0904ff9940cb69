//! The only module that knows whether there is a thread pool.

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

pub use pool::{count, discard, together};

#[cfg(feature = "parallel")]
mod pool {
    use std::cell::Cell;
    use std::sync::atomic::{AtomicUsize, Ordering};
    use std::time::{Duration, Instant};

    /// Going to sleep and being woken costs about as much as this wait.
    const PATIENCE: Duration = Duration::from_micros(200);

    thread_local! {
        static IS_WORKING: Cell<bool> = const { Cell::new(false) };
    }

    struct Working(bool);

    impl Drop for Working {
        fn drop(&mut self) {
            IS_WORKING.set(self.0);
        }
    }

    pub fn count() -> usize {
        rayon::current_num_threads()
    }

    /// Drops `value` on the pool.
    pub fn discard(value: impl Send + 'static) {
        rayon::spawn(move || drop(value));
    }

    /// Calls `worker` here, and on up to `count() - 1` other threads. Any one call must be able to do all the work.
    pub fn together(worker: &(dyn Fn() + Sync)) {
        let work = || {
            let _working = Working(IS_WORKING.replace(true));
            worker();
        };
        let unfinished = AtomicUsize::new(count() - 1);
        rayon::in_place_scope(|scope| {
            for _ in 1..count() {
                // A rule that uses rayon itself may steal this job while it holds a lock of its own.
                scope.spawn(|_| {
                    if !IS_WORKING.get() {
                        work();
                    }
                    unfinished.fetch_sub(1, Ordering::Relaxed);
                });
            }
            work();
            // A thread of the pool does not sleep at the end of a scope: it looks for other work.
            let done = Instant::now();
            while rayon::current_thread_index().is_none()
                && unfinished.load(Ordering::Relaxed) > 0
                && done.elapsed() < PATIENCE
            {
                std::thread::yield_now();
            }
        });
    }
}

#[cfg(not(feature = "parallel"))]
mod pool {
    pub fn count() -> usize {
        1
    }

    pub fn discard(_: impl Send + 'static) {}

    pub fn together(worker: &(dyn Fn() + Sync)) {
        worker();
    }
}
