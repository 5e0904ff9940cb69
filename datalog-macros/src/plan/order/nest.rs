//! One body while it is being ordered: the steps so far, and what is left.

use std::cmp::Ordering;

use crate::plan::{Operand, SetId, Step};
use crate::program::{Atom, Literal, Term, VariableId, schedule};

/// What the head would like.
#[derive(Default)]
pub struct Goal {
    /// Its set column's variable, where that only travels from atoms to the head.
    pub carrier: Option<VariableId>,
    /// Binding these first makes rows of one group arrive together.
    pub key: Vec<VariableId>,
    /// The variables whose values matter. `None` inside an aggregate that counts every binding.
    pub wanted: Option<Vec<VariableId>>,
    /// The variable whose least or greatest value is all that matters.
    pub extreme: Option<(VariableId, Ordering)>,
}

pub struct Nest<'a> {
    literals: &'a [Literal],
    /// Positions of the literals that are left, in the order that Rust code must respect.
    pub waiting: Vec<usize>,
    /// Sets that are known not to be empty, each with the unbound variable that ranges over it.
    pub held: Vec<(SetId, VariableId)>,
    /// Every level but the first starts with a loop.
    levels: Vec<Vec<Step>>,
    /// By variable, where it is bound.
    level_of: Vec<Option<usize>>,
    pub goal: Goal,
    /// Whether it ends at its first success.
    pub is_search: bool,
}

impl<'a> Nest<'a> {
    pub fn new(literals: &'a [Literal], bound: &[VariableId], goal: Goal) -> Nest<'a> {
        let mut nest = Nest {
            literals,
            waiting: schedule(literals, bound).order,
            held: Vec::new(),
            levels: vec![Vec::new()],
            level_of: Vec::new(),
            goal,
            is_search: false,
        };
        for &variable in bound {
            nest.bind(variable);
        }
        nest
    }

    /// Moves the literals at `positions`, and the sets of their unbound `variables`, to a search.
    pub fn split_off(&mut self, positions: &[usize], variables: &[VariableId]) -> Nest<'a> {
        let mut search = self.copy_of(positions, Vec::new());
        self.waiting.retain(|it| !positions.contains(it));
        search.held = self
            .held
            .extract_if(.., |(_, it)| variables.contains(it))
            .collect();
        search
    }

