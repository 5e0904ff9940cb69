//! From the written program to the resolved one: names become ids, and sugar goes.

mod aggregate;
mod alternatives;
mod atom;
mod choice;
mod circles;
mod clause;
mod code;
mod declarations;
mod directory;
mod header;
mod lattice_constants;
mod lints;
mod lowering;
mod mentions;
mod names;
mod options;
mod pattern;
mod query;
mod scan;
mod shape;
mod types;
mod unbound;

use proc_macro2::TokenStream;

use crate::mistakes::Mistakes;
use crate::program::Program;
use crate::syntax::File;

pub use lattice_constants::compare_lattice_constants;

/// Returns the program and its lints. Where there are mistakes, its rules keep all that could be
/// resolved, so that the checks find theirs in the same build.
pub fn resolve(
    runtime: TokenStream,
    file: &File,
    mistakes: &mut Mistakes,
) -> (Program, TokenStream) {
    let mut program = Program {
        header: header::header(runtime, file, mistakes).into(),
        options: options::options(&file.options, mistakes),
        relations: Vec::new(),
        rules: Vec::new(),
        constraints: Vec::new(),
        queries: Vec::new(),
    };
    let mut directory = directory::declare(file, &mut program, mistakes);
    for clause in &file.clauses {
        clause::add(clause, &mut program, &mut directory, mistakes);
    }
    (program, file.clauses.iter().map(lints::lints).collect())
}
