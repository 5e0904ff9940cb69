//! Counts the steps of loops, and decides how many may pass between two looks at the clock.

use std::time::Duration;

use super::heartbeat::beats;
use super::{Lease, Run};
use crate::core::clock::Instant;
use crate::core::halt::Halt;
use crate::core::thresholds::are_low;

/// Steps before the first look where nothing watches the run: small work never reads the clock.
const UNWATCHED_START: i64 = 1024;
const LARGEST_GRANT: i64 = 2048;
/// Looks come about this far apart, unless iterations are very quick.
const INTERVAL: Duration = Duration::from_micros(100);

#[derive(Clone, Copy)]
pub struct Meter {
    /// What is left of the latest grant. It may be overdrawn.
    fuel: i64,
    grant: i64,
    /// The steps of all earlier grants.
    earlier: u64,
    /// The times of the first look and of the latest.
    looks: Option<(Instant, Instant)>,
    /// The heartbeat at the latest look.
    beat: u32,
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
            earlier: 0,
            looks: None,
            beat: beats(),
        }
    }

    /// Counts work that is no iteration of a generated loop.
    #[inline]
    #[allow(
        clippy::cast_possible_wrap,
        reason = "steps are sizes of things in memory"
    )]
    pub fn charge(&mut self, steps: usize) {
        self.fuel -= steps as i64;
    }

    /// All that it has counted.
    #[inline]
    pub fn steps(&self) -> u64 {
        self.earlier + self.grant.abs_diff(self.fuel)
    }

    /// Says whether the work has lasted long enough to be worth waking other threads for.
    pub fn refill(&mut self) -> bool {
        (self.earlier, self.beat) = (self.steps(), beats());
        if are_low() {
            (self.fuel, self.grant) = (5, 5);
            return true;
        }
        let now = Instant::now();
        let (first, latest) = self.looks.unwrap_or((now, now));
        self.looks = Some((first, now));
        self.grant = if now.duration_since(latest) < INTERVAL {
            (2 * self.grant).min(LARGEST_GRANT)
        } else {
            (self.grant + 3) / 4
        };
        self.fuel = self.grant;
        now.duration_since(first) > INTERVAL
    }
}

/// What generated loops run on.
pub trait Metered {
    fn meter(&mut self) -> &mut Meter;

    fn run(&self) -> &Run;

    /// Refills the meter, and looks at the run's limits.
    ///
    /// # Errors
    ///
    /// Where the loop must stop.
    fn look_around(&mut self) -> Result<(), Halt>;
}

/// Every iteration of every loop calls this, with what it costs.
///
/// # Errors
///
/// Where the loop must stop.
#[inline]
pub fn tick(work: &mut impl Metered, steps: u8) -> Result<(), Halt> {
    work.meter().charge(steps.into());
    if work.meter().fuel <= 0 {
        work.look_around()
    } else {
        Ok(())
    }
}

/// [`tick`], for a join that runs the user's code.
///
/// # Errors
///
/// Where the loop must stop.
#[inline]
pub fn tick_with_code(work: &mut impl Metered, steps: u8) -> Result<(), Halt> {
    if work.meter().beat != beats() {
        work.look_around()?;
    }
    tick(work, steps)
}

/// For what a loop collects.
#[inline]
pub fn lease(work: &impl Metered) -> Lease {
    work.run().lease()
}
