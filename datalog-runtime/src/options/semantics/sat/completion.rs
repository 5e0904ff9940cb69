//! Clark's completion as clauses: an atom is true exactly when one of its bodies is.

use batsat::{Lit, SolverInterface};

use crate::core::halt::Halt;
use crate::options::semantics::ground::{GroundProgram, Lists, Literal, Pace};

/// The solver's literals for the parts of a program. Parts that must be equal share one.
pub struct Completion {
    pub atoms: Vec<Lit>,
    pub bodies: Vec<Lit>,
}

impl Completion {
    pub fn new(
        program: &GroundProgram,
        solver: &mut impl SolverInterface,
        pace: &mut Pace,
    ) -> Result<Completion, Halt> {
        let rules = program.rules_by_head();
        let atoms = atom_literals(program, &rules, solver);
        let of = |literal: &Literal| atoms[literal.atom()] ^ !literal.is_positive();
        let mut bodies = vec![Lit::UNDEF; program.rule_count()];
        let mut clause = Vec::new();
        for (&head, rules) in atoms.iter().zip(rules.iter()) {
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
                        for literal in literals {
                            add(solver, &mut clause, [!body, of(literal)]);
                        }
                        let failing = literals.iter().map(|literal| !of(literal));
                        add(solver, &mut clause, failing.chain([body]));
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
        Ok(Completion { atoms, bodies })
    }
}

fn fresh(solver: &mut impl SolverInterface) -> Lit {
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
