//! The semantics as the textbooks define them, and random ground programs to hold the solvers to.

use super::{GroundProgram, Literal, Truth};

/// A set of at most 32 atoms, a bit for each.
pub type Atoms = u32;

pub fn random_program(seed: u64, most_atoms: usize) -> GroundProgram {
    let mut state = seed;
    let mut below = |bound: usize| {
        state = state.wrapping_mul(0x5851_F42D_4C95_7F2D).wrapping_add(11);
        (state >> 33) as usize % bound
    };
    let atom_count = 1 + below(most_atoms);
    let mut program = GroundProgram {
        atom_count,
        ..GroundProgram::default()
    };
    // Pairs that exclude each other make for many models.
    for pair in 0..below(atom_count / 2 + 1) {
        program.add_rule(2 * pair, [Literal::new(2 * pair + 1, false)]);
        program.add_rule(2 * pair + 1, [Literal::new(2 * pair, false)]);
    }
    let positive_share = 3 + below(7);
    let constraints = below(3);
    for index in 0..constraints + below(3 * atom_count) {
        let body: Vec<Literal> = (0..[0, 1, 1, 1, 1, 1, 1, 2, 2, 2, 2, 2, 2, 3, 3][below(15)])
            .map(|_| Literal::new(below(atom_count), below(10) < positive_share))
            .collect();
        if index < constraints {
            program.constraints.push(body);
        } else {
            program.add_rule(below(atom_count), body);
        }
    }
    program
}

fn holds(body: &[Literal], derived: Atoms, assumed: Atoms) -> bool {
    body.iter().all(|literal| {
        if literal.is_positive() {
            derived >> literal.atom() & 1 == 1
        } else {
            assumed >> literal.atom() & 1 == 0
        }
    })
}

/// The least model of the reduct by `assumed`.
fn consequences(program: &GroundProgram, assumed: Atoms) -> Atoms {
    let mut derived = 0;
    loop {
        let next = (0..program.rule_count())
            .filter(|&rule| holds(program.body(rule), derived, assumed))
            .fold(0, |atoms, rule| atoms | 1 << program.head(rule));
        if next == derived {
            return derived;
        }
        derived = next;
    }
}

pub fn alternating_fixpoint(program: &GroundProgram) -> Vec<Truth> {
    let mut certain = 0;
    for _ in 0..program.atom_count {
        certain = consequences(program, consequences(program, certain));
    }
    let possible = consequences(program, certain);
    let truth = |atom: usize| match (certain >> atom & 1, possible >> atom & 1) {
        (1, _) => Truth::True,
        (_, 1) => Truth::Undefined,
        _ => Truth::False,
    };
    (0..program.atom_count).map(truth).collect()
}

#[cfg(feature = "stable-models")]
pub fn stable_models(program: &GroundProgram) -> Vec<Atoms> {
    let is_forbidden = |model| program.constraints.iter().any(|c| holds(c, model, model));
    (0..1 << program.atom_count)
        .filter(|&model| consequences(program, model) == model && !is_forbidden(model))
        .collect()
}
