//! From the tokens of a macro call to a checked program.

#[cfg(test)]
mod tests;

use proc_macro2::{Span, TokenStream};

use crate::mistakes::Mistakes;
use crate::program::Program;
use crate::{check, resolve, shared_rules, syntax};

pub enum Outcome {
    Checked {
        program: Program,
        /// Statements for a function body, which make rustc speak up where a macro cannot.
        lints: TokenStream,
    },
    Rejected {
        /// The program without rules, so that its types can still be emitted.
        interface: Option<Program>,
        errors: syn::Error,
    },
    /// A macro call that fetches an `include` and then calls the compiler again.
    Deferred(TokenStream),
}

/// Reads `<path of the runtime>; <program>`.
pub fn read(tokens: TokenStream) -> Outcome {
    let (runtime, tokens) = syntax::split_runtime(tokens);
    let mut mistakes = Mistakes::default();
    let file = syntax::parse(tokens, &mut mistakes);
    if let Some(fetch) = shared_rules::fetch_for_program(&runtime, &file) {
        return Outcome::Deferred(fetch);
    }
    if file.header.is_none() && !file.has_broken_header {
        mistakes.at(
            file.first_span.unwrap_or_else(Span::call_site),
            "this program has no name\nhelp: begin it with a line such as `pub struct Analysis;`",
        );
    }

    let (mut program, lints) = resolve::resolve(runtime, &file, &mut mistakes);
    check::check(&program, &mut mistakes);
    match mistakes.into_error() {
        Some(errors) => Outcome::Rejected {
            interface: file.header.is_some().then(|| without_rules(program)),
            errors,
        },
        // The build fails anyway, where those rules are defined.
        None if file.includes_broken_rules => Outcome::Checked {
            program: without_rules(program),
            lints: TokenStream::new(),
        },
        None => {
            resolve::compare_lattice_constants(&mut program);
            Outcome::Checked { program, lints }
        }
    }
}

fn without_rules(mut program: Program) -> Program {
    program.rules.clear();
    program.constraints.clear();
    for query in &mut program.queries {
        query.rules.clear();
    }
    program
}
