//! Decides how many loop iterations may pass between two looks at the clock.

use std::time::{Duration, Instant};

use super::Run;
use crate::core::halt::Halt;
use crate::core::thresholds::are_low;

/// Iterations before the first look where nothing watches the run: small work never reads the clock.
const UNWATCHED_START: u32 = 512;
const LARGEST_GRANT: u32 = 1024;
/// Looks come about this far apart, unless iterations are very quick.
const INTERVAL: Duration = Duration::from_micros(100);

#[derive(Clone, Copy)]
pub struct Meter {
    fuel: u32,
    grant: u32,
    /// The times of the first look and of the latest.
    looks: Option<(Instant, Instant)>,
}

impl Meter {
    #[inline]
    pub fn new(run: &Run) -> Meter {
        let grant = if run.is_watched() || are_low() {
            1
        } else {
            UNWATCHED_START
        };
        Meter {
            fuel: grant,
            grant,
            looks: None,
        }
    }

    /// Counts an iteration, and says whether it is time to [`refill`](Meter::refill).
    #[inline]
    pub fn spend(&mut self) -> bool {
        self.fuel -= 1;
        self.fuel == 0
    }

    /// Says whether the work has lasted long enough to be worth waking other threads for.
    pub fn refill(&mut self) -> bool {
        if are_low() {
            self.fuel = 5;
            return true;
        }
        let now = Instant::now();
        let (first, latest) = self.looks.unwrap_or((now, now));
        self.looks = Some((first, now));
        self.grant = if now - latest < INTERVAL {
            (2 * self.grant).min(LARGEST_GRANT)
        } else {
            self.grant.div_ceil(4)
        };
        self.fuel = self.grant;
        now - first > INTERVAL
    }
}

/// What generated loops run on.
pub trait Metered {
    fn meter(&mut self) -> &mut Meter;

    /// Refills the meter, and looks at the run's limits.
    ///
    /// # Errors
    ///
    /// Where the loop must stop.
    fn look_around(&mut self) -> Result<(), Halt>;
}

/// Every iteration of every loop calls this.
///
/// # Errors
///
/// Where the loop must stop.
#[inline]
pub fn tick(work: &mut impl Metered) -> Result<(), Halt> {
    if work.meter().spend() {
        work.look_around()
    } else {
        Ok(())
    }
}
