//! Diagnostics in types that their spelling gives away. rustc would report each once for every place
//! that the type is emitted.

use std::rc::Rc;

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::visit_mut::{self, VisitMut};
use syn::{Generics, Lifetime, Type, TypeParamBound};

use crate::diagnostics::Diagnostics;
use crate::syntax::{File, bounds_of, text};

/// `ty`, or a stand-in where no column can have it.
pub fn of_column(ty: &Type, generics: &Generics, diagnostics: &mut Diagnostics) -> Rc<Type> {
    let objection = objection_to_lifetimes(ty, generics).or_else(|| objection_to_column(ty));
    Rc::new(or_broken(ty, objection, diagnostics))
}

/// The same for a parameter of the program.
pub fn of_parameter(ty: &Type, generics: &Generics, diagnostics: &mut Diagnostics) -> Type {
    or_broken(ty, objection_to_lifetimes(ty, generics), diagnostics)
}

fn or_broken(ty: &Type, objection: Option<syn::Error>, diagnostics: &mut Diagnostics) -> Type {
    let Some(error) = objection else {
        return ty.clone();
    };
    diagnostics.add(error.clone());
    broken(&error)
}

/// A type that rustc raises no further errors about. It shows the repeated error once.
pub fn broken(error: &syn::Error) -> Type {
    // As a whole type, a `compile_error!` would count as `()`.
    let error = error.to_compile_error();
    Type::Verbatim(quote!([(); #error]))
}

fn objection_to_column(ty: &Type) -> Option<syn::Error> {
    let spelling = text(ty.to_token_stream());
    let (reason, help) = match ty {
        Type::Group(group) => return objection_to_column(&group.elem),
        Type::Infer(_) | Type::ImplTrait(_) => (
            "nothing infers it",
            "name the type, or a type parameter from the `struct` line",
        ),
        Type::Slice(_) => ("it has no fixed size", "write `Vec<T>` or `&'a [T]`"),
        _ if spelling == "str" => (
            "it has no fixed size",
            "write `String`, `Arc<str>` or `&'static str`",
        ),
        _ => return None,
    };
    let message =
        format!("`{spelling}` cannot be the type of a column, since {reason}\nhelp: {help}");
    Some(syn::Error::new_spanned(ty, message))
}

fn objection_to_lifetimes(ty: &Type, generics: &Generics) -> Option<syn::Error> {
    let mut lifetimes = Lifetimes {
        generics,
        objection: None,
    };
    lifetimes.visit_type_mut(&mut ty.clone());
    lifetimes.objection
}

struct Lifetimes<'a> {
    generics: &'a Generics,
    objection: Option<syn::Error>,
}

impl VisitMut for Lifetimes<'_> {
    /// The length of an array has lifetimes of its own.
    fn visit_expr_mut(&mut self, _: &mut syn::Expr) {}

    fn visit_type_mut(&mut self, ty: &mut Type) {
        match ty {
            Type::Reference(reference) if reference.lifetime.is_none() => {
                let target = text(reference.elem.to_token_stream());
                let message = format!(
                    "this reference needs a lifetime\nhelp: write `&'static {target}`, or `&'a {target}` with `<'a>` on the `struct` line"
                );
                self.objection = Some(syn::Error::new_spanned(ty, message));
            }
            // These have lifetimes of their own.
            Type::FnPtr(_) | Type::TraitObject(_) => {}
            _ => visit_mut::visit_type_mut(self, ty),
        }
    }

    fn visit_lifetime_mut(&mut self, lifetime: &mut Lifetime) {
        let is_declared =
            (self.generics.lifetimes()).any(|own| own.lifetime.ident == lifetime.ident);
        if !is_declared && lifetime.ident != "static" {
            let name = if lifetime.ident == "_" {
                "'a".to_owned()
            } else {
                lifetime.to_string()
            };
            let message = format!(
                "the program has no lifetime `{lifetime}`\nhelp: write `'static`, or `{name}` with `<{name}>` on the `struct` line"
            );
            self.objection = Some(syn::Error::new_spanned(lifetime, message));
        }
    }
}

/// Traits that are known to imply neither `Send` nor `Sync`.
const PLAIN_TRAITS: [&str; 10] = [
    "Clone",
    "Copy",
    "Debug",
    "Default",
    "Display",
    "Eq",
    "Hash",
    "Ord",
    "PartialEq",
    "PartialOrd",
];

/// Reports each type parameter that is a column's type and surely lacks a bound, and adds that bound.
pub fn bound_parameters(
    generics: &mut Generics,
    runtime: &TokenStream,
    file: &File,
    diagnostics: &mut Diagnostics,
) {
    let written = generics.clone();
    for parameter in generics.type_params_mut() {
        let name = &parameter.ident;
        let is_named = |ty: &Type| *name == text(ty.to_token_stream());
        let mut columns = (file.declarations.iter()).flat_map(|it| it.columns.iter().flatten());
        let bounds = bounds_of(parameter, &written);
        let is_lacking = if super::options::is_single_threaded(file) {
            bounds.is_empty()
        } else {
            bounds.into_iter().all(is_plain)
        };
        if is_lacking && let Some(column) = columns.find(|column| is_named(&column.ty)) {
            let (bound, message) = if super::options::is_single_threaded(file) {
                (
                    quote!(LocalColumn),
                    "`Clone + Eq + Hash + Debug`\nhelp: on the `struct` line, write `@: datalog_runtime::LocalColumn`, which stands for all of them",
                )
            } else {
                (
                    quote!(Column),
                    "`Clone + Eq + Hash + Debug + Send + Sync`\nhelp: on the `struct` line, write `@: datalog_runtime::Column`, which stands for all of them\nhelp: under `#![single_threaded]` it needs neither `Send` nor `Sync`",
                )
            };
            let needs = message.replace('@', &name.to_string());
            diagnostics.on(
                &column.ty,
                format!("`{name}` cannot be the type of a column, which needs {needs}"),
            );
            (parameter.bounds).push(TypeParamBound::Verbatim(quote!(#runtime::#bound)));
        }
    }
}

fn is_plain(bound: &TypeParamBound) -> bool {
    match bound {
        TypeParamBound::Lifetime(_) => true,
        TypeParamBound::Trait(bound) => {
            let (first, last) = (&bound.path.segments[0].ident, bound.path.segments.last());
            (bound.path.segments.len() == 1 || first == "std" || first == "core")
                && last.is_some_and(|last| PLAIN_TRAITS.iter().any(|name| last.ident == name))
        }
        _ => false,
    }
}
