//! A stable model of least cost, by the core-guided algorithm OLL.
//!
//! The solver assumes that no penalty is paid. Each *core*, a set of penalties of which one is due,
//! raises the lower bound, and gives way to a new penalty for paying more than one of them.

use batsat::{Lit, SolverOpts};
use foldhash::HashMap;

use super::linear::Terms;
use super::search::Search;
use crate::core::halt::Halt;
use crate::options::semantics::ground::{GroundProgram, Pace};

/// Literals of which one must be true, and the least of their penalties.
type WeightedCore = (Vec<Lit>, i128);

/// The truth of each atom, and the cost.
pub type Optimum = (Vec<bool>, i128);

/// `None` where the program has no stable model.
pub fn optimum(program: &GroundProgram, pace: &mut Pace) -> Result<Option<Optimum>, Halt> {
    let mut search = Search::new(program, SolverOpts::default(), pace)?;
    let (constant, costs) = search.objective();
    let mut bounds = Bounds {
        lower: constant,
        penalties: costs.iter().copied().collect(),
        order: costs.iter().map(|it| it.0).collect(),
        counters: HashMap::default(),
    };
    let mut best: Option<Optimum> = None;
    // The heavy penalties come first, and no others are assumed until those have a model.
    let mut lightest = costs.iter().map(|it| it.1).max().unwrap_or(0);
    loop {
        let Some(cores) = bounds.cores(lightest, &mut search, pace)? else {
            return Ok(best);
        };
        let paid = costs.iter().filter(|it| search.holds(it.0)).map(|it| it.1);
        let cost = constant + paid.sum::<i128>();
        if best.as_ref().is_none_or(|(_, least)| cost < *least) {
            let atoms = (0..program.atom_count).map(|atom| search.holds(search.literal(atom)));
            best = Some((atoms.collect(), cost));
        }
        let gap = best.as_ref().map_or(0, |(_, least)| least - bounds.lower);
        if gap == 0 {
            return Ok(best);
        }
        if cores.is_empty() {
            let lighter = bounds.penalties.values().filter(|&&it| it < lightest).max();
            lightest = lighter.map_or(0, |&next| next.min(lightest / 2).max(1));
        }
        for (core, weight) in cores {
            bounds.relax(core, weight, &mut search);
        }
        // Only a model that is better than the best matters from here on.
        for literal in bounds.order.iter().filter(|it| bounds.penalties[it] >= gap) {
            search.require_one_of(vec![!*literal]);
        }
    }
}

struct Bounds {
    lower: i128,
    /// What each true literal costs beyond `lower`. It may have dropped to 0.
    penalties: HashMap<Lit, i128>,
    /// The same literals, oldest first. Assumed in a fixed order, they give cores that stay small.
    order: Vec<Lit>,
    /// For the penalties that are due where more than so many literals of a core are true.
    counters: HashMap<Lit, Counter>,
}

#[derive(Clone)]
struct Counter {
    core: Vec<Lit>,
    most: usize,
    weight: i128,
}

impl Bounds {
    /// Takes the weight of cores off their penalties, until the solver has a model. `None` if there is none.
    fn cores(
        &mut self,
        lightest: i128,
        search: &mut Search,
        pace: &mut Pace,
    ) -> Result<Option<Vec<WeightedCore>>, Halt> {
        let is_assumed = |penalty: i128| penalty >= lightest.max(1);
        let mut assumed: Vec<Lit> = self
            .order
            .iter()
            .filter(|it| is_assumed(self.penalties[it]))
            .map(|&it| !it)
            .collect();
        let mut cores = Vec::new();
        while !search.solve(&assumed, pace, |_| {})? {
            let core = shrunk(search, pace)?;
            let Some(weight) = core.iter().map(|it| self.penalties[it]).min() else {
                return Ok(None);
            };
            self.lower += weight;
            for &literal in &core {
                *self.penalties.entry(literal).or_default() -= weight;
            }
            assumed.retain(|&it| !core.contains(&!it) || is_assumed(self.penalties[&!it]));
            cores.push((core, weight));
        }
        Ok(Some(cores))
    }

    fn relax(&mut self, core: Vec<Lit>, weight: i128, search: &mut Search) {
        let raised: Vec<Counter> = core
            .iter()
            .filter_map(|it| self.counters.remove(it))
            .collect();
        for counter in raised {
            self.count(
                Counter {
                    most: counter.most + 1,
                    ..counter
                },
                search,
            );
        }
        search.require_one_of(core.clone());
        self.count(
            Counter {
                core,
                most: 1,
                weight,
            },
            search,
        );
    }

    fn count(&mut self, counter: Counter, search: &mut Search) {
        if counter.most < counter.core.len() {
            let unpaid: Terms = counter.core.iter().map(|&it| (!it, 1)).collect();
            let exceeds = !search.guarded(unpaid, (counter.core.len() - counter.most) as i128);
            self.penalties.insert(exceeds, counter.weight);
            self.order.push(exceeds);
            self.counters.insert(exceeds, counter);
        }
    }
}

/// The last core, less the literals that a short search can do without.
fn shrunk(search: &mut Search, pace: &mut Pace) -> Result<Vec<Lit>, Halt> {
    const DECISIONS: usize = 100;
    let mut core = search.core().to_vec();
    let mut needed = 0;
    while needed < core.len() && core.len() > 2 {
        let others = core
            .iter()
            .enumerate()
            .filter(|(place, _)| *place != needed);
        let assumed: Vec<Lit> = others.map(|(_, &it)| !it).collect();
        if search.refutes(&assumed, DECISIONS, pace)? {
            needed = core[..needed]
                .iter()
                .filter(|it| search.core().contains(it))
                .count();
            core.retain(|it| search.core().contains(it));
        } else {
            needed += 1;
        }
    }
    Ok(core)
}
