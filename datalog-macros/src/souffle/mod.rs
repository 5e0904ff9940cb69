//! The front end of `souffle!`, from `.dl` files to a resolved `Program`. Its phases are listed in [`read`].

mod ast;
mod call;
mod components;
mod declarations;
mod fault;
mod files;
mod flatten;
mod inline;
mod lower;
mod parse;
mod preprocess;
mod projections;
mod prune;
#[cfg(test)]
mod tests;
mod types;

pub use prune::prune;

use proc_macro2::TokenStream;
use quote::quote;

use crate::diagnostics::Diagnostics;
use crate::program::{Header, Options, Program};
use call::Call;
use declarations::Declarations;
use fault::{Fault, Text};

pub struct Embedded {
    /// `None` where the files are too broken to say what its relations are.
    pub program: Option<Program>,
    /// `load` and `save`, and what makes cargo watch the files.
    pub items: TokenStream,
}

/// Reads `<options> struct Name = "path";`.
pub fn read(runtime: TokenStream, tokens: TokenStream, diagnostics: &mut Diagnostics) -> Embedded {
    let mut embedded = Embedded {
        program: None,
        items: TokenStream::new(),
    };
    let call: Call = match syn::parse2(tokens) {
        Ok(call) => call,
        Err(error) => {
            diagnostics.add(error);
            return embedded;
        }
    };
    let (mut paths, span) = (Vec::new(), call.path.span());
    let preprocessed = preprocess::run(&call, &mut paths);
    embedded.items =
        quote!(#(const _: &[::core::primitive::u8] = ::core::include_bytes!(#paths);)*);
    let text = match preprocessed {
        Ok(text) => text,
        Err(message) => {
            diagnostics.at(span, message);
            return embedded;
        }
    };

    let mut faults = Vec::new();
    let statements = parse::parse(&text, &mut faults);
    let statements = components::instantiate(&statements, &mut faults);
    if faults.is_empty() {
        let (program, items) = resolve(runtime, &call, &text, &statements, &mut faults);
        embedded.program = Some(program);
        embedded.items.extend(items);
    }
    faults.sort_by_key(|it| it.at);
    for fault in faults {
        diagnostics.at(span, text.describe(&fault));
    }
    embedded
}

fn resolve(
    runtime: TokenStream,
    call: &Call,
    text: &Text,
    statements: &[ast::Statement],
    faults: &mut Vec<Fault>,
) -> (Program, TokenStream) {
    let rt = quote!(#runtime::__private::souffle);
    let declarations = Declarations::new(statements, faults);
    let dialect = lower::Dialect {
        call,
        rt: rt.clone(),
        declarations: &declarations,
    };

    let rules = flatten::flatten(statements, &declarations, call.is_wide, faults);
    let lowered = lower::lower(&dialect, text, rules, faults);

    let header = Header {
        runtime,
        attributes: call.attributes.clone(),
        visibility: call.visibility.clone(),
        name: call.name.clone(),
        generics: syn::Generics::default(),
        parameters: Vec::new(),
        state: lowered.has_ordinals.then(|| quote!(#rt::Ordinals)),
    };
    let options = Options {
        explain: call.explain,
        ..Options::default()
    };
    let mut program = Program::new(header, options);
    (program.relations, program.choices) = (dialect.relations(), declarations.choices());
    for columns in lowered.projections {
        program.add_relation(syn::Ident::new("projection", call.path.span()), columns);
    }
    program.rules = lowered.rules;
    let items = files::emit(&dialect, &program, statements, faults);
    (program, items)
}
