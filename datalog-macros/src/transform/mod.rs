//! Every rewrite of a checked program. The result is stratified, and has no queries left to answer.
//!
//! Rewrites only add relations: every relation of the original keeps its id and its rows.

mod equivalence;
mod gates;
pub mod helpers;
mod inputs;
mod lattice_constants;
mod let_types;
#[cfg(feature = "differential")]
pub mod live;
mod magic_sets;
pub mod packing;
pub mod proofs;
pub mod semantics;

use crate::program::{Program, RelationId, Semantics, derived};
use proofs::Explanation;
use semantics::{Grounding, Stepping};

pub struct Transformed {
    /// As the user wrote it. The public types follow this one.
    pub written: Program,
    pub driver: Driver,
    pub lowered: Lowered,
    /// Under `#![incremental]`, unless the checks refused what it borrows.
    #[cfg(feature = "differential")]
    pub live: Option<live::Expanded>,
}

/// What steers the engine through the lowered program.
pub enum Driver {
    /// Nothing: one evaluation gives the model.
    Direct,
    Proofs(Explanation),
    Partial(Stepping),
    Ground(Grounding),
}

/// The one program that the engine runs, for `run`, queries, proofs and every semantics.
pub struct Lowered {
    pub program: Program,
    /// These form one stratum, in which negation may be recursive: all its rules fire together on the previous round.
    pub lockstep: Vec<RelationId>,
    /// The relations from this one on are helpers.
    pub first_helper: RelationId,
    pub helpers: helpers::Notes,
    pub packing: packing::Packing,
    /// How queries are answered, for `plan()`.
    pub query_notes: String,
}

pub fn transform(mut written: Program) -> Transformed {
    lattice_constants::compare_lattice_constants(&mut written);
    let_types::state_let_types(&mut written);
    let (driver, mut program, lockstep) = stratify(written.clone());
    let query_notes = magic_sets::rewrite(&mut program);
    let first_helper = RelationId(program.relations.len());
    equivalence::expand(&mut program);
    inputs::separate(&mut program);
    // Any other driver reads and supplies relations as they were declared.
    let packing = match driver {
        Driver::Direct if lockstep.is_empty() => packing::pack(&mut program),
        _ => packing::Packing::new(),
    };
    let helpers = helpers::add(&mut program, &lockstep);
    Transformed {
        #[cfg(feature = "differential")]
        live: (written.options.incremental && !crate::check::incremental::borrows(&written))
            .then(|| live::expand(&written)),
        written,
        driver,
        lowered: Lowered {
            program,
            lockstep,
            first_helper,
            helpers,
            packing,
            query_notes,
        },
    }
}

/// The stratified program that stands behind `program`, and its relations that run in lockstep.
fn stratify(mut program: Program) -> (Driver, Program, Vec<RelationId>) {
    match program.options.semantics {
        Semantics::Stratified if program.options.explain => {
            let explanation = Explanation::new(program);
            let program = explanation.program.clone();
            (Driver::Proofs(explanation), program, Vec::new())
        }
        Semantics::Stratified => {
            gates::lower(&mut program);
            (Driver::Direct, program, Vec::new())
        }
        Semantics::Inflationary => {
            let lockstep = derived(&program);
            (Driver::Direct, program, lockstep)
        }
        Semantics::Partial => {
            let stepping = Stepping::new(program);
            let program = stepping.program.clone();
            (Driver::Partial(stepping), program, Vec::new())
        }
        Semantics::WellFounded | Semantics::Stable => {
            let grounding = Grounding::new(program);
            let program = grounding.program.clone();
            (Driver::Ground(grounding), program, Vec::new())
        }
    }
}
