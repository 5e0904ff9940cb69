//! Where a run spent its time.

use std::cmp::Reverse;
use std::fmt::{self, Display, Formatter};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use crate::Origin;
use crate::core::threads::lock;

/// Gathers a [`Profile`] from every run that has it among its [`Options`](crate::Options). Its clones share one.
#[derive(Clone, Debug, Default)]
pub struct Profiler(Arc<Mutex<Profile>>);

impl Profiler {
    /// A profiler that has seen no run.
    #[must_use]
    pub fn new() -> Profiler {
        Profiler::default()
    }

    /// The costs of all runs so far, added up.
    #[must_use]
    #[inline]
    pub fn report(&self) -> Profile {
        let mut profile = lock(&self.0).clone();
        profile.rules.sort_by_key(|rule| Reverse(rule.time));
        profile
            .relations
            .sort_by_key(|relation| Reverse(relation.time));
        profile
    }

    pub(super) fn record(&self, change: impl FnOnce(&mut Profile)) {
        change(&mut lock(&self.0));
    }
}

/// The costs of rules and relations, slowest first. It prints as two tables.
#[derive(Clone, Debug, Default)]
pub struct Profile {
    /// Every rule and constraint that was due to run.
    pub rules: Vec<RuleProfile>,
    /// The same costs, by the relation that they derive.
    pub relations: Vec<RelationProfile>,
    events: Vec<Event>,
}

/// What one rule cost.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RuleProfile {
    /// The rule. Where it has several heads, `relation` is the first that ran.
    pub origin: Origin,
    /// Wall-clock time, with the indexes that it was the first to need.
    pub time: Duration,
    /// How often it ran: once in each round, for each of its recursive atoms with new rows and each of its heads.
    pub rounds: u64,
    /// The rows that it was the first to derive.
    pub rows: u64,
    /// Its work: about one step for each iteration of a loop, and a few for each lookup in a hash table.
    pub steps: u64,
    /// The join orders that ran, in the words of `plan()`. Empty where the engine had no choice.
    pub orders: Vec<OrderProfile>,
}

/// One of the join orders that were compiled for a rule.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct OrderProfile {
    /// Its line of `plan()`.
    pub text: &'static str,
    /// The steps that it took.
    pub steps: u64,
}

/// What some work adds to a profile.
#[derive(Clone, Copy, Default)]
pub struct Cost {
    pub time: Duration,
    pub rounds: u64,
    pub rows: u64,
    pub steps: u64,
    /// The text of the order that did it, or nothing.
    pub order: &'static str,
}

/// What the rules for one relation cost.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RelationProfile {
    /// The relation.
    pub name: &'static str,
    /// The time of all its rules.
    pub time: Duration,
    /// The rounds of the rule that had most.
    pub rounds: u64,
    /// The rows that its rules derived.
    pub rows: u64,
    /// The steps of all its rules.
    pub steps: u64,
}

/// A strategy that the engine picks while it runs. Tests check that they reach each.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Event {
    /// A join went on in parallel.
    Parallel,
    /// A large set was cut into pieces of work.
    Split,
    /// A join stopped so that its rows could be added, and resumed.
    Paused,
    /// A join's pending rows were freed of duplicates.
    Spilled,
    /// Unions piled up in a bitmap.
    Accumulated,
    /// Rows were added to a table in parallel.
    ParallelCommit,
    /// The keys of a table became their own slots.
    Densified,
    /// The least values of a minimum were read first.
    LeastFirst,
    /// The keys of a lattice had changed so often that they were read one after another.
    Queued,
    /// A rule started from a much smaller relation than its first.
    SmallestFirst,
    /// A join was stopped in the middle of a group, since it had far outrun its budget.
    Interrupted,
    /// A join changed to another order.
    Reordered,
    /// A rule changed to a version with helpers.
    Divided,
    /// A rule changed back to its version without helpers.
    Reunited,
    /// The sparse integers of a domain were given dense ids.
    Ranked,
    /// A large index was built by buckets, and keeps its positions in runs.
    Compacted,
    /// A wide level of a search waited as bits.
    Parked,
    /// A recursion ran as one small fixpoint per key.
    Swept,
    /// A recursion ran as a dataflow, in passes over its keys.
    Flowed,
    /// A sweep ran in parallel.
    ParallelSweep,
}

impl Profile {
    #[doc(hidden)]
    #[must_use]
    pub fn events(&self) -> &[Event] {
        &self.events
    }

    pub(super) fn note(&mut self, event: Event) {
        if !self.events.contains(&event) {
            self.events.push(event);
        }
    }

    pub(crate) fn add(&mut self, origin: &Origin, cost: Cost) {
        let Cost {
            time,
            rounds,
            rows,
            steps,
            order: text,
        } = cost;
        let new = || RuleProfile {
            origin: *origin,
            time: Duration::ZERO,
            rounds: 0,
            rows: 0,
            steps: 0,
            orders: Vec::new(),
        };
        let rule = entry(
            &mut self.rules,
            // Rewrites and several heads make one written rule derive several relations.
            |rule| {
                (rule.origin.line, rule.origin.text, rule.origin.file)
                    == (origin.line, origin.text, origin.file)
            },
            new,
        );
        rule.time += time;
        rule.rounds += rounds;
        rule.rows += rows;
        rule.steps += steps;
        if !text.is_empty() {
            let new = || OrderProfile { text, steps: 0 };
            entry(&mut rule.orders, |order| order.text == text, new).steps += steps;
        }
        if !origin.relation.is_empty() {
            let new = || RelationProfile {
                name: origin.relation,
                time: Duration::ZERO,
                rounds: 0,
                rows: 0,
                steps: 0,
            };
            let relation = entry(
                &mut self.relations,
                |relation| relation.name == origin.relation,
                new,
            );
            relation.time += time;
            relation.rounds = relation.rounds.max(rule.rounds);
            relation.rows += rows;
            relation.steps += steps;
        }
    }
}

fn entry<T>(items: &mut Vec<T>, is_wanted: impl Fn(&T) -> bool, new: impl FnOnce() -> T) -> &mut T {
    let place = items.iter().position(is_wanted).unwrap_or_else(|| {
        items.push(new());
        items.len() - 1
    });
    &mut items[place]
}

impl Display for Profile {
    #[inline]
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let heading = format!(
            "{:>10} {:>9} {:>11} {:>13} ",
            "ms", "rounds", "rows", "steps"
        );
        let costs = |time: Duration, rounds: u64, rows: u64, steps: u64| {
            format!(
                "{:>10.3} {rounds:>9} {rows:>11} {steps:>13} ",
                time.as_secs_f64() * 1e3
            )
        };
        writeln!(f, "{heading} rule")?;
        for rule in &self.rules {
            let Origin {
                file, line, text, ..
            } = rule.origin;
            let costs = costs(rule.time, rule.rounds, rule.rows, rule.steps);
            writeln!(f, "{costs} {file}:{line}  {text}")?;
            for OrderProfile { text, steps } in &rule.orders {
                writeln!(f, "{steps:>46}    ran: {text}")?;
            }
        }
        writeln!(f, "\n{heading} relation")?;
        for relation in &self.relations {
            let costs = costs(
                relation.time,
                relation.rounds,
                relation.rows,
                relation.steps,
            );
            writeln!(f, "{costs} {}", relation.name)?;
        }
        Ok(())
    }
}
