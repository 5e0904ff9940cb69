//! Makes unfounded sets false during the search, so that no positive loop supports itself.
//!
//! It runs before every decision. So the reason for what it concludes always holds a literal of the
//! current level, as the solver's conflict analysis requires.

use std::ops::Range;

use batsat::{Lit, TheoryArg, lbool};

use super::completion::Completion;
use crate::options::semantics::ground::{GroundProgram, Lists, Sources, number};

/// Each atom on a loop has a source, awaits the next search for one, or is in `unfounded` or `refuted`.
pub struct Loops {
    sources: Sources,
    /// For each literal, the rules on loops whose bodies it makes false, with their heads.
    killed: Lists<(u32, u32)>,
    /// How much of the solver's trail has been read.
    read: usize,
    /// Atoms that have no source, and may not be false yet.
    unfounded: Vec<u32>,
    /// Atoms that have no source and are false, in the order they were found so.
    refuted: Vec<u32>,
    /// For each literal concluded here, the part of `reasons` that implies it.
    reason_of: Vec<Range<usize>>,
    reasons: Vec<Lit>,
    /// The lengths of `refuted` and `reasons` as each decision level began.
    levels: Vec<(usize, usize)>,
    set: Vec<u32>,
    is_in_set: Vec<bool>,
}

fn is_false(state: &TheoryArg, literal: Lit) -> bool {
    state.value(literal.var()) == lbool::new(!literal.sign())
}

impl Loops {
    /// `None` where the program has no positive loop.
    pub fn new(program: &GroundProgram, completion: &Completion, variables: u32) -> Option<Loops> {
        let sources = Sources::new(program)?;
        let literal_count = 2 * variables as usize;
        let killed = (0..program.rule_count())
            .filter(|&rule| !sources.rules(program.head(rule)).is_empty())
            .map(|rule| {
                let killer = !completion.bodies[rule];
                let head = program.head(rule);
                (killer.idx() as usize, (number(rule), number(head)))
            });
        Some(Loops {
            killed: Lists::grouped(literal_count, killed),
            sources,
            read: 0,
            unfounded: Vec::new(),
            refuted: Vec::new(),
            reason_of: vec![0..0; literal_count],
            reasons: Vec::new(),
            levels: Vec::new(),
            set: Vec::new(),
            is_in_set: vec![false; program.atom_count],
        })
    }

    pub fn open_level(&mut self) {
        self.levels.push((self.refuted.len(), self.reasons.len()));
    }

    /// Goes back to the end of `level`, where the trail had `trail_length` literals.
    pub fn backtrack(&mut self, level: usize, trail_length: usize) {
        let (refuted, reasons) = self.levels[level];
        self.levels.truncate(level);
        self.reasons.truncate(reasons);
        self.read = self.read.min(trail_length);
        self.sources.reconsider(self.refuted.drain(refuted..));
        self.sources.reconsider(self.unfounded.drain(..));
    }

    /// The true literals from which `literal` was concluded.
    pub fn reason(&self, literal: Lit) -> &[Lit] {
        &self.reasons[self.reason_of[literal.idx() as usize].clone()]
    }

    /// Makes one unfounded set false, if there is one. Returns a measure of the work done.
    pub fn propagate(&mut self, completion: &Completion, state: &mut TheoryArg) -> usize {
        let is_known = |literal: &&Lit| (literal.idx() as usize) < self.killed.len();
        for literal in state.model()[self.read..].iter().filter(is_known) {
            for &(rule, head) in &self.killed[literal.idx() as usize] {
                self.sources.withdraw(rule, head);
            }
        }
        self.read = state.model().len();
        let is_alive = |rule: usize| !is_false(state, completion.bodies[rule]);
        let work = self.sources.search(is_alive, &mut self.unfounded);
        while let Some(&atom) = self.unfounded.last() {
            if !is_false(state, completion.atoms[atom as usize]) {
                self.gather_set(atom, completion, state);
                self.refute_set(completion, state);
                break;
            }
            self.refuted.extend(self.unfounded.pop());
        }
        work
    }

    /// A small unfounded set around `first`: each live rule for a member needs another member.
    fn gather_set(&mut self, first: u32, completion: &Completion, state: &TheoryArg) {
        self.set.push(first);
        self.is_in_set[first as usize] = true;
        let mut next = 0;
        while let Some(&member) = self.set.get(next) {
            next += 1;
            for &rule in self.sources.rules(member as usize) {
                if is_false(state, completion.bodies[rule as usize]) || self.needs_member(rule) {
                    continue;
                }
                let mut premises = self.sources.premises(rule as usize).iter();
                let &lacking = premises
                    .find(|&&premise| !self.sources.is_founded(premise as usize))
                    .expect("a live rule with founded premises would be a source");
                self.set.push(lacking);
                self.is_in_set[lacking as usize] = true;
            }
        }
    }

    fn needs_member(&self, rule: u32) -> bool {
        let premises = self.sources.premises(rule as usize);
        premises.iter().any(|&atom| self.is_in_set[atom as usize])
    }

    /// The loop formula: the members are false, since every body that needs none of them is.
    fn refute_set(&mut self, completion: &Completion, state: &mut TheoryArg) {
        let start = self.reasons.len();
        for &member in &self.set {
            for &rule in self.sources.rules(member as usize) {
                if !self.needs_member(rule) {
                    self.reasons.push(!completion.bodies[rule as usize]);
                }
            }
        }
        for member in self.set.drain(..) {
            self.is_in_set[member as usize] = false;
            let atom = completion.atoms[member as usize];
            if !is_false(state, atom) {
                self.reason_of[(!atom).idx() as usize] = start..self.reasons.len();
                state.propagate(!atom);
            }
        }
    }
}
