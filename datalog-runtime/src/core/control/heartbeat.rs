//! Tells loops that time has passed, for less than a look at the clock.
//!
//! A meter cannot know that the user's code has just turned slow. So while any run has a time limit or
//! can be cancelled, one thread counts beats, and loops with such code look around at each new one.

use std::sync::Mutex;
use std::sync::atomic::{AtomicU32, Ordering};
use std::thread;
use std::time::Duration;

use crate::core::threads::lock;

const INTERVAL: Duration = Duration::from_millis(10);
/// The thread outlasts its last listener by so many beats, so that a series of short runs starts only one.
const LINGER: u32 = 100;

static BEATS: AtomicU32 = AtomicU32::new(0);
static AUDIENCE: Mutex<Audience> = Mutex::new(Audience {
    listeners: 0,
    beats_left: 0,
});

struct Audience {
    listeners: usize,
    /// 0 where there is no thread.
    beats_left: u32,
}

#[inline]
pub fn beats() -> u32 {
    BEATS.load(Ordering::Relaxed)
}

/// Keeps the beat going. Where no thread can start, loops go by their meters alone.
pub struct Listener(());

impl Listener {
    pub fn new() -> Listener {
        let mut audience = lock(&AUDIENCE);
        audience.listeners += 1;
        let start = || {
            thread::Builder::new()
                .name("datalog heartbeat".to_owned())
                .spawn(beat)
        };
        if audience.beats_left > 0 || start().is_ok() {
            audience.beats_left = LINGER;
        }
        Listener(())
    }
}

impl Drop for Listener {
    fn drop(&mut self) {
        lock(&AUDIENCE).listeners -= 1;
    }
}

fn beat() {
    loop {
        thread::sleep(INTERVAL);
        BEATS.fetch_add(1, Ordering::Relaxed);
        let mut audience = lock(&AUDIENCE);
        audience.beats_left -= u32::from(audience.listeners == 0);
        if audience.beats_left == 0 {
            return;
        }
    }
}
