//! What each rule of a sweep or a flow costs. Their turns last nanoseconds, so only some are timed.

use std::time::Duration;

use super::plan::Rule;
use crate::Origin;
use crate::core::clock::Instant;
use crate::core::control::{Cost, Meter, Profile, Run};
use crate::core::halt::Halt;

/// The first so many turns are timed, and then one in so many.
const SAMPLE: u64 = 32;

#[derive(Clone)]
pub struct RuleCosts<'a> {
    specs: &'a [Rule],
    /// By rule. Empty where nobody asks.
    accounts: Vec<Account>,
    current: usize,
    turns: u64,
    since: Option<Instant>,
    /// Of the rows derived so far: those in the accounts, and those that the run has been told of.
    booked: u64,
    reported: u64,
    booked_steps: u64,
    turns_at_look: u64,
    /// Whether one turn has lasted from one look to the next.
    is_stuck: bool,
    pub rounds: u64,
}

#[derive(Clone, Copy, Default)]
struct Account {
    sampled: Duration,
    rows: u64,
    steps: u64,
}

impl<'a> RuleCosts<'a> {
    pub fn new(specs: &'a [Rule], run: &Run) -> RuleCosts<'a> {
        RuleCosts {
            specs,
            accounts: vec![Account::default(); if run.is_observed() { specs.len() } else { 0 }],
            current: 0,
            turns: 0,
            since: None,
            booked: 0,
            reported: 0,
            booked_steps: 0,
            turns_at_look: 0,
            is_stuck: false,
            rounds: 0,
        }
    }

    /// A rule takes its turn. `derived` counts the rows so far. A lone rule need not say so.
    #[inline]
    pub fn enter(&mut self, rule: usize, meter: &Meter, derived: impl FnOnce() -> u64) {
        if !self.accounts.is_empty() {
            self.open(rule, meter, derived());
        }
        self.current = rule;
    }

    #[cold]
    fn open(&mut self, rule: usize, meter: &Meter, derived: u64) {
        self.book(meter, derived);
        self.turns += u64::from(rule == 0);
        self.since = (self.turns < SAMPLE || self.turns.is_multiple_of(SAMPLE)).then(Instant::now);
    }

    pub fn book(&mut self, meter: &Meter, derived: u64) {
        if let Some(account) = self.accounts.get_mut(self.current) {
            account.sampled += self.since.take().map_or(Duration::ZERO, |it| it.elapsed());
            account.rows += derived - std::mem::replace(&mut self.booked, derived);
            account.steps +=
                meter.steps() - std::mem::replace(&mut self.booked_steps, meter.steps());
        }
    }

    #[inline]
    pub fn report(&mut self, derived: u64, run: &Run) -> Result<(), Halt> {
        if run.counts_rows() && self.specs[0].counts {
            run.add_rows(derived - std::mem::replace(&mut self.reported, derived))?;
        }
        Ok(())
    }

    pub fn look_around(&mut self, derived: u64, run: &Run) -> Result<(), Halt> {
        self.is_stuck = std::mem::replace(&mut self.turns_at_look, self.turns) == self.turns;
        self.report(derived, run)?;
        run.check(self.blame(Halt::TimeLimit))
    }

    /// A limit is the fault of the rule that derives most, unless the current one does not let go.
    pub fn blame(&self, halt: Halt) -> &'a Origin {
        let is_current = self.is_stuck && self.turns == self.turns_at_look
            || !matches!(
                halt,
                Halt::TimeLimit | Halt::RowLimit | Halt::MemoryLimit | Halt::Cancelled
            );
        let busiest = (0..self.accounts.len()).max_by_key(|&rule| self.accounts[rule].rows);
        &self.specs[busiest.filter(|_| !is_current).unwrap_or(self.current)].origin
    }

    /// Takes in another thread's costs, and with `has_failed` its blame.
    pub fn add(&mut self, other: &RuleCosts<'_>, has_failed: bool) {
        for (own, other) in self.accounts.iter_mut().zip(&other.accounts) {
            own.sampled += other.sampled;
            own.rows += other.rows;
            own.steps += other.steps;
        }
        self.rounds = self.rounds.max(other.rounds);
        if has_failed {
            (self.current, self.is_stuck) = (other.current, other.is_stuck);
            (self.turns, self.turns_at_look) = (other.turns, other.turns_at_look);
        }
    }

    /// Shares `time` out as the samples suggest.
    pub fn record(&self, time: Duration, profile: &mut Profile) {
        let weight = |account: &Account| account.sampled.as_secs_f64().max(1e-9);
        let total: f64 = self.accounts.iter().map(weight).sum();
        for (spec, account) in self.specs.iter().zip(&self.accounts) {
            let cost = Cost {
                time: time.mul_f64(weight(account) / total),
                rounds: self.rounds,
                rows: if spec.counts { account.rows } else { 0 },
                steps: account.steps,
                order: "",
            };
            profile.add(&spec.origin, cost);
        }
    }
}
