//! Linear constraints, `w1 * l1 + w2 * l2 + .. >= k`, which are propagated by counting and need no encoding.

use std::cmp::Reverse;

use batsat::{Lit, SolverInterface, TheoryArg, lbool};

/// Literals with their weights.
pub type Terms = Vec<(Lit, i128)>;

#[derive(Default)]
pub struct Linear {
    constraints: Vec<Constraint>,
    /// For each literal, the constraints in which it makes a term false, with that term's weight.
    watches: Vec<Vec<(usize, i128)>>,
    /// The part of the solver's trail that has been counted.
    counted: Vec<Lit>,
    /// For each literal that is concluded here, a constraint and how much of its `lost` implies it.
    reasons: Vec<Option<(usize, usize)>>,
    /// Those literals, each with its place on the trail.
    concluded: Vec<(usize, Lit)>,
    /// The constraints that may have something to conclude.
    pending: Vec<usize>,
}

struct Constraint {
    /// The heaviest first.
    terms: Terms,
    /// How much more weight may become false.
    slack: i128,
    /// The true literals that have made a term false, in the order of the trail.
    lost: Vec<Lit>,
}

/// The same sum as a constant and terms with positive weights, in which each variable is open and occurs once.
pub fn normalized(mut terms: Terms, solver: &impl SolverInterface) -> (i128, Terms) {
    let mut constant = 0;
    terms.sort_unstable_by_key(|(literal, _)| literal.idx());
    let mut merged = Terms::new();
    for same in terms.chunk_by(|a, b| a.0.var() == b.0.var()) {
        let literal = Lit::new(same[0].0.var(), true);
        let total = |of: Lit| -> i128 { same.iter().filter(|it| it.0 == of).map(|it| it.1).sum() };
        let (if_true, if_false) = (total(literal), total(!literal));
        let value = solver.value_lvl_0(literal);
        constant += match () {
            () if value == lbool::TRUE => if_true,
            () if value == lbool::FALSE => if_false,
            () => {
                merged.extend(
                    (if_true != if_false)
                        .then(|| (literal ^ (if_false > if_true), (if_true - if_false).abs())),
                );
                if_true.min(if_false)
            }
        };
    }
    (constant, merged)
}

impl Linear {
    /// Requires that `terms` add up to `least` or more, where `guard` is true. The solver is between searches.
    pub fn require(
        &mut self,
        guard: Lit,
        terms: Terms,
        least: i128,
        solver: &mut impl SolverInterface,
    ) {
        let (constant, mut terms) = normalized(terms, solver);
        let least = least.saturating_sub(constant);
        let total: i128 = terms.iter().map(|it| it.1).sum();
        if least <= 0 {
            return;
        } else if least > total {
            solver.add_clause_reuse(&mut vec![!guard]);
            return;
        }
        terms.push((!guard, least));
        let (constant, mut terms) = normalized(terms, solver);
        let least = least - constant;
        if least <= 0 {
            return;
        }
        if terms.iter().map(|it| it.1).sum::<i128>() < least {
            terms.clear();
        }
        if terms.iter().all(|it| it.1 >= least) {
            solver.add_clause_reuse(&mut terms.iter().map(|it| it.0).collect());
            return;
        }
        terms.sort_by_key(|it| Reverse(it.1));
        let literals = 2 * solver.num_vars() as usize;
        self.watches.resize_with(literals, Vec::new);
        self.reasons.resize(literals, None);
        for &(literal, weight) in &terms {
            self.watches[(!literal).idx() as usize].push((self.constraints.len(), weight));
        }
        self.pending.push(self.constraints.len());
        self.constraints.push(Constraint {
            slack: terms.iter().map(|it| it.1).sum::<i128>() - least,
            terms,
            lost: Vec::new(),
        });
    }

    /// Returns a measure of the work done.
    pub fn propagate(&mut self, state: &mut TheoryArg) -> usize {
        let mut work = 0;
        if self.constraints.is_empty() {
            return work;
        }
        for &literal in &state.model()[self.counted.len()..] {
            self.counted.push(literal);
            for &(number, weight) in self
                .watches
                .get(literal.idx() as usize)
                .into_iter()
                .flatten()
            {
                let constraint = &mut self.constraints[number];
                constraint.slack -= weight;
                constraint.lost.push(literal);
                if constraint.slack < constraint.terms[0].1 && self.pending.last() != Some(&number)
                {
                    self.pending.push(number);
                }
            }
        }
        while let Some(number) = self.pending.pop() {
            let Constraint { terms, slack, lost } = &self.constraints[number];
            if *slack < 0 {
                state.raise_conflict(&lost.iter().map(|&it| !it).collect::<Vec<_>>(), false);
                break;
            }
            for &(literal, _) in terms.iter().take_while(|it| it.1 > *slack) {
                work += 1;
                if state.value(literal.var()) == lbool::UNDEF {
                    self.reasons[literal.idx() as usize] = Some((number, lost.len()));
                    self.concluded.push((state.model().len(), literal));
                    state.propagate(literal);
                }
            }
        }
        work
    }

    /// Goes back to where the trail had `length` literals, and all had been concluded from them.
    pub fn backtrack(&mut self, length: usize) {
        for literal in self.counted.drain(length.min(self.counted.len())..) {
            for &(number, weight) in self
                .watches
                .get(literal.idx() as usize)
                .into_iter()
                .flatten()
            {
                self.constraints[number].slack += weight;
                self.constraints[number].lost.pop();
            }
        }
        while let Some((_, literal)) = self.concluded.pop_if(|(place, _)| *place >= length) {
            self.reasons[literal.idx() as usize] = None;
        }
        self.pending.clear();
    }

    /// The true literals from which `literal` was concluded, if that was here.
    pub fn reason(&self, literal: Lit) -> Option<&[Lit]> {
        let (number, length) = (*self.reasons.get(literal.idx() as usize)?)?;
        Some(&self.constraints[number].lost[..length])
    }
}
