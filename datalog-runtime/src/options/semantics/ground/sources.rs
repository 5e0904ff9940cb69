//! Finds unfounded sets: atoms that only a positive loop among themselves could derive.
//!
//! Each atom on a positive loop keeps one rule as its source, and sources never form a cycle. Only
//! when that rule's body becomes false is the atom, with those that rest on it, examined again.

use super::{GroundProgram, Lists, number};

const NO_SOURCE: u32 = u32::MAX;

pub struct Sources {
    /// For each atom on a positive loop, the rules that derive it.
    rules: Lists<u32>,
    /// For each rule, its positive atoms that lie on a loop with its head.
    premises: Lists<u32>,
    /// For each atom, the rules that have it among their premises, with their heads.
    dependents: Lists<(u32, u32)>,
    source: Vec<u32>,
    /// For each rule, how many of its premises have no source.
    missing: Vec<u32>,
    /// Atoms without a source, for which none has been sought yet.
    unexamined: Vec<u32>,
    stack: Vec<u32>,
}

impl Sources {
    /// `None` where the program has no positive loop.
    pub fn new(program: &GroundProgram) -> Option<Sources> {
        program.occurrences().find(|(_, l)| l.is_positive())?;
        let component = program.components(|_, literal| literal.is_positive());
        let on_loops = program.occurrences().filter(|&(rule, literal)| {
            literal.is_positive() && component[literal.atom()] == component[program.head(rule)]
        });
        on_loops.clone().next()?;
        let premises = Lists::grouped(
            program.rule_count(),
            on_loops
                .clone()
                .map(|(rule, literal)| (rule, number(literal.atom()))),
        );
        let dependents = Lists::grouped(
            program.atom_count,
            on_loops.map(|(rule, l)| (l.atom(), (number(rule), number(program.head(rule))))),
        );
        let is_on_loop = |atom: usize| !dependents[atom].is_empty();
        let rules = (0..program.rule_count())
            .map(|rule| (program.head(rule), number(rule)))
            .filter(|&(head, _)| is_on_loop(head));
        Some(Sources {
            rules: Lists::grouped(program.atom_count, rules),
            source: vec![NO_SOURCE; program.atom_count],
            missing: premises.iter().map(|list| number(list.len())).collect(),
            unexamined: (0..program.atom_count)
                .filter(|&atom| is_on_loop(atom))
                .map(number)
                .collect(),
            stack: Vec::new(),
            premises,
            dependents,
        })
    }

    /// The rules that derive `atom`; none unless it lies on a positive loop.
    pub fn rules(&self, atom: usize) -> &[u32] {
        &self.rules[atom]
    }

    pub fn premises(&self, rule: usize) -> &[u32] {
        &self.premises[rule]
    }

    pub fn is_founded(&self, atom: usize) -> bool {
        self.source[atom] != NO_SOURCE
    }

    /// Records that the body of `rule` has become false.
    pub fn withdraw(&mut self, rule: u32, head: u32) {
        if self.source[head as usize] != rule {
            return;
        }
        self.source[head as usize] = NO_SOURCE;
        self.stack.push(head);
        while let Some(atom) = self.stack.pop() {
            self.unexamined.push(atom);
            for &(rule, head) in &self.dependents[atom as usize] {
                self.missing[rule as usize] += 1;
                if self.source[head as usize] == rule {
                    self.source[head as usize] = NO_SOURCE;
                    self.stack.push(head);
                }
            }
        }
    }

    /// Has the next search include `atoms`, for which one has failed before.
    pub fn reconsider(&mut self, atoms: impl Iterator<Item = u32>) {
        self.unexamined.extend(atoms);
    }

    /// Seeks a source for each atom that lacks one, and adds to `unfounded` those left without.
    /// Returns a measure of the work done.
    pub fn search(&mut self, is_alive: impl Fn(usize) -> bool, unfounded: &mut Vec<u32>) -> usize {
        let mut work = 0;
        for &first in &self.unexamined {
            if self.source[first as usize] != NO_SOURCE {
                continue;
            }
            let rules = &self.rules[first as usize];
            work += rules.len();
            let is_usable = |rule: &&u32| self.missing[**rule as usize] == 0;
            let mut usable = rules.iter().filter(is_usable);
            let Some(&rule) = usable.find(|&&rule| is_alive(rule as usize)) else {
                continue;
            };
            self.source[first as usize] = rule;
            self.stack.push(first);
            while let Some(atom) = self.stack.pop() {
                work += self.dependents[atom as usize].len();
                for &(rule, head) in &self.dependents[atom as usize] {
                    self.missing[rule as usize] -= 1;
                    if self.missing[rule as usize] == 0
                        && self.source[head as usize] == NO_SOURCE
                        && is_alive(rule as usize)
                    {
                        self.source[head as usize] = rule;
                        self.stack.push(head);
                    }
                }
            }
        }
        let examined = self.unexamined.drain(..);
        unfounded.extend(examined.filter(|&atom| self.source[atom as usize] == NO_SOURCE));
        work
    }
}
