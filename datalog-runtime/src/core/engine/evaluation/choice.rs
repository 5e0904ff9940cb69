//! Chooses among the versions of a rule and the orders of its joins, by what they cost on the data.
//!
//! A rule starts on the compiler's guess. Each time that its steps have doubled it is reviewed.
//! A review may spend a share of those steps, so choosing adds a bounded part to any rule's cost,
//! and nothing to a small one's. To change is always safe: the newcomer starts over, and a row that
//! is derived twice is stored once.

use super::estimate::PIECE;
use super::execute::{Commit, Input, Job};
use super::{Code, Evaluation};
use crate::Error;
use crate::core::control::Event;
use crate::core::engine::cost::STORED_KEY;
use crate::core::engine::plan::{JoinPath, Order, Role, Rule, Start, Stratum};
use crate::core::engine::sink::Sink;
use crate::core::engine::work::{Budget, Source};
use crate::core::storage::Set;
use crate::core::thresholds::{are_low, threshold};

/// A rule is first reviewed after this many steps, and again whenever they have grown by the factor.
const FIRST_REVIEW: usize = 1 << 16;
const GROWTH: u64 = 2;
/// A version whose helpers were filled in vain waits until the rule has taken this many times their steps.
const PATIENCE: u64 = 16;
/// A rule notes a costly group about this many times between two reviews, and keeps so many.
const HOT_NOTES: u64 = 16;
const HOT_GROUPS: usize = 48;
/// All the samples of one review share the rule's steps so far, divided by about this.
const SAMPLE_SHARE: u64 = 24;
/// The compiler's start may be better than its size shows, so another must be this many times smaller.
const MARGIN: usize = 4;
/// An estimate of the work ahead is trusted up to this many times the steps so far.
const FORESIGHT: u64 = 128;
/// The price of what was not worth pricing.
const TOO_MUCH: u64 = u64::MAX;

pub struct Choices {
    /// Both are empty where the stratum has no alternatives.
    rules: Vec<Standing>,
    /// By join.
    orders: Vec<usize>,
}

struct Standing {
    version: usize,
    steps: u64,
    review_at: u64,
    /// The versions that wait, each with the steps at which it gets another try.
    waiting: Vec<(usize, u64)>,
    /// Tables and slots on which it has spent much. An even sample would miss a few costly groups among many.
    hot: Vec<(usize, u32)>,
}

impl Choices {
    pub fn new(stratum: &Stratum) -> Choices {
        let standing = |rule: &Rule| Standing {
            version: rule.first_version(),
            steps: 0,
            waiting: Vec::new(),
            hot: Vec::new(),
            review_at: if rule.has_alternatives() {
                threshold(FIRST_REVIEW) as u64
            } else {
                u64::MAX
            },
        };
        let mut choices = Choices {
            rules: Vec::new(),
            orders: Vec::new(),
        };
        if stratum.rules.iter().any(Rule::has_alternatives) {
            choices.rules.extend(stratum.rules.iter().map(standing));
            choices.orders.resize(stratum.join_count, 0);
        }
        choices
    }

    pub fn version(&self, rule: usize) -> usize {
        self.rules.get(rule).map_or(0, |standing| standing.version)
    }

    fn order(&self, join: usize) -> usize {
        self.orders.get(join).copied().unwrap_or(0)
    }

    /// What `rule` may spend until its next review.
    pub fn budget(&self, rule: usize) -> Budget {
        self.rules
            .get(rule)
            .map_or_else(Budget::unlimited, |standing| {
                let left = standing.review_at.saturating_sub(standing.steps);
                Budget::new(left, left.saturating_add(standing.review_at))
            })
    }

    /// For a rule that has alternatives. Any other is as good as exhausted.
    pub fn steps(&self, rule: usize) -> u64 {
        (self.rules.get(rule).filter(|it| it.review_at < u64::MAX))
            .map_or(u64::MAX, |standing| standing.steps)
    }

    pub fn book_upkeep(&mut self, rule: usize, steps: u64) {
        if let Some(standing) = self.rules.get_mut(rule) {
            standing.steps += steps;
        }
    }

