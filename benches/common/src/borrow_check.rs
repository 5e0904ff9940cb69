//! The facts of the borrow-check example, and the digest of its errors.

#[path = "../../../examples/borrow_check/facts.rs"]
pub mod facts;
#[path = "../../../examples/borrow_check/load.rs"]
mod load;

pub use load::{function, function_folders};

use crate::Answer;
use facts::{Loan, MovePath, Origin, Point};

/// The errors of all functions, each row with its function's number.
#[derive(Default)]
pub struct Errors {
    functions: u32,
    loans: Vec<(u32, u32, u32)>,
    subsets: Vec<(u32, u32, u32, u32)>,
    moves: Vec<(u32, u32, u32)>,
}

impl Errors {
    pub fn add_function(
        &mut self,
        loans: impl IntoIterator<Item = (Loan, Point)>,
        subsets: impl IntoIterator<Item = (Origin, Origin, Point)>,
        moves: impl IntoIterator<Item = (MovePath, Point)>,
    ) {
        let function = self.functions;
        self.functions += 1;
        self.loans
            .extend(loans.into_iter().map(|(loan, p)| (function, loan.0, p.0)));
        self.subsets.extend(
            subsets
                .into_iter()
                .map(|(a, b, p)| (function, a.0, b.0, p.0)),
        );
        self.moves
            .extend(moves.into_iter().map(|(path, p)| (function, path.0, p.0)));
    }

    pub fn answer(self) -> Answer {
        Answer::of(self.loans).and(self.subsets).and(self.moves)
    }
}
