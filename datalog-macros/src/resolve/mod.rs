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
mod generators;
mod header;
mod inline;
mod lints;
mod lowering;
mod mentions;
mod names;
mod options;
mod pattern;
mod query;
mod scan;
mod shape;
#[cfg(test)]
mod tests;
mod types;
mod unbound;

pub use code::with_receiver;
pub use names::{is_variable, key, pattern_variables};
pub use shape::{Place, Shape, shape};

use proc_macro2::{Span, TokenStream};

use crate::diagnostics::Diagnostics;
use crate::program::Program;
use crate::syntax::File;

/// Returns the program and its lints. Where there are mistakes, its rules keep all that could be
/// resolved, so that the checks find theirs in the same build.
pub fn resolve(
    runtime: TokenStream,
    file: &File,
    diagnostics: &mut Diagnostics,
) -> (Program, TokenStream) {
    if file.header.is_none() && !file.has_broken_header {
        diagnostics.at(
            file.first_span.unwrap_or_else(Span::call_site),
            "this program has no name\nhelp: begin it with a line such as `pub struct Analysis;`",
        );
    }
    let header = header::header(runtime, file, diagnostics);
    let mut program = Program::new(header, options::options(&file.options, diagnostics));
    let mut directory = directory::declare(file, &mut program, diagnostics);
    for clause in &file.clauses {
        clause::add(clause, &mut program, &mut directory, diagnostics);
    }
    let mut lints = lints::of_declarations(file, &program, &directory);
    lints.extend(file.clauses.iter().map(lints::lints));
    inline::expand(&mut program, &directory.inline, diagnostics);
    (program, lints)
}
