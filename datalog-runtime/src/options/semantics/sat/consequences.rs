//! What holds in every stable model, or in some, without visiting them all.

use batsat::SolverOpts;

use super::search::Search;
use crate::core::halt::Halt;
use crate::options::semantics::ground::{GroundProgram, Pace};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reasoning {
    /// True in every stable model.
    Cautious,
    /// True in at least one.
    Brave,
}

/// The `atoms` that follow from the program, in their order; `None` where it has no stable model.
///
/// Each search asks for a model that changes the answer, so there is at most one for each atom.
pub fn consequences(
    program: &GroundProgram,
    atoms: &[usize],
    reasoning: Reasoning,
    pace: &mut Pace,
) -> Result<Option<Vec<usize>>, Halt> {
    // Left to itself the solver finds a model next to the last, which settles one atom more.
    let scattered = SolverOpts {
        rnd_pol: true,
        ..SolverOpts::default()
    };
    let mut search = Search::new(program, scattered, pace)?;
    let is_cautious = reasoning == Reasoning::Cautious;
    let witness = |search: &Search, atom: usize| search.literal(atom) ^ is_cautious;
    let mut unwitnessed = atoms.to_vec();
    let mut has_model = false;
    while search.solve(&[], pace, |_| {})? {
        has_model = true;
        unwitnessed.retain(|&atom| !search.holds(witness(&search, atom)));
        let wanted = unwitnessed.iter().map(|&atom| witness(&search, atom));
        search.require_one_of(wanted.collect());
    }
    let mut unwitnessed = unwitnessed.into_iter().peekable();
    let follows = |atom: &usize| unwitnessed.next_if_eq(atom).is_some() == is_cautious;
    Ok(has_model.then(|| atoms.iter().copied().filter(follows).collect()))
}