    pub fn book(&mut self, rule: usize, start: Start, budget: &Budget) {
        let Some(standing) = self.rules.get_mut(rule) else {
            return;
        };
        let interval = standing.review_at.div_ceil(HOT_NOTES);
        let is_due = standing.steps % interval + budget.spent() >= interval;
        standing.steps += budget.spent();
        if let (true, Start::Table(table), Some(slot)) = (is_due, start, budget.busy_slot()) {
            standing.hot.retain(|&group| group != (table, slot));
            standing.hot.insert(0, (table, slot));
            standing.hot.truncate(HOT_GROUPS);
        }
    }
}

/// One review of one rule.
struct Review<'r> {
    code: Code<'r>,
    /// The join that it interrupted, and what that has left to do.
    path: JoinPath,
    rest: &'r Input<'r>,
    /// The rule's steps so far.
    steps: u64,
    /// What the interrupted join seems to have left.
    ahead: u64,
    /// What one estimate may take.
    effort: u64,
    /// The steps that the helpers of the version in hand have taken.
    filled: u64,
    /// The orders that all other rules run.
    others: Vec<(usize, &'static Order)>,
    sink: Sink,
}

impl Review<'_> {
    /// The steps that it may spend on an index, a mirror or a helper, only to try it.
    fn allowance(&self) -> u64 {
        if are_low() {
            64 * self.steps
        } else {
            (self.steps / 4).max((self.ahead / 2).min(FORESIGHT * self.steps))
        }
    }

    /// What a newcomer must beat. Where thresholds are low, chance decides, so that tests run every alternative.
    fn bar(&self, price: u64, salt: usize) -> u64 {
        match (
            are_low(),
            (self.steps ^ self.steps >> 3).wrapping_add(salt as u64) % 3,
        ) {
            (true, 0) => 0,
            (true, _) => TOO_MUCH,
            // A saving that is small beside the real steps may be no more than noise.
            (false, _) => price.saturating_sub((price / 4).max(self.steps / 32)),
        }
    }
}

impl Evaluation<'_, '_> {
    /// The join at `path`, in the order that it has now.
    pub(super) fn job(&self, path: JoinPath) -> Job {
        let (stratum, join) = (self.stratum, self.stratum.join(path));
        Job {
            number: path.rule,
            rule: &stratum.rules[path.rule],
            part: stratum.part(path),
            order: &join.orders[self.choices.order(join.number)],
        }
    }

    /// Before anything is measured, a rule without recursion goes by the sizes of its starts.
    pub(super) fn start_from_smallest(&mut self, path: JoinPath) {
        let join = self.stratum.join(path);
        let size = |&place: &usize| match join.orders[place].start {
            Start::Scan(index) => {
                let size = self.database.size(self.stratum.indexes[index].relation);
                size * if place == 0 { 1 } else { MARGIN }
            }
            Start::Once | Start::Table(_) => 0,
        };
        if let Some(smallest @ 1..) = (0..join.orders.len()).min_by_key(size) {
            self.choices.orders[join.number] = smallest;
            self.run.note(Event::SmallestFirst);
        }
    }

