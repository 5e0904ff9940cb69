//! A lint over real Rust source: functions that nothing reaches from `main` or a `pub` item.
//!
//! ```text
//! cargo run --example dead_functions -- src/*.rs
//! ```
//!
//! Without arguments it checks a small sample. It goes by names alone, so a use of any `parse`
//! keeps every `parse` alive. The rules borrow all names from the parsed files.

use std::process::ExitCode;

use anyhow::{Context, Result, anyhow};
use datalog_runtime::datalog;
use proc_macro2::{TokenStream, TokenTree};
use syn::visit::{self, Visit};

datalog! {
    struct DeadCode<'a>;

    input function(name: &'a str, file: &'a str, line: usize);
    input mentions(function: &'a str, name: &'a str);
    /// Public, a test, part of a trait, or mentioned outside any function.
    input root(name: &'a str);
    relation alive(name: &'a str);
    output dead(file: &'a str, line: usize, name: &'a str);

    alive("main");
    alive(name) :- root(name);
    alive(name) :- alive(user), mentions(user, name);

    dead(file, line, name) :- function(name, file, line), !alive(name), if !name.starts_with('_');
}

/// What one file says, gathered in a walk over its syntax tree.
#[derive(Default)]
struct Outline {
    functions: Vec<(String, usize)>,
    mentions: Vec<(String, String)>,
    roots: Vec<String>,
    /// The function that the walk is in.
    current: Option<String>,
}

impl Outline {
    fn function(&mut self, name: &syn::Ident, is_root: bool, walk: impl FnOnce(&mut Self)) {
        self.functions
            .push((name.to_string(), name.span().start().line));
        if is_root {
            self.roots.push(name.to_string());
        }
        let outer = self.current.replace(name.to_string());
        walk(self);
        self.current = outer;
    }
}

fn is_entry(visibility: &syn::Visibility, attributes: &[syn::Attribute]) -> bool {
    let is_test = |attribute: &syn::Attribute| {
        attribute
            .path()
            .segments
            .iter()
            .any(|part| part.ident == "test")
    };
    matches!(visibility, syn::Visibility::Public(_)) || attributes.iter().any(is_test)
}

impl Visit<'_> for Outline {
    fn visit_item_fn(&mut self, item: &syn::ItemFn) {
        let is_root = is_entry(&item.vis, &item.attrs);
        self.function(&item.sig.ident, is_root, |outline| {
            outline.visit_block(&item.block)
        });
    }

    fn visit_item_impl(&mut self, item: &syn::ItemImpl) {
        for member in &item.items {
            if let syn::ImplItem::Fn(method) = member {
                let is_root = item.trait_.is_some() || is_entry(&method.vis, &method.attrs);
                self.function(&method.sig.ident, is_root, |outline| {
                    outline.visit_block(&method.block)
                });
            } else {
                visit::visit_impl_item(self, member);
            }
        }
    }

    fn visit_ident(&mut self, name: &syn::Ident) {
        match &self.current {
            Some(user) => self.mentions.push((user.clone(), name.to_string())),
            None => self.roots.push(name.to_string()),
        }
    }

    /// A macro's arguments are not parsed, so every name in them counts as a mention.
    fn visit_token_stream(&mut self, tokens: &TokenStream) {
        for token in tokens.clone() {
            match token {
                TokenTree::Ident(name) => self.visit_ident(&name),
                TokenTree::Group(group) => self.visit_token_stream(&group.stream()),
                TokenTree::Punct(_) | TokenTree::Literal(_) => {}
            }
        }
    }
}

/// A warning for each dead function in `sources`, which pairs each file's name with its text.
fn lint(sources: &[(String, String)]) -> Result<Vec<String>> {
    let mut outlines = Vec::new();
    for (file, text) in sources {
        let tree = syn::parse_file(text)
            .map_err(|error| anyhow!("{file}:{}: {error}", error.span().start().line))?;
        let mut outline = Outline::default();
        outline.visit_file(&tree);
        outlines.push((file.as_str(), outline));
    }

    let mut program = DeadCode::new();
    for (file, outline) in &outlines {
        for (name, line) in &outline.functions {
            program.function.push((name, file, *line));
        }
        for (user, name) in &outline.mentions {
            program.mentions.push((user, name));
        }
        program
            .root
            .extend(outline.roots.iter().map(String::as_str));
    }
    let dead = program.run()?.dead.sorted().into_iter();
    Ok(dead
        .map(|(file, line, name)| format!("{file}:{line}: nothing reaches `{name}`"))
        .collect())
}

const SAMPLE: &str = r#"fn main() { println!("{}", greeting()); }
fn greeting() -> String { Name::default().shout() }
#[derive(Default)] struct Name(String);
impl Name {
    fn shout(&self) -> String { self.0.to_uppercase() }
    fn whisper(&self) -> String { self.0.to_lowercase() }
}
pub fn exported() -> Option<u32> { Some(1).map(twice) }
fn twice(n: u32) -> u32 { n * 2 }
fn is_even(n: u32) -> bool { n == 0 || is_odd(n - 1) }
fn is_odd(n: u32) -> bool { n != 0 && is_even(n - 1) }
fn _kept_on_purpose() {}
"#;

fn main() -> ExitCode {
    let Err(error) = lint_arguments() else {
        return ExitCode::SUCCESS;
    };
    eprintln!("error: {error:#}\nusage: dead_functions [FILE.rs...]");
    ExitCode::FAILURE
}

fn lint_arguments() -> Result<()> {
    let mut sources = Vec::new();
    for file in std::env::args().skip(1) {
        let text = std::fs::read_to_string(&file).with_context(|| format!("cannot read {file}"))?;
        sources.push((file, text));
    }
    if sources.is_empty() {
        sources.push(("sample.rs".to_owned(), SAMPLE.to_owned()));
    }
    let warnings = lint(&sources)?;
    for warning in &warnings {
        println!("{warning}");
    }
    println!("dead functions: {}", warnings.len());
    Ok(())
}

#[test]
fn functions_that_only_call_each_other_are_dead() {
    assert_eq!(
        lint(&[("sample.rs".to_owned(), SAMPLE.to_owned())]).unwrap(),
        [
            "sample.rs:6: nothing reaches `whisper`",
            "sample.rs:10: nothing reaches `is_even`",
            "sample.rs:11: nothing reaches `is_odd`",
        ]
    );
}
