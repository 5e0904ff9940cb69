//! The search for one stable model under assumptions.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use batsat::{Callbacks, Lit, Solver, SolverInterface, SolverOpts, Theory, TheoryArg, lbool};

use super::completion::{Completion, fresh};
use super::linear::{Linear, Terms, normalized};
use super::loops::Loops;
use crate::core::halt::Halt;
use crate::options::semantics::ground::{GroundProgram, Pace};

pub struct Search {
    solver: Solver<Interrupt>,
    state: State,
}

struct State {
    completion: Completion,
    loops: Option<Loops>,
    linear: Linear,
    interrupt: Interrupt,
    /// The length of the trail when it was last seen.
    trail_length: usize,
    /// Where each decision level begins on the trail.
    level_starts: Vec<usize>,
}

/// Ends one search, and not those after it.
#[derive(Clone, Default)]
struct Interrupt(Arc<AtomicBool>);

impl Callbacks for Interrupt {
    fn stop(&self) -> bool {
        self.0.load(Relaxed)
    }
}

/// What a model holds beyond the assumptions and what follows from them.
pub struct Findings<'a> {
    trail: &'a [Lit],
    level_starts: &'a [usize],
    /// How many of the levels are those of assumptions.
    assumed: usize,
}

impl Findings<'_> {
    /// The literals that were guessed. With the assumptions, they imply the rest.
    pub fn decisions(&self) -> impl Iterator<Item = Lit> {
        self.level_starts[self.assumed..]
            .iter()
            .map(|&start| self.trail[start])
    }

    /// The assumptions from `first` on that were not true already.
    pub fn open_assumptions(&self, first: usize) -> impl Iterator<Item = Lit> {
        let end = |level: usize| {
            self.level_starts
                .get(level + 1)
                .map_or(self.trail.len(), |&it| it)
        };
        let open =
            (first..self.assumed).filter(move |&level| self.level_starts[level] < end(level));
        open.map(|level| self.trail[self.level_starts[level]])
    }

    pub fn literals(&self) -> &[Lit] {
        let start = self.level_starts.get(self.assumed);
        start.map_or(&[], |&start| &self.trail[start..])
    }
}

impl Search {
    pub fn new(
        program: &GroundProgram,
        options: SolverOpts,
        pace: &mut Pace,
    ) -> Result<Search, Halt> {
        let mut solver = Solver::new(options, Interrupt::default());
        let mut linear = Linear::default();
        let completion = Completion::new(program, &mut solver, &mut linear, pace)?;
        let state = State {
            loops: Loops::new(program, &completion, solver.num_vars()),
            completion,
            linear,
            interrupt: solver.cb().clone(),
            trail_length: 0,
            level_starts: Vec::new(),
        };
        Ok(Search { solver, state })
    }

    pub fn literal(&self, atom: usize) -> Lit {
        self.state.completion.atoms[atom]
    }

    pub fn variable_count(&self) -> usize {
        self.solver.num_vars() as usize
    }

    /// Whether `literal` is true in the model found last.
    pub fn holds(&self, literal: Lit) -> bool {
        self.solver.value_lit(literal) == lbool::TRUE
    }

    pub fn require_one_of(&mut self, mut literals: Vec<Lit>) {
        self.solver.add_clause_reuse(&mut literals);
    }

    /// The cost of a model, as a constant and positive weights.
    pub fn objective(&self) -> (i128, Terms) {
        normalized(self.state.completion.objective.clone(), &self.solver)
    }

    /// A new literal which implies that `terms` add up to `least` or more.
    pub fn guarded(&mut self, terms: Terms, least: i128) -> Lit {
        let guard = fresh(&mut self.solver);
        self.state
            .linear
            .require(guard, terms, least, &mut self.solver);
        guard
    }

    /// The opposites of some assumptions of the last search, of which one must hold.
    pub fn core(&self) -> &[Lit] {
        self.solver.unsat_core()
    }

    /// Whether a search of at most so many decisions shows that there is no model.
    pub fn refutes(
        &mut self,
        assumptions: &[Lit],
        effort: usize,
        pace: &mut Pace,
    ) -> Result<bool, Halt> {
        Ok(self.run(assumptions, effort + assumptions.len(), pace, &mut |_| {})? == lbool::FALSE)
    }

    /// Whether there is a model. If so, `on_model` has seen it.
    pub fn solve(
        &mut self,
        assumptions: &[Lit],
        pace: &mut Pace,
        mut on_model: impl FnMut(Findings),
    ) -> Result<bool, Halt> {
        Ok(self.run(assumptions, usize::MAX, pace, &mut on_model)? == lbool::TRUE)
    }

    fn run(
        &mut self,
        assumptions: &[Lit],
        effort: usize,
        pace: &mut Pace,
        on_model: &mut dyn FnMut(Findings),
    ) -> Result<lbool, Halt> {
        self.state.interrupt.0.store(false, Relaxed);
        let mut hooks = Hooks {
            effort,
            state: &mut self.state,
            pace,
            halt: None,
            assumed: assumptions.len(),
            on_model,
        };
        let outcome = self.solver.solve_limited_th(&mut hooks, assumptions);
        hooks.halt.map_or(Ok(outcome), Err)
    }
}

/// The solver calls `partial_check` whenever propagation comes to rest, and goes on to a decision,
/// or to `final_check`, only if that changes nothing. Each assumption takes one level.
struct Hooks<'a, 'p> {
    state: &'a mut State,
    pace: &'a mut Pace<'p>,
    /// Why the solver was interrupted.
    halt: Option<Halt>,
    assumed: usize,
    /// How many more decision levels it may open.
    effort: usize,
    on_model: &'a mut dyn FnMut(Findings),
}

impl Theory for Hooks<'_, '_> {
    fn partial_check(&mut self, solver: &mut TheoryArg) {
        let state = &mut *self.state;
        let mut work = 1 + solver.model().len().abs_diff(state.trail_length);
        state.trail_length = solver.model().len();
        work += state.linear.propagate(solver);
        if let Some(loops) = &mut state.loops
            && solver.is_ok()
            && solver.model().len() == state.trail_length
        {
            work += loops.propagate(&state.completion, solver);
        }
        if let Err(halt) = self.pace.advance(work) {
            self.halt = Some(halt);
            state.interrupt.0.store(true, Relaxed);
        }
    }

    fn final_check(&mut self, solver: &mut TheoryArg) {
        (self.on_model)(Findings {
            trail: solver.model(),
            level_starts: &self.state.level_starts,
            assumed: self.assumed,
        });
    }

    fn create_level(&mut self) {
        self.effort = self.effort.saturating_sub(1);
        if self.effort == 0 {
            self.state.interrupt.0.store(true, Relaxed);
        }
        self.state.level_starts.push(self.state.trail_length);
        if let Some(loops) = &mut self.state.loops {
            loops.open_level();
        }
    }

    fn pop_levels(&mut self, count: usize) {
        let level = self.n_levels() - count;
        if let Some(loops) = &mut self.state.loops {
            loops.backtrack(level, self.state.level_starts[level]);
        }
        self.state.linear.backtrack(self.state.level_starts[level]);
        self.state.level_starts.truncate(level);
    }

    fn n_levels(&self) -> usize {
        self.state.level_starts.len()
    }

    fn explain_propagation(&mut self, literal: Lit) -> &[Lit] {
        let loops = self.state.loops.as_ref();
        let by_loop = || loops.map_or(&[][..], |loops| loops.reason(literal));
        self.state.linear.reason(literal).unwrap_or_else(by_loop)
    }
}