    /// Prices the alternatives of the rule whose join at `path` has `rest` left to do, and takes the best.
    /// Where that is another version, its helpers are full, and its last part has yet to run.
    pub(super) fn review(
        &mut self,
        code: Code<'_>,
        path: JoinPath,
        rest: &Input<'_>,
    ) -> Result<(), Error> {
        let (rule, steps) = (
            &self.stratum.rules[path.rule],
            self.choices.rules[path.rule].steps,
        );
        let joins = rule.versions.iter().flatten().flat_map(|part| &part.joins);
        let orders: usize = joins.map(|join| join.orders.len()).sum();
        let mut review = Review {
            code,
            path,
            rest,
            steps,
            effort: steps.div_ceil(SAMPLE_SHARE * orders as u64),
            filled: 0,
            ahead: 0,
            others: self.running_orders(Some(path.rule)),
            sink: Sink::default(),
        };
        let price = self.price_version(&mut review, path.version, TOO_MUCH)?;
        // Another version must catch up, which costs more than a change of order.
        let (mut best, mut bar) = (path.version, review.bar(price - price / 3, path.rule));
        let mut waiting = std::mem::take(&mut self.choices.rules[path.rule].waiting);
        waiting.retain(|&(_, until)| steps < until);
        for version in (0..rule.versions.len()).filter(|&it| it != path.version) {
            if waiting.iter().any(|&(own, _)| own == version) {
                continue;
            }
            let price = self.price_version(&mut review, version, bar)?;
            if price >= bar && !are_low() {
                waiting.push((version, steps + PATIENCE * review.filled));
            }
            review.filled = 0;
            let loser = if price < bar {
                bar = review.bar(price, version).max(price);
                std::mem::replace(&mut best, version)
            } else {
                version
            };
            for helper in rule.versions[loser]
                .iter()
                .rev()
                .skip(1)
                .filter_map(|it| it.head)
            {
                self.clear(helper);
            }
        }
        if best != path.version {
            waiting.extend((!are_low()).then_some((path.version, GROWTH * GROWTH * steps)));
            self.run.note(if best == 0 {
                Event::Reunited
            } else {
                Event::Divided
            });
        }
        let standing = &mut self.choices.rules[path.rule];
        (standing.version, standing.review_at, standing.waiting) = (best, GROWTH * steps, waiting);
        self.release_all_but(&self.running_orders(None));
        Ok(())
    }

    fn running_orders(&self, except: Option<usize>) -> Vec<(usize, &'static Order)> {
        let mut orders = Vec::new();
        for (number, rule) in self.stratum.rules.iter().enumerate() {
            let parts = rule.versions[self.choices.version(number)].iter();
            for join in parts
                .flat_map(|part| &part.joins)
                .filter(|_| Some(number) != except)
            {
                orders.push((number, &join.orders[self.choices.order(join.number)]));
            }
        }
        orders
    }

    /// What a version costs on the rows so far, with each join in its best order. It gives up at `bar`.
    fn price_version(
        &mut self,
        review: &mut Review<'_>,
        version: usize,
        bar: u64,
    ) -> Result<u64, Error> {
        let parts = &self.stratum.rules[review.path.rule].versions[version];
        let is_running = version == review.path.version;
        let mut total: u64 = 0;
        for (part, spec) in parts.iter().enumerate() {
            let helper = spec.head.filter(|_| part + 1 < parts.len());
            if is_running && helper.is_some() && !spec.is_recursive {
                continue;
            }
            let path = |join| JoinPath {
                version,
                part,
                join,
                ..review.path
            };
            let paths: Vec<JoinPath> = (0..spec.joins.len()).map(path).collect();
            let mut cheapest = (TOO_MUCH, paths[0]);
            for path in paths {
                let price = self.price_join(review, path, bar - total)?;
                total = total.saturating_add(price);
                if total >= bar && !is_running {
                    return Ok(TOO_MUCH);
                }
                if price < cheapest.0 {
                    cheapest = (price, path);
                }
            }
            if let Some(helper) = helper {
                if !is_running
                    && (cheapest.0 > review.allowance() || !self.fill(review, cheapest.1)?)
                {
                    return Ok(TOO_MUCH);
                }
                let stored = STORED_KEY * self.tables[helper].keys().len();
                total = total.saturating_add(stored as u64).min(bar);
            }
        }
        Ok(total)
    }

    /// Derives all of a helper by one of its joins, unless that takes too long.
    fn fill(&mut self, review: &mut Review<'_>, path: JoinPath) -> Result<bool, Error> {
        let (job, most) = (self.job(path), 2 * review.allowance());
        self.prepare(job)?;
        let (mut input, budget) = (self.whole(job.order), Budget::new(most, most));
        let is_full = self.execute(review.code, job, &mut input, &budget, Commit::AtOnce)?;
        review.filled += budget.spent();
        if let Some(helper) = job.part.head {
            // The parts that read it start with all of it.
            self.tables[helper].forget_delta();
        }
        Ok(is_full)
    }

