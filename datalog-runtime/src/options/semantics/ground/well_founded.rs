//! The well-founded model of a ground program.
//!
//! Propagation makes an atom true when one of its bodies is, and false when all of them are. That
//! is linear, and it is the whole work unless there are positive loops. Unfounded sets on those are
//! made false in turn, lowest component first, so that a component is examined only once all that
//! it depends on is settled.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::{GroundProgram, Lists, Literal, Pace, Sources, number};
use crate::core::halt::Halt;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Truth {
    False,
    Undefined,
    True,
}

impl Truth {
    /// The truth of a literal, given that of its atom.
    pub fn signed(self, is_positive: bool) -> Truth {
        match (self, is_positive) {
            (Truth::True, false) => Truth::False,
            (Truth::False, false) => Truth::True,
            _ => self,
        }
    }
}

/// The truth of each atom.
pub fn well_founded(program: &GroundProgram, pace: &mut Pace) -> Result<Vec<Truth>, Halt> {
    let mut solver = Solver::new(program);
    solver.propagate(pace, |_| {})?;
    if solver.truth.contains(&Truth::Undefined)
        && let Some(sources) = Sources::new(program)
    {
        solver.remove_unfounded(sources, pace)?;
    }
    Ok(solver.truth)
}

/// In place of a rule's count of open literals: its body is false.
const DEAD: u32 = u32::MAX;

struct Solver<'a> {
    program: &'a GroundProgram,
    /// For each literal, the rules whose bodies hold it.
    readers: Lists<u32>,
    truth: Vec<Truth>,
    /// For each rule, how many of its literals are not yet true.
    open_literals: Vec<u32>,
    /// For each atom, how many of its rules are not dead.
    live_rules: Vec<u32>,
    /// Literals that have become true, which their readers have yet to learn.
    news: Vec<Literal>,
}

impl<'a> Solver<'a> {
    fn new(program: &'a GroundProgram) -> Solver<'a> {
        let readers = program
            .occurrences()
            .map(|(rule, literal)| (literal.index(), number(rule)));
        let mut solver = Solver {
            program,
            readers: Lists::grouped(2 * program.atom_count, readers),
            truth: vec![Truth::Undefined; program.atom_count],
            open_literals: Vec::with_capacity(program.rule_count()),
            live_rules: vec![0; program.atom_count],
            news: Vec::new(),
        };
        for rule in 0..program.rule_count() {
            solver.open_literals.push(number(program.body(rule).len()));
            solver.live_rules[program.head(rule)] += 1;
            if program.body(rule).is_empty() {
                solver.settle(program.head(rule), true);
            }
        }
        for atom in 0..program.atom_count {
            if solver.live_rules[atom] == 0 {
                solver.settle(atom, false);
            }
        }
        solver
    }

    fn settle(&mut self, atom: usize, is_true: bool) {
        if self.truth[atom] == Truth::Undefined {
            self.truth[atom] = Truth::True.signed(is_true);
            self.news.push(Literal::new(atom, is_true));
        }
    }

    fn propagate(&mut self, pace: &mut Pace, mut on_death: impl FnMut(usize)) -> Result<(), Halt> {
        let readers = std::mem::take(&mut self.readers);
        while let Some(literal) = self.news.pop() {
            let opposite = Literal::new(literal.atom(), !literal.is_positive());
            let (helped, refuted) = (&readers[literal.index()], &readers[opposite.index()]);
            pace.advance(1 + helped.len() + refuted.len())?;
            for rule in helped.iter().map(|&rule| rule as usize) {
                if self.open_literals[rule] != DEAD {
                    self.open_literals[rule] -= 1;
                    if self.open_literals[rule] == 0 {
                        self.settle(self.program.head(rule), true);
                    }
                }
            }
            for rule in refuted.iter().map(|&rule| rule as usize) {
                if std::mem::replace(&mut self.open_literals[rule], DEAD) != DEAD {
                    on_death(rule);
                    let head = self.program.head(rule);
                    self.live_rules[head] -= 1;
                    if self.live_rules[head] == 0 {
                        self.settle(head, false);
                    }
                }
            }
        }
        self.readers = readers;
        Ok(())
    }

    fn remove_unfounded(&mut self, mut sources: Sources, pace: &mut Pace) -> Result<(), Halt> {
        let program = self.program;
        let component = program.components(|rule, _| self.open_literals[rule] != DEAD);
        let mut deaths = BinaryHeap::new();
        let mut unfounded = Vec::new();
        loop {
            let is_alive = |rule: usize| self.open_literals[rule] != DEAD;
            pace.advance(sources.search(is_alive, &mut unfounded))?;
            for atom in unfounded.drain(..) {
                self.settle(atom as usize, false);
            }
            self.propagate(pace, |rule| {
                let head = program.head(rule);
                if !sources.rules(head).is_empty() {
                    deaths.push(Reverse((component[head], number(rule))));
                }
            })?;
            let Some(&Reverse((lowest, _))) = deaths.peek() else {
                return Ok(());
            };
            while let Some(&Reverse((next, rule))) = deaths.peek()
                && next == lowest
            {
                deaths.pop();
                // A true atom needs no source any more, and what rests on it may stay there.
                let head = program.head(rule as usize);
                if self.truth[head] != Truth::True {
                    sources.withdraw(rule, number(head));
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use super::super::definitions::{alternating_fixpoint, random_program};
    use super::*;

    #[test]
    fn agrees_with_the_alternating_fixpoint() {
        for seed in 0..6000 {
            let program = random_program(seed, 24);
            let found = well_founded(&program, &mut Pace::new(&|| Ok(())));
            assert_eq!(found, Ok(alternating_fixpoint(&program)), "seed {seed}");
        }
    }

    /// Each link is a loop that only falls once the one before has. A ring rests on all of them.
    fn chain_of_loops(links: usize) -> GroundProgram {
        let mut program = GroundProgram {
            atom_count: 3 * links,
            ..GroundProgram::default()
        };
        for link in 0..links {
            let (looping, fallen, ring) = (3 * link, 3 * link + 1, 3 * link + 2);
            program.add_rule(looping, [Literal::new(looping, true)]);
            if link > 0 {
                program.add_rule(looping, [Literal::new(fallen - 3, false)]);
            }
            program.add_rule(fallen, [Literal::new(looping, false)]);
            program.add_rule(2, [Literal::new(looping, true)]);
            program.add_rule(ring, [Literal::new((ring + 3) % (3 * links), true)]);
        }
        program
    }

    #[test]
    fn a_chain_of_unfounded_sets_takes_linear_work() {
        let links = 30_000;
        let polls = Cell::new(0);
        let count_poll = || {
            let is_within_budget = polls.replace(polls.get() + 1) <= links / 100;
            is_within_budget.then_some(()).ok_or(Halt::TimeLimit)
        };
        let truth = well_founded(&chain_of_loops(links), &mut Pace::new(&count_poll));
        let expected = [Truth::False, Truth::True, Truth::False].repeat(links);
        assert!(truth == Ok(expected));
    }

    #[test]
    fn stops_when_asked() {
        let truth = well_founded(&chain_of_loops(3), &mut Pace::new(&|| Err(Halt::Cancelled)));
        assert_eq!(truth, Err(Halt::Cancelled));
    }
}
