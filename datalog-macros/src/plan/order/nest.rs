//! One body while it is being ordered: the steps so far, and what is left.

use crate::plan::{Operand, SetId, Sets, Step};
use crate::program::{Atom, Literal, Term, VariableId, schedule};
use crate::sorted::SortedMap;

/// What the head would like.
#[derive(Default)]
pub struct Goal {
    /// Its set column's variable, where that only travels from atoms to the head.
    pub carrier: Option<VariableId>,
    /// Binding these first makes rows of one group arrive together.
    pub key: Vec<VariableId>,
}

pub struct Nest<'a> {
    literals: &'a [Literal],
    /// Positions of the literals that are left, in the order that Rust code must respect.
    pub waiting: Vec<usize>,
    /// Sets that are known not to be empty, each with the unbound variable that ranges over it.
    pub held: Vec<(SetId, VariableId)>,
    /// Every level but the first starts with a loop.
    levels: Vec<Vec<Step>>,
    level_of: SortedMap<VariableId, usize>,
    pub goal: Goal,
    /// Inside an aggregate, a binding must not come twice.
    pub is_counted: bool,
}

impl<'a> Nest<'a> {
    pub fn new(literals: &'a [Literal], bound: &[VariableId], goal: Goal) -> Nest<'a> {
        let level_of = bound.iter().map(|&variable| (variable, 0)).collect();
        Nest {
            literals,
            waiting: schedule(literals, bound).order,
            held: Vec::new(),
            levels: vec![Vec::new()],
            level_of,
            goal,
            is_counted: false,
        }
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
        self.level_of.contains_key(&variable)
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
        self.level_of.insert(variable, self.levels.len() - 1);
    }

    pub fn level(&self, term: &Term) -> usize {
        term.variable()
            .and_then(|variable| self.level_of.get(&variable).copied())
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
        let level = self.levels.len();
        self.levels.push(Vec::new());
        let step = make(self);
        self.levels[level].insert(0, step);
    }

    /// Adds `step` outside every loop that does not bind one of `inputs`.
    pub fn hoist(&mut self, inputs: &[Operand], step: Step) {
        let level = |operand: &Operand| match operand {
            Operand::Variable(variable, _) => self.level_of.get(variable).copied(),
            _ => None,
        };
        let level = inputs.iter().filter_map(level).max().unwrap_or(0);
        self.levels[level].push(step);
    }

    /// Ends the loops that bind none of `wanted`, and fetch none of `sets`, at their first success.
    pub fn stop_early(&mut self, wanted: impl Iterator<Item = VariableId>, sets: &Sets) {
        let is_fetch = |step: &Step| {
            matches!(step, Step::Lookup { set, .. } | Step::Groups { set, .. }
                if sets.within.contains(set) || sets.without.contains(set))
        };
        let excepted = sets.except.iter().filter_map(|operand| operand.variable());
        let level = (wanted.chain(excepted))
            .filter_map(|variable| self.level_of.get(&variable).copied())
            .chain(
                self.levels
                    .iter()
                    .rposition(|steps| steps.iter().any(is_fetch)),
            )
            .max()
            .unwrap_or(0);
        if level + 1 < self.levels.len() {
            self.levels[level].push(Step::Once);
        }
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