    /// A nest of its own for the literals at `positions`, which still wait here too.
    pub fn copy_of(&self, positions: &[usize], wanted: Vec<VariableId>) -> Nest<'a> {
        Nest {
            literals: self.literals,
            waiting: self
                .waiting
                .iter()
                .copied()
                .filter(|it| positions.contains(it))
                .collect(),
            held: Vec::new(),
            levels: vec![Vec::new()],
            level_of: self
                .level_of
                .iter()
                .map(|level| level.and(Some(0)))
                .collect(),
            is_search: wanted.is_empty(),
            goal: Goal {
                wanted: Some(wanted),
                ..Goal::default()
            },
        }
    }

    /// A nest for other `literals`, with what is bound here.
    pub fn around<'l>(&self, literals: &'l [Literal], wanted: Vec<VariableId>) -> Nest<'l> {
        let goal = Goal {
            wanted: Some(wanted),
            ..Goal::default()
        };
        Nest::new(literals, &self.bound(), goal)
    }

    /// Whether the literals at `positions` need nothing that the others bind.
    pub fn can_run(&self, positions: &[usize]) -> bool {
        let mut bound = self.bound();
        positions.iter().map(|&it| self.literal(it)).all(|literal| {
            let is_ready = literal.needs().iter().all(|it| bound.contains(it));
            bound.extend(literal.binds());
            is_ready
        })
    }

    /// The variables of the literal at `position` that are not bound, with repeats.
    pub fn unbound(&self, position: usize) -> Vec<VariableId> {
        let literal = self.literal(position);
        let Some(atom) = literal.as_positive() else {
            return literal
                .mentions()
                .filter(|&it| !self.is_bound(it))
                .collect();
        };
        let mut variables = Vec::new();
        for term in &atom.terms {
            if let Term::Variable(variable, _) = *term
                && !self.is_bound(variable)
            {
                variables.push(variable);
            }
        }
        variables
    }

    /// Whether a waiting literal does.
    pub fn mentions(&self, variable: VariableId) -> bool {
        self.waiting
            .iter()
            .any(|&it| self.literal(it).mentions().any(|own| own == variable))
    }

    pub fn has_bindings(&self) -> bool {
        !self.level_of.is_empty() || !self.held.is_empty()
    }

    /// Inside an aggregate, a binding must not come twice.
    pub fn is_counted(&self) -> bool {
        self.goal.wanted.is_none()
    }

    /// The variables with two sets. Those may have no member in common, and then code must not run.
    pub fn unsettled(&self) -> impl Iterator<Item = VariableId> {
        let is_twice =
            |variable: &VariableId| self.held.iter().filter(|(_, own)| own == variable).count() > 1;
        self.held
            .iter()
            .map(|&(_, variable)| variable)
            .filter(is_twice)
    }

    pub fn literal(&self, position: usize) -> &'a Literal {
        &self.literals[position]
    }

    pub fn take(&mut self, position: usize) {
        self.waiting.retain(|&own| own != position);
    }

    pub fn take_atom(&mut self, position: usize) -> Option<Atom> {
        self.take(position);
        self.literals[position].as_positive().map(stored_form)
    }

    pub fn is_bound(&self, variable: VariableId) -> bool {
        variable.0 < self.level_of.len() && self.level_of[variable.0].is_some()
    }

    fn bound(&self) -> Vec<VariableId> {
        (0..self.level_of.len())
            .map(VariableId)
            .filter(|&it| self.is_bound(it))
            .collect()
    }

    pub fn is_known(&self, term: &Term) -> bool {
        match term {
            Term::Variable(variable, _) => self.is_bound(*variable),
            Term::Constant(_) => true,
            Term::Wildcard => false,
        }
    }

    pub fn is_held(&self, variable: VariableId) -> bool {
        self.held.iter().any(|(_, own)| *own == variable)
    }

    pub fn bind(&mut self, variable: VariableId) {
        while self.level_of.len() <= variable.0 {
            self.level_of.push(None);
        }
        self.level_of[variable.0] = Some(self.levels.len() - 1);
    }

    pub fn level(&self, term: &Term) -> usize {
        term.variable()
            .and_then(|variable| *self.level_of.get(variable.0)?)
            .unwrap_or(0)
    }

    pub fn push(&mut self, step: Step) {
        let innermost = self.levels.len() - 1;
        self.levels[innermost].push(step);
    }

    /// Adds a loop.
    pub fn open(&mut self, step: Step) {
        self.levels.push(vec![step]);
    }

    /// Adds the loop that `make` returns, before the steps that `make` adds.
    pub fn open_with(&mut self, make: impl FnOnce(&mut Self) -> Step) {
        self.levels.push(Vec::new());
        self.push_with(make);
    }

    /// The same for a step that is no loop.
    pub fn push_with(&mut self, make: impl FnOnce(&mut Self) -> Step) {
        let level = self.levels.len() - 1;
        let place = self.levels[level].len();
        let step = make(self);
        self.levels[level].insert(place, step);
    }

    /// Adds `step` outside every loop that does not bind one of `inputs`.
    pub fn hoist(&mut self, inputs: &[Operand], step: Step) {
        let level = |operand: &Operand| match operand {
            Operand::Variable(variable, _) => *self.level_of.get(variable.0)?,
            _ => None,
        };
        let level = inputs.iter().filter_map(level).max().unwrap_or(0);
        // A lookup is cheaper than a search.
        let steps = &mut self.levels[level];
        let searches = steps
            .iter()
            .rev()
            .take_while(|it| matches!(it, Step::Search { .. }))
            .count();
        steps.insert(steps.len() - searches, step);
    }

    pub fn into_steps(self) -> Vec<Step> {
        self.levels.into_iter().flatten().collect()
    }
}

/// A relation of no columns is stored with one.
pub fn stored_form(atom: &Atom) -> Atom {
    let mut atom = atom.clone();
    if atom.terms.is_empty() {
        atom.terms.push(Term::Wildcard);
    }
    atom
}
