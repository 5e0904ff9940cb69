//! The search for one stable model under assumptions.

use batsat::callbacks::{AsyncInterrupt, AsyncInterruptHandle};
use batsat::{Lit, Solver, SolverInterface, SolverOpts, Theory, TheoryArg, lbool};

use super::completion::Completion;
use super::loops::Loops;
use crate::core::halt::Halt;
use crate::options::semantics::ground::{GroundProgram, Pace};

pub struct Search {
    solver: Solver<AsyncInterrupt>,
    state: State,
}

struct State {
    completion: Completion,
    loops: Option<Loops>,
    interrupt: AsyncInterruptHandle,
    /// The length of the trail when it was last seen.
    trail_length: usize,
    /// Where each decision level begins on the trail.
    level_starts: Vec<usize>,
}

/// What a model holds beyond the assumptions and what follows from them.
pub struct Findings<'a> {
    trail: &'a [Lit],
    level_starts: &'a [usize],
}

impl Findings<'_> {
    /// The literals that were guessed. With the assumptions, they imply the rest.
    pub fn decisions(&self) -> impl Iterator<Item = Lit> {
        self.level_starts.iter().map(|&start| self.trail[start])
    }

    pub fn literals(&self) -> &[Lit] {
        let start = self.level_starts.first();
        start.map_or(&[], |&start| &self.trail[start..])
    }
}

impl Search {
    pub fn new(
        program: &GroundProgram,
        options: SolverOpts,
        pace: &mut Pace,
    ) -> Result<Search, Halt> {
        let mut solver = Solver::new(options, AsyncInterrupt::default());
        let completion = Completion::new(program, &mut solver, pace)?;
        let state = State {
            loops: Loops::new(program, &completion, solver.num_vars()),
            completion,
            interrupt: solver.cb().get_handle(),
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

    /// Whether there is a model. If so, `on_model` has seen it.
    pub fn solve(
        &mut self,
        assumptions: &[Lit],
        pace: &mut Pace,
        mut on_model: impl FnMut(Findings),
    ) -> Result<bool, Halt> {
        let mut hooks = Hooks {
            state: &mut self.state,
            pace,
            halt: None,
            assumed: assumptions.len(),
            on_model: &mut on_model,
        };
        let outcome = self.solver.solve_limited_th(&mut hooks, assumptions);
        hooks.halt.map_or(Ok(outcome == lbool::TRUE), Err)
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
    on_model: &'a mut dyn FnMut(Findings),
}

impl Theory for Hooks<'_, '_> {
    fn partial_check(&mut self, solver: &mut TheoryArg) {
        let state = &mut *self.state;
        let mut work = 1 + solver.model().len().abs_diff(state.trail_length);
        state.trail_length = solver.model().len();
        if let Some(loops) = &mut state.loops {
            work += loops.propagate(&state.completion, solver);
        }
        if let Err(halt) = self.pace.advance(work) {
            self.halt = Some(halt);
            state.interrupt.interrupt_async();
        }
    }

    fn final_check(&mut self, solver: &mut TheoryArg) {
        (self.on_model)(Findings {
            trail: solver.model(),
            level_starts: &self.state.level_starts[self.assumed..],
        });
    }

    fn create_level(&mut self) {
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
        self.state.level_starts.truncate(level);
    }

    fn n_levels(&self) -> usize {
        self.state.level_starts.len()
    }

    fn explain_propagation(&mut self, literal: Lit) -> &[Lit] {
        let loops = self.state.loops.as_ref();
        loops.map_or(&[], |loops| loops.reason(literal))
    }
}
