//! Clark's completion as clauses: an atom is true exactly when one of its bodies is.

use std::ops::RangeInclusive;

use batsat::{Lit, SolverInterface, lbool};

use super::linear::{Linear, Terms};
use crate::core::halt::Halt;
use crate::options::semantics::ground::{Bound, GroundProgram, Lists, Literal, Pace, Sum};

/// The solver's literals for the parts of a program. Parts that must be equal share one.
pub struct Completion {
    pub atoms: Vec<Lit>,
    pub bodies: Vec<Lit>,
    pub objective: Terms,
}

impl Completion {
    pub fn new(
        program: &GroundProgram,
        solver: &mut impl SolverInterface,
        linear: &mut Linear,
        pace: &mut Pace,
    ) -> Result<Completion, Halt> {
        let rules = program.rules_by_head();
        let atoms = atom_literals(program, &rules, solver);
        let of = |literal: &Literal| atoms[literal.atom()] ^ !literal.is_positive();
        let mut bodies = vec![Lit::UNDEF; program.rule_count()];
        let mut clause = Vec::new();
        let mut is_bound = vec![false; program.atom_count];
        for bound in program.sums.iter().flat_map(|it| &it.bounds) {
            is_bound[bound.atom] = true;
        }
        for atom in (0..program.atom_count).filter(|&atom| !is_bound[atom]) {
            let (head, rules) = (atoms[atom], &rules[atom]);
            for &rule in rules {
                pace.advance(1)?;
                let body = match program.body(rule as usize) {
                    [only] => of(only),
                    literals => {
                        let body = if rules.len() == 1 {
                            head
                        } else {
                            fresh(solver)
                        };
                        define(body, literals.iter().map(of), solver, &mut clause);
                        body
                    }
                };
                add(solver, &mut clause, [!body, head]);
                bodies[rule as usize] = body;
            }
            let supports = rules.iter().map(|&rule| bodies[rule as usize]);
            add(solver, &mut clause, supports.chain([!head]));
        }
        for constraint in program.constraints.iter() {
            pace.advance(1)?;
            add(solver, &mut clause, constraint.iter().map(|l| !of(l)));
        }
        // What the constraints settle makes the sums simpler.
        solver.simplify();
        for sum in &program.sums {
            let terms = terms_of(sum, &of, solver);
            for Bound { atom, range } in &sum.bounds {
                pace.advance(terms.len())?;
                bound(atoms[*atom], &terms, range, solver, linear);
            }
        }
        let objective = terms_of(&program.objective, &of, solver);
        Ok(Completion {
            atoms,
            bodies,
            objective,
        })
    }
}

/// Makes `whole` true exactly where all `parts` are.
fn define(
    whole: Lit,
    parts: impl Iterator<Item = Lit> + Clone,
    solver: &mut impl SolverInterface,
    clause: &mut Vec<Lit>,
) {
    for part in parts.clone() {
        add(solver, clause, [!whole, part]);
    }
    add(solver, clause, parts.map(|part| !part).chain([whole]));
}

fn terms_of(sum: &Sum, of: &impl Fn(&Literal) -> Lit, solver: &mut impl SolverInterface) -> Terms {
    let mut clause = Vec::new();
    let term = |same: &[(Box<[Literal]>, i128)]| {
        let literal = if let [only] = &*same[0].0 {
            of(only)
        } else {
            let whole = fresh(solver);
            define(whole, same[0].0.iter().map(of), solver, &mut clause);
            whole
        };
        (literal, same.iter().map(|it| it.1).sum())
    };
    sum.terms.chunk_by(|a, b| a.0 == b.0).map(term).collect()
}

/// Makes `within` true exactly where the sum of `terms` lies in `range`.
fn bound(
    within: Lit,
    terms: &Terms,
    range: &RangeInclusive<i128>,
    solver: &mut impl SolverInterface,
    linear: &mut Linear,
) {
    let negated: Terms = terms
        .iter()
        .map(|&(literal, weight)| (literal, -weight))
        .collect();
    let (low, high) = (*range.start(), *range.end());
    let mut sides = Vec::new();
    sides.extend((low > i128::MIN).then_some((terms, &negated, low)));
    sides.extend((high < i128::MAX).then_some((&negated, terms, -high)));
    let mut holds = vec![within; sides.len()];
    if sides.len() > 1 && solver.value_lvl_0(within) != lbool::TRUE {
        holds.fill_with(|| fresh(solver));
        define(within, holds.iter().copied(), solver, &mut Vec::new());
    }
    for (holds, (terms, opposite, least)) in holds.into_iter().zip(sides) {
        linear.require(holds, terms.clone(), least, solver);
        linear.require(!holds, opposite.clone(), 1 - least, solver);
    }
}

pub fn fresh(solver: &mut impl SolverInterface) -> Lit {
    Lit::new(solver.new_var_default(), true)
}

/// The solver drops tautologies, and remembers a contradiction.
fn add(
    solver: &mut impl SolverInterface,
    buffer: &mut Vec<Lit>,
    clause: impl IntoIterator<Item = Lit>,
) {
    buffer.clear();
    buffer.extend(clause);
    solver.add_clause_reuse(buffer);
}

/// An atom whose only rule has one literal is that literal, so a guess takes one variable, not two.
fn atom_literals(
    program: &GroundProgram,
    rules: &Lists<u32>,
    solver: &mut impl SolverInterface,
) -> Vec<Lit> {
    let definition = |atom: usize| match rules[atom] {
        [rule] => <[Literal; 1]>::try_from(program.body(rule as usize)).ok(),
        _ => None,
    };
    let mut literals = vec![Lit::UNDEF; program.atom_count];
    let mut is_visited = vec![false; program.atom_count];
    let mut chain = Vec::new();
    for mut atom in 0..program.atom_count {
        while !std::mem::replace(&mut is_visited[atom], true)
            && let Some([literal]) = definition(atom)
        {
            chain.push((atom, literal));
            atom = literal.atom();
        }
        if literals[atom] == Lit::UNDEF {
            literals[atom] = fresh(solver);
        }
        for (alias, literal) in chain.drain(..).rev() {
            if alias != atom {
                literals[alias] = literals[literal.atom()] ^ !literal.is_positive();
            }
        }
    }
    literals
}
