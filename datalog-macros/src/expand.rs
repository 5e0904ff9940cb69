//! The compiler's pipeline, from the tokens of a macro call to those of its expansion.

use proc_macro2::TokenStream;

use crate::diagnostics::Diagnostics;
use crate::program::Program;
use crate::{check, editor, emit, plan, resolve, shared_rules, syntax, transform};

/// Compiles `<path of the runtime>; <program>`.
pub fn expand(input: TokenStream) -> TokenStream {
    let mut diagnostics = Diagnostics::default();

    let (runtime, tokens) = syntax::split_runtime(input);
    let file = syntax::parse(tokens, &mut diagnostics);
    if let Some(call) = shared_rules::fetch_for_program(&runtime, &file) {
        // It fetches an `include`, and then calls the compiler again.
        return call;
    }

    let (mut program, mut lints) = resolve::resolve(runtime, &file, &mut diagnostics);

    check::check(&program, &mut diagnostics);
    let errors = diagnostics.into_error().map(syn::Error::into_compile_error);
    let is_in_editor = editor::is_asking();
    if errors.is_some() || file.includes_broken_rules || is_in_editor {
        // The build fails. The types are still emitted, so that their uses add no errors.
        program.remove_rules();
        lints = TokenStream::new();
    }
    let errors = errors.unwrap_or_default();
    if file.header.is_none() {
        return errors;
    }
    let outline = is_in_editor.then(|| editor::outline(&file, &mut program));

    let [structs, methods] = generate(program, &lints);
    match outline {
        Some(outline) => [outline, structs, editor::detach(methods)],
        None => [errors, structs, methods],
    }
    .into_iter()
    .collect()
}

/// The same for `.dl` files, whose front end takes the place of parsing and resolving.
#[cfg(feature = "souffle")]
pub fn expand_souffle(input: TokenStream) -> TokenStream {
    use crate::souffle;
    let mut diagnostics = Diagnostics::default();

    let (runtime, tokens) = syntax::split_runtime(input);
    let souffle::Embedded { program, mut items } = souffle::read(runtime, tokens, &mut diagnostics);

    if let Some(program) = &program {
        check::check(program, &mut diagnostics);
    }
    let errors = diagnostics.into_error().map(syn::Error::into_compile_error);
    if let Some(mut program) = program {
        if errors.is_some() || editor::is_asking() {
            program.remove_rules();
        }
        souffle::prune(&mut program);
        items.extend(generate(program, &TokenStream::new()));
    }
    errors.into_iter().chain([items]).collect()
}

/// The structs of a checked program, and their methods.
fn generate(program: Program, lints: &TokenStream) -> [TokenStream; 2] {
    let transformed = transform::transform(program);

    let plan = plan::plan(transformed.lowered);
    #[cfg(feature = "differential")]
    let dataflow = transformed.live.as_ref().map(plan::live::plan);

    let mut methods = TokenStream::new();
    methods.extend(emit::emit(
        &transformed.written,
        &transformed.driver,
        plan,
        lints,
    ));
    #[cfg(feature = "differential")]
    methods.extend(emit::live::emit(&transformed.written, dataflow.as_ref()));
    [emit::structs(&transformed.written), methods]
}
