//! `datalog_rules!` and `include`.
//!
//! A macro cannot read another's input, so shared rules become a `macro_rules!` macro. An `include`
//! calls it with the tokens before and after the line, and it calls the includer again with the
//! rules in between. A definition fetches its own includes first, so their paths mean what they
//! mean where they are written.

use std::hash::{DefaultHasher, Hash, Hasher};

use proc_macro2::{Group, Ident, Punct, Spacing, TokenStream, TokenTree};
use quote::{format_ident, quote, quote_spanned};
use syn::parse::{ParseStream, Parser};
use syn::{Attribute, Visibility, braced};

use crate::diagnostics::{Diagnostics, place};
use crate::names::{at, respan};
use crate::syntax::{self, File, Include};

/// The call that comes back with more to read, if a program still has a `#[cfg]` or an `include`.
pub fn fetch_for_program(runtime: &TokenStream, file: &File) -> Option<TokenStream> {
    fetch(
        runtime,
        file,
        &quote!(#runtime::__private::compile),
        &quote!(#runtime;),
    )
}

fn fetch(
    runtime: &TokenStream,
    file: &File,
    callback: &TokenStream,
    prefix: &TokenStream,
) -> Option<TokenStream> {
    if let Some(condition) = &file.condition {
        let ([holds, fails], tokens) = (
            [true, false].map(|it| syntax::decided(condition, it)),
            &file.without_repeats,
        );
        let answers = &file.answers;
        return Some(quote! {
            #[cfg(#condition)] #callback! { #prefix #answers #holds #tokens }
            #[cfg(not(#condition))] #callback! { #prefix #answers #fails #tokens }
        });
    }
    let Include {
        path,
        before,
        after,
    } = file.include.as_ref()?;
    let (span, answers) = (path.segments.last()?.ident.span(), &file.answers);
    // A macro that is not found leaves the marker without its impl, and so draws our advice.
    let marker = format_ident!(
        "__Include{:016x}",
        digest(&quote!(#prefix #before #path #after).to_string()),
        span = at(span)
    );
    let included = respan(quote!(#runtime::__private::Included), span);
    let call = quote_spanned!(span=> #path! { { #callback } { #prefix #answers #before } { #after } { impl #included for #marker {} } });
    Some(quote_spanned! {at(span)=>
        #call
        #[allow(dead_code)]
        struct #marker;
        const _: &dyn #included = &#marker;
    })
}

fn digest(value: &impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

struct Definition {
    attributes: Vec<Attribute>,
    visibility: Visibility,
    name: Ident,
    rules: TokenStream,
}

/// Expands `<path of the runtime>; <definitions>`.
pub fn define(tokens: TokenStream) -> TokenStream {
    let (runtime, tokens) = syntax::split_runtime(tokens);
    match definitions.parse2(tokens) {
        Ok(definitions) => definitions
            .iter()
            .map(|definition| definition.expand(&runtime))
            .collect(),
        Err(error) => syn::Error::new(
            error.span(),
            format!(
                "{error}\nhelp: shared rules are written `datalog_rules! {{ pub name {{ ... }} }}`"
            ),
        )
        .into_compile_error(),
    }
}

fn definitions(input: ParseStream) -> syn::Result<Vec<Definition>> {
    let mut definitions = Vec::new();
    while !input.is_empty() {
        let attributes = input.call(Attribute::parse_outer)?;
        let visibility = input.parse()?;
        let name = input.parse()?;
        // After a fetch the rules are no longer in braces: they are all that follows a `=`.
        let rules = if input.parse::<Option<syn::Token![=]>>()?.is_some() {
            input.parse()?
        } else {
            let rules;
            braced!(rules in input);
            rules.parse()?
        };
        definitions.push(Definition {
            attributes,
            visibility,
            name,
            rules,
        });
    }
    Ok(definitions)
}

impl Definition {
    fn expand(&self, runtime: &TokenStream) -> TokenStream {
        let Definition {
            attributes,
            visibility,
            name,
            rules,
        } = self;
        let mut diagnostics = Diagnostics::default();
        let file = syntax::parse_shared(rules.clone(), &mut diagnostics);
        let callback = quote!(#runtime::__private::define_rules);
        let prefix = quote!(#runtime; #(#attributes)* #visibility #name =);
        if let Some(call) = fetch(runtime, &file, &callback, &prefix) {
            return call;
        }

        let rules = for_macro_body(file.without_repeats, &mut diagnostics);
        let errors = diagnostics.into_error().map(syn::Error::into_compile_error);
        let identity = self.identity();
        let included = syntax::included(&identity, errors.is_some(), &rules);
        let export = matches!(visibility, Visibility::Public(_)).then(|| quote!(#[macro_export]));
        let conditions = attributes
            .iter()
            .filter(|attribute| attribute.path().is_ident("cfg"));
        quote! {
            #errors
            #(#conditions)*
            #[doc(hidden)]
            #[allow(non_local_definitions, unused_macros)]
            #export
            macro_rules! #identity {
                ({ $($callback:tt)* } { $($before:tt)* } { $($after:tt)* } { $($found:tt)* }) => {
                    $($found)*
                    $($callback)*! { $($before)* #included $($after)* }
                };
            }
            #(#attributes)*
            #[doc(inline)]
            #[allow(unused_imports)]
            #visibility use #identity as #name;
        }
    }

    /// Exported macros share the crate's root, and a program must know rules that reach it twice.
    fn identity(&self) -> Ident {
        let package = std::env::var("CARGO_PKG_NAME").ok();
        let text = (self.name.to_string(), self.rules.to_string());
        format_ident!(
            "__datalog_rules_{:016x}",
            digest(&(package, place(self.name.span()), text))
        )
    }
}

/// Makes `crate` mean the defining crate wherever the rules are included.
fn for_macro_body(tokens: TokenStream, diagnostics: &mut Diagnostics) -> TokenStream {
    let mut body = TokenStream::new();
    for token in tokens {
        match token {
            TokenTree::Ident(ident) if ident == "crate" => {
                let mut dollar = Punct::new('$', Spacing::Alone);
                dollar.set_span(ident.span());
                body.extend(quote!(#dollar #ident));
            }
            TokenTree::Punct(punct) if punct.as_char() == '$' => {
                diagnostics.at(
                    punct.span(),
                    "shared rules cannot hold a `$`\nhelp: a path that starts with `crate::` already means the crate that defines the rules",
                );
            }
            TokenTree::Group(group) => {
                let mut copy = Group::new(
                    group.delimiter(),
                    for_macro_body(group.stream(), diagnostics),
                );
                copy.set_span(group.span());
                body.extend([TokenTree::Group(copy)]);
            }
            other => body.extend([other]),
        }
    }
    body
}
