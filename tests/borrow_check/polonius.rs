//! The same facts and errors in the form of the `polonius-engine` crate.

use polonius_engine::{AllFacts, Atom, FactTypes, Output};

use super::facts::{Facts, Loan, MovePath, Origin, Point};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Id(u32);

impl From<usize> for Id {
    fn from(index: usize) -> Self {
        Self(index.try_into().expect("ids fit in 32 bits"))
    }
}

impl From<Id> for usize {
    fn from(id: Id) -> Self {
        id.0 as usize
    }
}

impl Atom for Id {
    fn index(self) -> usize {
        self.into()
    }
}

impl FactTypes for Id {
    type Origin = Self;
    type Loan = Self;
    type Point = Self;
    type Variable = Self;
    type Path = Self;
}

pub fn input(facts: &Facts) -> AllFacts<Id> {
    macro_rules! rows {
        ($relation:ident($($column:ident),*)) => {
            facts.$relation.iter().map(|($($column),*)| ($(Id($column.0)),*)).collect()
        };
    }
    AllFacts {
        cfg_edge: rows!(cfg_edge(a, b)),
        child_path: rows!(child_path(a, b)),
        path_is_var: rows!(path_is_var(a, b)),
        path_assigned_at_base: rows!(path_assigned_at_base(a, b)),
        path_moved_at_base: rows!(path_moved_at_base(a, b)),
        path_accessed_at_base: rows!(path_accessed_at_base(a, b)),
        var_used_at: rows!(var_used_at(a, b)),
        var_defined_at: rows!(var_defined_at(a, b)),
        var_dropped_at: rows!(var_dropped_at(a, b)),
        use_of_var_derefs_origin: rows!(use_of_var_derefs_origin(a, b)),
        drop_of_var_derefs_origin: rows!(drop_of_var_derefs_origin(a, b)),
        universal_region: facts
            .universal_region
            .iter()
            .map(|origin| Id(origin.0))
            .collect(),
        known_placeholder_subset: rows!(known_placeholder_subset(a, b)),
        subset_base: rows!(subset_base(a, b, c)),
        loan_issued_at: rows!(loan_issued_at(a, b, c)),
        loan_killed_at: rows!(loan_killed_at(a, b)),
        loan_invalidated_at: rows!(loan_invalidated_at(a, b)),
        // Only the location-insensitive algorithm reads these.
        placeholder: Vec::new(),
    }
}

/// The three error relations, each sorted.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Errors {
    pub loans: Vec<(Loan, Point)>,
    pub subsets: Vec<(Origin, Origin, Point)>,
    pub moves: Vec<(MovePath, Point)>,
}

pub fn errors(output: &Output<Id>) -> Errors {
    let mut errors = Errors::default();
    for (point, loans) in &output.errors {
        errors
            .loans
            .extend(loans.iter().map(|loan| (Loan(loan.0), Point(point.0))));
    }
    for (point, pairs) in &output.subset_errors {
        errors.subsets.extend(
            pairs
                .iter()
                .map(|(a, b)| (Origin(a.0), Origin(b.0), Point(point.0))),
        );
    }
    for (point, paths) in &output.move_errors {
        errors
            .moves
            .extend(paths.iter().map(|path| (MovePath(path.0), Point(point.0))));
    }
    errors.loans.sort_unstable();
    errors.subsets.sort_unstable();
    errors.moves.sort_unstable();
    errors
}
