//! The compiler's pipeline, from the tokens of a macro call to those of its expansion.

use proc_macro2::TokenStream;

use crate::diagnostics::Diagnostics;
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

    let transformed = transform::transform(program);

    let plan = plan::plan(transformed.lowered);
    #[cfg(feature = "differential")]
    let dataflow = transformed.live.as_ref().map(plan::live::plan);

    let structs = emit::structs(&transformed.written);
    let mut methods = TokenStream::new();
    methods.extend(emit::emit(
        &transformed.written,
        &transformed.driver,
        plan,
        &lints,
    ));
    #[cfg(feature = "differential")]
    methods.extend(emit::live::emit(&transformed.written, dataflow.as_ref()));
    match outline {
        Some(outline) => [outline, structs, editor::detach(methods)],
        None => [errors, structs, methods],
    }
    .into_iter()
    .collect()
}
