//! Visits each stable model once, by a depth-first walk over assumptions.
//!
//! No clause is added to block a model, so the last one costs no more than the first.

use batsat::{Lit, SolverOpts};

use super::search::Search;
use crate::core::halt::Halt;
use crate::options::semantics::ground::{GroundProgram, Pace};

/// Models that agree on the visible atoms count as one.
pub struct Enumeration {
    search: Search,
    /// Which of the solver's variables are visible. `None` where they determine all the others.
    visible: Option<Vec<bool>>,
    /// Literals that single out the current model.
    path: Vec<Lit>,
    /// The places on the path at which the opposite literal is still to be tried.
    untried: Vec<usize>,
    has_begun: bool,
}

impl Enumeration {
    pub fn new(
        program: &GroundProgram,
        visible_atoms: &[usize],
        pace: &mut Pace,
    ) -> Result<Enumeration, Halt> {
        let search = Search::new(program, SolverOpts::default(), pace)?;
        let variable = |atom| search.literal(atom).var().idx() as usize;
        let mut visible = vec![false; search.variable_count()];
        for &atom in visible_atoms {
            visible[variable(atom)] = true;
        }
        Ok(Enumeration {
            visible: has_hidden_choice(program, |atom| !visible[variable(atom)]).then_some(visible),
            search,
            path: Vec::new(),
            untried: Vec::new(),
            has_begun: false,
        })
    }

    /// Moves to the next model, if there is one.
    pub fn advance(&mut self, pace: &mut Pace) -> Result<bool, Halt> {
        let mut branches = Vec::new();
        loop {
            if std::mem::replace(&mut self.has_begun, true) {
                let Some(place) = self.untried.pop() else {
                    return Ok(false);
                };
                self.path.truncate(place + 1);
                self.path[place] = !self.path[place];
            }
            let has_model = self.search.solve(&self.path, pace, |found| {
                if let Some(visible) = &self.visible {
                    let is_visible = |literal: &&Lit| visible[literal.var().idx() as usize];
                    branches.extend(found.literals().iter().filter(is_visible));
                } else {
                    branches.extend(found.decisions());
                }
            })?;
            if has_model {
                let known = self.path.len();
                self.path.extend(branches);
                if self.visible.is_some() {
                    self.drop_implied(known, pace)?;
                }
                self.untried.extend(known..self.path.len());
                return Ok(true);
            }
        }
    }

    /// Leaves out of the path, after `known`, each literal that those before it imply. Its opposite would cost a search in vain.
    fn drop_implied(&mut self, known: usize, pace: &mut Pace) -> Result<(), Halt> {
        let mut needed = Vec::new();
        self.search.solve(&self.path, pace, |found| {
            needed.extend(found.open_assumptions(known));
        })?;
        self.path.truncate(known);
        self.path.append(&mut needed);
        Ok(())
    }

    /// Whether `atom` is true in the current model.
    pub fn holds(&self, atom: usize) -> bool {
        self.search.holds(self.search.literal(atom))
    }
}

/// Whether the hidden atoms have a negative cycle. Without one, the visible atoms determine them.
fn has_hidden_choice(program: &GroundProgram, is_hidden: impl Fn(usize) -> bool) -> bool {
    let component = program.components(|_, literal| is_hidden(literal.atom()));
    program.occurrences().any(|(rule, literal)| {
        !literal.is_positive()
            && is_hidden(literal.atom())
            && component[literal.atom()] == component[program.head(rule)]
    })
}
