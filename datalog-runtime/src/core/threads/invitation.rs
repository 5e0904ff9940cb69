//! Lends a borrowed closure to jobs that may start late, or never.
//!
//! A safe scope waits until each of its jobs has had a thread. Behind the application's own jobs, that
//! took a run with a limit of 200 ms five seconds, and for ever where those jobs waited for the run.
//!
//! Why this is sound: the closure is reached only under a read lock, and the reference never leaves the
//! lock. [`inviting`] takes it out under the write lock before it returns or unwinds. So every call has
//! ended, and no other can begin, while the borrow still holds.

#![allow(unsafe_code)]

use std::any::Any;
use std::panic::{self, AssertUnwindSafe};
use std::sync::{Arc, Mutex, PoisonError, RwLock};
use std::time::Duration;

use super::lock;
use crate::core::clock::Instant;

/// Going to sleep and being woken costs about as much as this wait.
const PATIENCE: Duration = Duration::from_micros(200);

type Work<'w> = &'w (dyn Fn() + Sync + 'w);

pub struct Invitation {
    work: RwLock<Option<Work<'static>>>,
    panic: Mutex<Option<Box<dyn Any + Send>>>,
}

impl Invitation {
    /// Does the work, unless it has been withdrawn.
    pub fn accept(&self) {
        if let Ok(open) = self.work.try_read()
            && let Some(work) = *open
            && let Err(payload) = panic::catch_unwind(AssertUnwindSafe(work))
        {
            lock(&self.panic).get_or_insert(payload);
        }
    }
}

struct Withdrawal<'i>(&'i RwLock<Option<Work<'static>>>);

impl Drop for Withdrawal<'_> {
    fn drop(&mut self) {
        let since = Instant::now();
        while self.0.try_write().is_err() && since.elapsed() < PATIENCE {
            std::thread::yield_now();
        }
        *self.0.write().unwrap_or_else(PoisonError::into_inner) = None;
    }
}

/// Calls `host`, and then waits only for those who are at `work`. A panic of theirs goes on here.
pub fn inviting(work: Work<'_>, host: impl FnOnce(&Arc<Invitation>)) {
    // SAFETY: only the lifetime changes, and `withdrawal` ends all use of it within this call.
    let work = unsafe { std::mem::transmute::<Work<'_>, Work<'static>>(work) };
    let invitation = Arc::new(Invitation {
        work: RwLock::new(Some(work)),
        panic: Mutex::default(),
    });
    let withdrawal = Withdrawal(&invitation.work);
    host(&invitation);
    drop(withdrawal);
    let payload = lock(&invitation.panic).take();
    if let Some(payload) = payload {
        panic::resume_unwind(payload);
    }
}
