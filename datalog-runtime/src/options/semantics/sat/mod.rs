//! The stable models of a ground program, by a SAT solver.
//!
//! They are the models of the program's completion that hold no unfounded set. The completion is
//! given to the solver as clauses, and unfounded sets are ruled out while it searches.

mod completion;
mod consequences;
mod enumeration;
mod linear;
mod loops;
mod optimum;
mod search;

pub use consequences::{Reasoning, consequences};
pub use enumeration::Enumeration;
pub use optimum::optimum;

#[cfg(test)]
mod tests {
    use super::super::ground::definitions::{Atoms, random_program, stable_models};
    use super::super::ground::{GroundProgram, Literal, Pace};
    use super::*;
    use crate::core::halt::Halt;

    fn set(atoms: impl IntoIterator<Item = usize>) -> Atoms {
        atoms.into_iter().fold(0, |set, atom| set | 1 << atom)
    }

    #[test]
    fn agrees_with_the_reduct() {
        let pace = &mut Pace::new(&|| Ok(()));
        for seed in 0..3000 {
            let program = random_program(seed, 10);
            let step = 1 + usize::try_from(seed % 3).unwrap();
            let visible: Vec<usize> = (0..program.atom_count).step_by(step).collect();
            let mut expected = stable_models(&program);
            for model in &mut expected {
                *model &= set(visible.iter().copied());
            }
            expected.sort_unstable();
            expected.dedup();

            let mut models = Enumeration::new(&program, &visible, pace).unwrap();
            let mut found = Vec::new();
            while models.advance(pace).unwrap() {
                found.push(set(visible.iter().copied().filter(|&a| models.holds(a))));
            }
            found.sort_unstable();
            assert_eq!(found, expected, "seed {seed}");

            let mut conclude = |how| {
                consequences(&program, &visible, how, pace)
                    .unwrap()
                    .map(set)
            };
            let all = || expected.iter().copied();
            assert_eq!(conclude(Reasoning::Cautious), all().reduce(|a, b| a & b));
            assert_eq!(conclude(Reasoning::Brave), all().reduce(|a, b| a | b));
        }
    }

    #[test]
    fn stops_when_asked() {
        let mut program = GroundProgram::default();
        program.atom_count = 2;
        program.add_rule(0, [Literal::new(1, false)]);
        program.add_rule(1, [Literal::new(0, false)]);
        let mut models = Enumeration::new(&program, &[0], &mut Pace::new(&|| Ok(()))).unwrap();
        assert_eq!(
            models.advance(&mut Pace::new(&|| Err(Halt::Cancelled))),
            Err(Halt::Cancelled)
        );
    }
}
