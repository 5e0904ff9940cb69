//! `--explain`: the same rules with `#![explain]`, and their proofs in the names of the MIR.

use datalog_runtime::{Error, Proof, datalog};

use super::facts::{Loan, MovePath, Origin, Point, Variable};
use super::load::Names;
use super::rules::BorrowCheck;

datalog! {
    #![explain]
    struct Explained;
    include super::rules::polonius;
}

/// The proofs of the errors that the report words, in the same order.
pub fn lines(program: BorrowCheck, names: &Names) -> Result<Vec<String>, Error> {
    let proofs = Explained::from(program).explain()?;
    let (loans, moves) = (
        proofs.model.loan_error.sorted(),
        proofs.model.move_error.sorted(),
    );
    let mut bounds = proofs.model.subset_error.sorted();
    bounds.dedup_by_key(|&mut (longer, shorter, _)| (longer, shorter));

    let all = (loans.iter().filter_map(|row| proofs.loan_error(row)))
        .chain(bounds.iter().filter_map(|row| proofs.subset_error(row)))
        .chain(moves.iter().filter_map(|row| proofs.move_error(row)));
    let lines = |proof: Proof| {
        let named = proof.map_values(|value| name(names, value).unwrap_or(value).to_owned());
        named
            .to_string()
            .lines()
            .map(str::to_owned)
            .collect::<Vec<_>>()
    };
    Ok(all.flat_map(lines).collect())
}

/// `Mid(bb0[1])` for `Point(3)`.
fn name<'n>(names: &'n Names, value: &str) -> Option<&'n str> {
    let (kind, id) = value.strip_suffix(')')?.split_once('(')?;
    let table = match kind {
        "Point" => &names.points,
        "Origin" => &names.origins,
        "Loan" => &names.loans,
        "Variable" => &names.variables,
        "MovePath" => &names.paths,
        _ => return None,
    };
    Some(&table[id.parse().ok()?])
}

impl From<BorrowCheck> for Explained {
    fn from(program: BorrowCheck) -> Self {
        macro_rules! moved {
            ($($input:ident)*) => { Self { $($input: program.$input),* } };
        }
        moved! {
            cfg_edge child_path path_is_var path_assigned_at path_moved_at path_accessed_at
            var_used_at var_defined_at var_dropped_at use_of_var_derefs_origin
            drop_of_var_derefs_origin universal_region subset_base known_subset
            loan_issued_at loan_killed_at loan_invalidated_at
        }
    }
}