    /// Gives the join its best order, and that one's price. An order that cannot stay under `bar` is not tried.
    fn price_join(
        &mut self,
        review: &mut Review<'_>,
        path: JoinPath,
        mut bar: u64,
    ) -> Result<u64, Error> {
        let (join, job) = (self.stratum.join(path), self.job(path));
        let is_running = path.version == review.path.version;
        if job.rule.versions.len() == 1 && join.orders.len() == 1 {
            return Ok(0);
        }
        let (current, mut best) = (self.choices.order(join.number), TOO_MUCH);
        for place in (current..join.orders.len()).chain(0..current) {
            let job = Job {
                order: &join.orders[place],
                ..job
            };
            if matches!(job.order.start, Start::Table(table) if self.tables[table].keys().len() == 0)
            {
                return Ok(0);
            }
            let is_incumbent = is_running && place == current;
            let (setup, upkeep) = (
                self.setup_cost(job.order),
                self.upkeep_cost(job.order, &review.others),
            );
            if !is_incumbent && (setup > review.allowance() || setup.max(upkeep) >= bar) {
                continue;
            }
            let price = self
                .price_order(review, path, job, is_incumbent)?
                .saturating_add(upkeep);
            if is_incumbent {
                (best, bar) = (price, review.bar(price, join.number));
            } else if price < bar {
                (best, bar) = (price, review.bar(price, place).max(price));
                self.choices.orders[join.number] = place;
            }
        }
        if is_running && self.choices.order(join.number) != current {
            self.run.note(Event::Reordered);
        }
        Ok(best)
    }

    fn hot_groups(&self, rule: usize, order: &Order) -> Vec<(u32, Set<'_>)> {
        let (source, mut groups) = (self.source(order), Vec::new());
        for &(table, slot) in &self.choices.rules[rule].hot {
            if order.start == Start::Table(table) && (slot as usize) < source.len() {
                let most = if order.splits { PIECE } else { usize::MAX };
                source
                    .at(slot as usize)
                    .1
                    .split(most, |piece| groups.push((slot, piece)));
            }
        }
        groups
    }

    /// How finely the rows of the job's start arrive. A helper may have no past, and goes by the rule's own tables.
    fn waves(
        &self,
        Job {
            rule, part, order, ..
        }: Job,
    ) -> f64 {
        let waves = |order: &Order| match order.start {
            Start::Table(table) if part.is_recursive => self.tables[table].waves_per_block(),
            _ => 0.0,
        };
        if matches!(order.start, Start::Table(table) if matches!(self.stratum.tables[table].role, Role::Helper))
        {
            (rule.versions[0][0].joins.iter())
                .map(|join| waves(&join.orders[0]))
                .fold(f64::INFINITY, f64::min)
        } else {
            waves(order)
        }
    }

    /// A recursive join is priced on its whole table, as the best sign of the deltas to come, and on the one in hand.
    fn price_order(
        &mut self,
        review: &mut Review<'_>,
        path: JoinPath,
        job: Job,
        is_incumbent: bool,
    ) -> Result<u64, Error> {
        self.prepare(job)?;
        let started = self.run.start_timer();
        let (whole, is_interrupted) = (self.whole(job.order), path == review.path);
        let (waves, hot) = (self.waves(job), self.hot_groups(path.rule, job.order));
        let hot = Input {
            source: Some(Source::Pieces(&hot)),
            places: 0..hot.len(),
        };
        let (whole, hot, rest) = ((&whole, waves), (&hot, waves), (review.rest, 0.0));
        let inputs: &[_] = match (is_interrupted, job.part.is_recursive) {
            (true, true) => &[whole, hot, rest],
            (false, true) => &[whole, hot],
            (true, false) if is_incumbent => &[rest],
            (_, false) => &[whole],
        };
        let (effort, mut price) = (review.effort, 0_u64);
        for &input in inputs {
            if job.order.builds {
                self.estimate(
                    review.code,
                    job,
                    input,
                    (effort, review.steps / 4),
                    &mut review.sink,
                )?;
            }
            let steps =
                self.estimate(review.code, job, input, (effort, effort), &mut review.sink)?;
            price = price.saturating_add(steps);
            if is_incumbent && std::ptr::eq(input.0, review.rest) {
                review.ahead = steps;
            }
        }
        self.run.book_time(&job.rule.origin, started);
        Ok(price.min(TOO_MUCH / 64))
    }
}
