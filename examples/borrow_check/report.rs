//! Puts the errors of a function into words.

use std::collections::BTreeMap;
use std::fmt;

use super::facts::{MovePath, Point};
use super::load::Names;
use super::rules::{BorrowCheck, BorrowCheckModel};

/// How many functions were checked, and how many rows their error relations have.
#[derive(Default)]
pub struct Totals {
    functions: usize,
    loan_errors: usize,
    subset_errors: usize,
    move_errors: usize,
}

impl Totals {
    pub fn add(&mut self, model: &BorrowCheckModel) {
        self.functions += 1;
        self.loan_errors += model.loan_error.len();
        self.subset_errors += model.subset_error.len();
        self.move_errors += model.move_error.len();
    }
}

impl fmt::Display for Totals {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{}: {}, {}, {}",
            counted(self.functions, "function"),
            counted(self.loan_errors, "loan error"),
            counted(self.subset_errors, "subset error"),
            counted(self.move_errors, "move error"),
        )
    }
}

/// A sentence for each mistake, in the names of the function's MIR.
pub fn sentences(program: &BorrowCheck, model: &BorrowCheckModel, names: &Names) -> Vec<String> {
    let mut sentences = Vec::new();
    for (loan, point) in model.loan_error.sorted() {
        let issue = program.loan_issued_at.iter().find(|issue| issue.1 == loan);
        let taken = issue.map_or("an unknown point", |issue| statement(names, issue.2));
        sentences.push(format!(
            "loan error: the access at {} conflicts with the borrow taken at {taken}, which is still in use",
            statement(names, point),
        ));
    }

    // A missing bound shows at every point from where it is first needed, so it is said once.
    let mut bounds = BTreeMap::<_, Vec<_>>::new();
    for (longer, shorter, point) in model.subset_error.sorted() {
        bounds.entry((longer, shorter)).or_default().push(point);
    }
    for ((longer, shorter), points) in bounds {
        sentences.push(format!(
            "subset error: lifetime {} must outlive {}, which the signature does not promise (at {}, from {})",
            &names.origins[longer.0],
            &names.origins[shorter.0],
            counted(points.len(), "point"),
            statement(names, points[0]),
        ));
    }

    for (path, point) in model.move_error.sorted() {
        sentences.push(format!(
            "move error: {} is used at {}, where it may have been moved or not yet assigned",
            place(program, names, path),
            statement(names, point),
        ));
    }
    sentences
}

/// `bb2[4]` for both `Start(bb2[4])` and `Mid(bb2[4])`.
fn statement(names: &Names, point: Point) -> &str {
    let name = &names.points[point.0];
    let inner = name
        .split_once('(')
        .and_then(|(_, rest)| rest.strip_suffix(')'));
    inner.unwrap_or(name)
}

fn place(program: &BorrowCheck, names: &Names, path: MovePath) -> String {
    let parent = |&child: &MovePath| Some(program.child_path.iter().find(|row| row.0 == child)?.1);
    // Bounded, since facts that rustc did not write could make a path its own ancestor.
    let ancestors = std::iter::successors(Some(path), parent).take(program.child_path.len() + 1);
    for whole in ancestors {
        if let Some((_, variable)) = program.path_is_var.iter().find(|row| row.0 == whole) {
            let part = if whole == path { "" } else { "a part of " };
            return format!("{part}variable {}", &names.variables[variable.0]);
        }
    }
    format!("path {}", &names.paths[path.0])
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
