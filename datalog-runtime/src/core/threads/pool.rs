//! Takes help from rayon's pool, and never waits for it: the application's own jobs may fill it.

use std::cell::Cell;
use std::error::Error;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, LazyLock};
use std::thread::LocalKey;

use super::invitation::inviting;

/// With this many values still waiting to be dropped, the pool is too busy for more.
const MOST_DISCARDED: usize = 4;

static DISCARDED: AtomicUsize = AtomicUsize::new(0);

/// rayon panics where it cannot start its global pool by itself.
static HAS_GLOBAL_POOL: LazyLock<bool> = LazyLock::new(|| {
    if cfg!(all(target_family = "wasm", not(target_feature = "atomics"))) {
        return false;
    }
    match rayon::ThreadPoolBuilder::new().build_global() {
        Ok(()) => true,
        // Without a cause, the application has already tried, and may have failed.
        Err(error) => {
            error.source().is_none() && std::panic::catch_unwind(rayon::current_num_threads).is_ok()
        }
    }
});

thread_local! {
    static IS_WORKING: Cell<bool> = const { Cell::new(false) };
    static IS_ALONE: Cell<bool> = const { Cell::new(false) };
}

/// Calls `work` with `flag` set.
fn raising<T>(flag: &'static LocalKey<Cell<bool>>, work: impl FnOnce() -> T) -> T {
    struct Restore(&'static LocalKey<Cell<bool>>, bool);
    impl Drop for Restore {
        fn drop(&mut self) {
            self.0.set(self.1);
        }
    }
    let _restore = Restore(flag, flag.replace(true));
    work()
}

/// Calls `work` as if there were no pool.
pub fn alone<T>(work: impl FnOnce() -> T) -> T {
    raising(&IS_ALONE, work)
}

fn has_pool() -> bool {
    !IS_ALONE.get() && (rayon::current_thread_index().is_some() || *HAS_GLOBAL_POOL)
}

pub fn count() -> usize {
    if has_pool() {
        rayon::current_num_threads()
    } else {
        1
    }
}

/// Drops `value` on another thread, if there is one to spare.
pub fn discard(value: impl Send + 'static) {
    if has_pool() && DISCARDED.load(Ordering::Relaxed) < MOST_DISCARDED {
        DISCARDED.fetch_add(1, Ordering::Relaxed);
        rayon::spawn(move || {
            drop(value);
            DISCARDED.fetch_sub(1, Ordering::Relaxed);
        });
    }
}

/// Calls `worker` here, and on up to `count() - 1` other threads. Any one call must be able to do all the work.
pub fn together(worker: &(dyn Fn() + Sync)) {
    let work = || raising(&IS_WORKING, worker);
    inviting(&work, |invitation| {
        for _ in 1..count() {
            let invitation = Arc::clone(invitation);
            rayon::spawn(move || {
                // A rule that uses rayon itself may steal this job while it holds a lock of its own.
                if !IS_WORKING.get() {
                    invitation.accept();
                }
            });
        }
        work();
    });
}
