//! `load` and `save`, from the directives and their options.

use proc_macro2::{Span, TokenStream};
use quote::{format_ident, quote};

use super::ast::{Constant, Directive, Kind, Name, Statement, Verb};
use super::declarations::Relation;
use super::fault::{Fault, fault};
use super::lower::Dialect;
use super::types::Type;
use crate::names::internal;
use crate::program::{Program, receiver};

pub fn emit(
    dialect: &Dialect<'_>,
    program: &Program,
    statements: &[Statement],
    faults: &mut Vec<Fault>,
) -> TokenStream {
    let (rt, header) = (&dialect.rt, &program.header);
    let (runtime, name, model) = (
        &header.runtime,
        &header.name,
        format_ident!("{}Model", header.name),
    );
    let (this, [folder, files]) = (
        receiver(Span::call_site()),
        ["folder", "files"].map(internal),
    );
    let (mut loads, mut saves) = (TokenStream::new(), TokenStream::new());
    let needed = super::prune::needed(program, false);
    for (relation, id) in dialect
        .declarations
        .relations
        .iter()
        .zip(program.relation_ids())
    {
        let (field, is_needed) = (&program[id].name, needed.contains(&id));
        let mut described = |directives: &[&Directive]| {
            let all = directives.iter().filter_map(|it| {
                directive(dialect, relation, it)
                    .map_err(|it| faults.push(it))
                    .ok()
            });
            (!directives.is_empty()).then(|| quote!(&[#(#all),*]))
        };
        loads.extend(
            described(&relation.inputs)
                .map(|it| quote!(#files.add(#it, #is_needed, &mut #this.#field);)),
        );
        saves
            .extend(described(&relation.outputs).map(|it| quote!(#files.add(#it, &#this.#field);)));
    }
    let composites = composites(dialect);
    let signature = quote!(#folder: impl ::core::convert::AsRef<::std::path::Path>);
    let result = quote!(::core::result::Result<(), #runtime::Error>);
    let prepare = header
        .state
        .as_ref()
        .map(|_| prepare(dialect, program, statements));
    quote! {
        #[allow(dead_code, unreachable_pub, unused_mut, clippy::all, clippy::pedantic)]
        impl #name {
            /// Adds to each input the rows of its file in a folder, as Soufflé's `-F` does.
            ///
            /// # Errors
            ///
            /// `Error::File` if a file is missing or malformed. No input has changed then.
            pub fn load(&mut #this, #signature) -> #result {
                let mut #files = #rt::Loader::new(#composites);
                #loads
                #files.load(#folder.as_ref())
            }

            #prepare
        }
        #[allow(dead_code, unreachable_pub, unused_mut, clippy::all, clippy::pedantic)]
        impl #model {
            /// Writes each output to its file in a folder, as Soufflé's `-D` does, and prints each `.printsize`.
            ///
            /// # Errors
            ///
            /// `Error::File` if a file cannot be written.
            pub fn save(&#this, #signature) -> #result {
                let mut #files = #rt::Saver::new(#folder.as_ref());
                #saves
                #files.save()
            }
        }
    }
}

/// Gives `ord` the symbols of the text and of the inputs, before a run.
fn prepare(dialect: &Dialect<'_>, program: &Program, statements: &[Statement]) -> TokenStream {
    let (mut symbols, mut seen) = (Vec::new(), std::collections::HashSet::new());
    for statement in statements {
        let Statement::Clause(clause) = statement else {
            continue;
        };
        for part in [&clause.head, &clause.body] {
            part.visit(&mut |node| {
                if let Kind::Constant(Constant::Symbol(text)) = &node.kind
                    && seen.insert(text)
                {
                    symbols.push(&**text);
                }
            });
        }
    }
    let (rt, this, inputs) = (&dialect.rt, receiver(Span::call_site()), internal("inputs"));
    let fields = program
        .relations
        .iter()
        .filter(|it| it.is_input)
        .map(|it| &it.name);
    quote! {
        fn __prepare(&#this) {
            let mut #inputs = #rt::Inputs::new(&[#(#symbols),*]);
            #(#inputs.add(&#this.#fields);)*
            #this.__state.prepare(#inputs);
        }
    }
}

fn stored(dialect: &Dialect<'_>, ty: Type) -> TokenStream {
    let rt = &dialect.rt;
    match ty {
        Type::Composite(number) => quote!(#rt::Type::Composite(#number)),
        Type::Symbol | Type::Anonymous => quote!(#rt::Type::Symbol),
        _ => {
            let variant = format_ident!("{}", dialect.primitive(ty).to_string().to_uppercase());
            quote!(#rt::Type::#variant)
        }
    }
}

fn composites(dialect: &Dialect<'_>) -> TokenStream {
    let rt = &dialect.rt;
    let fields = |types: &[Type]| {
        let types = types.iter().map(|&it| stored(dialect, it));
        quote!(&[#(#types),*])
    };
    let all = dialect
        .declarations
        .types
        .composites
        .iter()
        .map(|own| match &own.branches[..] {
            [(None, types)] => {
                let types = fields(types);
                quote!(#rt::Composite::Record(#types))
            }
            branches => {
                let (names, types) = (
                    branches.iter().filter_map(|it| it.0.as_deref()),
                    branches.iter().map(|it| fields(&it.1)),
                );
                quote!(#rt::Composite::Algebraic(&[#((#names, #types)),*]))
            }
        });
    quote!(&[#(#all),*])
}

struct Settings<'s>(&'s Directive);

impl Settings<'_> {
    fn get(&self, key: &str) -> Option<(&Name, &str)> {
        let found = self.0.options.iter().rfind(|it| *it.0.text == *key);
        found.map(|(key, value)| (key, &**value))
    }

    fn text(&self, key: &str) -> Option<&str> {
        self.get(key).map(|it| it.1)
    }

    fn flag(&self, key: &str) -> Result<bool, Fault> {
        match self.get(key) {
            None | Some((_, "false")) => Ok(false),
            Some((_, "true")) => Ok(true),
            Some((name, _)) => fault(name.at, format!("`{key}` is `true` or `false`")),
        }
    }

    fn check_keys(&self) -> Result<(), Fault> {
        let own = if self.0.verb == Verb::Input {
            "columns"
        } else {
            "compress"
        };
        let known = [
            "IO",
            "filename",
            "name",
            "delimiter",
            "headers",
            "rfc4180",
            own,
        ];
        match self
            .0
            .options
            .iter()
            .find(|it| !known.contains(&&*it.0.text))
        {
            Some((key, _)) => fault(
                key.at,
                format!(
                    "the option `{}` is not supported\nhelp: those here are `{}`",
                    key.text,
                    known.join("`, `")
                ),
            ),
            None => Ok(()),
        }
    }

    fn stream(&self, name: &str) -> Result<TokenStream, Fault> {
        let file = |suffix| {
            self.text("filename")
                .map_or(format!("{name}.{suffix}"), str::to_owned)
        };
        let (variant, file) = match (self.0.verb, self.get("IO").map_or("file", |it| it.1)) {
            (Verb::PrintSize, _) | (Verb::Output, "stdoutprintsize") => return Ok(quote!(Size)),
            (Verb::Input, "stdin") | (Verb::Output, "stdout") => return Ok(quote!(Standard)),
            (Verb::Input, "file") => (quote!(File), file("facts")),
            (_, "file") if self.get("compress").is_some() => {
                (quote!(CompressedFile), file("csv.gz"))
            }
            (_, "file") => (quote!(File), file("csv")),
            (_, other) => {
                return fault(
                    self.0.relation.at,
                    format!(
                        "`IO={other}` is not supported\nhelp: use a file, or move the rows in Rust through the field of `{name}`"
                    ),
                );
            }
        };
        Ok(quote!(#variant(#file)))
    }

    /// For each of `width` columns, its place among the fields of a line.
    fn places(&self, width: usize) -> Result<Vec<usize>, Fault> {
        let Some((key, list)) = self.get("columns") else {
            return Ok((0..width).collect());
        };
        let places: Option<Vec<u16>> = list.split(':').map(|it| it.trim().parse().ok()).collect();
        let differ = |all: &[u16]| (0..all.len()).all(|it| !all[..it].contains(&all[it]));
        match places.filter(|it| it.len() == width && differ(it)) {
            Some(places) => Ok(places.into_iter().map(usize::from).collect()),
            None => fault(
                key.at,
                "`columns` names a different field for each column, as in `columns=\"2:0\"`",
            ),
        }
    }
}

fn directive(
    dialect: &Dialect<'_>,
    relation: &Relation<'_>,
    written: &Directive,
) -> Result<TokenStream, Fault> {
    let (rt, settings) = (&dialect.rt, Settings(written));
    let name = settings.text("name").unwrap_or(&written.relation.text);
    let stream = settings.stream(name)?;
    settings.check_keys()?;
    let (has_header, is_quoted) = (settings.flag("headers")?, settings.flag("rfc4180")?);
    let delimiter = settings
        .text("delimiter")
        .unwrap_or(if is_quoted { "," } else { "\t" })
        .replace("\\t", "\t");
    if delimiter.is_empty() || is_quoted && delimiter.contains('"') {
        return fault(
            written.relation.at,
            "a delimiter cannot be empty, or hold a quote under `rfc4180`",
        );
    }
    let names = relation.written.columns.iter().map(|it| &*it.name.text);
    let (types, places) = (
        relation.columns.iter().map(|&it| stored(dialect, it)),
        settings.places(relation.columns.len())?,
    );
    Ok(quote! {
        #rt::Directive {
            name: #name, stream: #rt::Stream::#stream, delimiter: #delimiter, has_header: #has_header, is_quoted: #is_quoted,
            columns: &[#((#names, #types, #places)),*],
        }
    })
}
