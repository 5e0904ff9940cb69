//! The statements of a program or of shared rules.

use proc_macro2::{Delimiter, Group, Span, TokenStream, TokenTree};
use quote::quote;
use syn::ext::IdentExt;
use syn::parse::{ParseStream, Parser};
use syn::{Attribute, Ident, Path, Token, Visibility, token};

use super::conditions::Conditions;
use super::renaming::Renaming;
use super::split::{self, after_atom, after_word, is_group, is_punct, is_word};
use super::{File, Include, clause, declaration, foreign};
use crate::diagnostics::Diagnostics;
use crate::limits;
use crate::sorted::SortedSet;

pub fn parse(tokens: TokenStream, diagnostics: &mut Diagnostics) -> File {
    let mut reader = Reader::default();
    reader.file.first_span = tokens.clone().into_iter().next().map(|token| token.span());
    reader.file.without_repeats = reader.statements(tokens, diagnostics);
    if reader.includes > limits::INCLUDES
        && let Some(include) = reader.file.include.take()
    {
        diagnostics.on(
            include.path,
            format!(
                "there are {} `include` lines here, and the limit is {}\nhelp: gather some of them in a `datalog_rules!` of their own, and include that",
                reader.includes,
                limits::INCLUDES
            ),
        );
        reader.file.clauses.clear();
    }
    reader.file.condition = reader.conditions.first_open.take();
    reader.file.answers = std::mem::take(&mut reader.conditions.statements);
    if reader.conditions.answered() >= limits::CONDITIONS
        && let Some(condition) = reader.file.condition.take()
    {
        diagnostics.on(condition, format!("the limit is {} different conditions of `#[cfg]`\nhelp: gather some rules in a `datalog_rules!` of their own, and include that", limits::CONDITIONS));
        reader.file.include = None;
        reader.file.clauses.clear();
    }
    reader.file
}

pub fn parse_shared(tokens: TokenStream, diagnostics: &mut Diagnostics) -> File {
    let file = parse(tokens, diagnostics);
    for option in &file.options {
        diagnostics.on(option, "shared rules have no options\nhelp: move this to the top of the program that includes them");
    }
    if let Some(header) = &file.header {
        diagnostics.on(
            &header.name,
            "shared rules have no `struct` line\nhelp: remove it; they read the parameters of the including program as `self.name`",
        );
    }
    file
}

/// The statement that takes the place of a fetched `include`.
pub fn included(identity: &Ident, is_broken: bool, rules: &TokenStream) -> TokenStream {
    quote!(@included #identity #is_broken { #rules };)
}

#[derive(Default)]
struct Reader {
    file: File,
    /// Of the included rules, each with its renaming.
    identities: SortedSet<String>,
    conditions: Conditions,
    instances: usize,
    includes: usize,
}

impl Reader {
    /// Returns `tokens` without the included rules that were met before.
    fn statements(&mut self, tokens: TokenStream, diagnostics: &mut Diagnostics) -> TokenStream {
        let tokens: Vec<TokenTree> = tokens.into_iter().collect();
        let mut kept = TokenStream::new();
        let mut rest = &tokens[..];
        while !rest.is_empty() {
            let length = match rest {
                [pound, bang, option, ..]
                    if is_punct(pound, '#')
                        && is_punct(bang, '!')
                        && is_group(option, Delimiter::Bracket) =>
                {
                    3
                }
                _ => split::statement_length(rest),
            };
            let statement;
            (statement, rest) = rest.split_at(length);
            let Some(statement) = self.conditions.apply(statement) else {
                continue;
            };
            let (renaming, fetched) = match &statement[..] {
                [at, word, TokenTree::Group(renaming), rest @ ..]
                    if is_punct(at, '@') && is_word(word, "renamed") =>
                {
                    (Some(renaming), rest)
                }
                whole => (None, whole),
            };
            if let [
                at,
                word,
                TokenTree::Ident(identity),
                is_broken,
                TokenTree::Group(rules),
                _,
            ] = fetched
                && is_punct(at, '@')
                && is_word(word, "included")
            {
                let is_broken = is_word(is_broken, "true");
                if let Some(renaming) = renaming {
                    self.instance(identity, is_broken, rules, renaming, diagnostics);
                    kept.extend(statement);
                } else {
                    kept.extend(self.included(identity, is_broken, rules, diagnostics));
                }
                continue;
            }
            if let Some((path, renaming)) = self.statement(&statement, diagnostics) {
                let renamed = renaming.map(|renaming| quote!(@renamed #renaming));
                self.includes += 1;
                self.file.include.get_or_insert_with(|| Include {
                    path,
                    before: quote!(#kept #renamed),
                    after: rest.iter().cloned().collect(),
                });
            }
            kept.extend(statement);
        }
        kept
    }

    fn included(
        &mut self,
        identity: &Ident,
        is_broken: bool,
        rules: &Group,
        diagnostics: &mut Diagnostics,
    ) -> Option<TokenStream> {
        if !self.identities.insert(identity.to_string()) {
            return None;
        }
        self.file.includes_broken_rules |= is_broken;
        let rules = if is_broken {
            // Their mistakes were reported where they are defined.
            let mut own = Reader {
                identities: std::mem::take(&mut self.identities),
                ..Reader::default()
            };
            let rules = own.statements(rules.stream(), &mut Diagnostics::default());
            self.identities = own.identities;
            self.file.declarations.extend(own.file.declarations);
            self.file.doubtful_names.extend(own.file.doubtful_names);
            rules
        } else {
            self.statements(rules.stream(), diagnostics)
        };
        Some(included(identity, is_broken, &rules))
    }

    /// The same renaming of the same rules counts once.
    fn instance(
        &mut self,
        identity: &Ident,
        is_broken: bool,
        rules: &Group,
        renaming: &Group,
        diagnostics: &mut Diagnostics,
    ) {
        if !self.identities.insert(format!("{identity}{renaming}")) {
            return;
        }
        let mut own = Reader {
            instances: self.instances,
            ..Reader::default()
        };
        own.included(identity, is_broken, rules, diagnostics);
        self.instances = own.instances + 1;
        if let Ok(renaming) = Renaming::parse(renaming, diagnostics) {
            renaming.apply(self.instances, &mut own.file, diagnostics);
        }
        self.file.includes_broken_rules |= own.file.includes_broken_rules;
        self.file.declarations.extend(own.file.declarations);
        self.file.doubtful_names.extend(own.file.doubtful_names);
        self.file.clauses.extend(own.file.clauses);
    }

    /// Returns the path and the renaming, if it is an `include`.
    fn statement(
        &mut self,
        statement: &[TokenTree],
        diagnostics: &mut Diagnostics,
    ) -> Option<(Path, Option<Group>)> {
        if let Some(span) = split::too_deep(statement.iter().cloned(), 0) {
            diagnostics.at(span, format!("brackets nest more than {} deep here\nhelp: move the inner part into a function, a type alias or a relation of its own", limits::NESTING));
            self.doubt(statement);
            return None;
        }
        if is_rule(statement) {
            self.file.rule_tokens.push(statement.to_vec());
        }
        let (tokens, has_end) = split::strip_end(statement, diagnostics);
        let end = statement.last()?.span();
        let mut include = None;
        let parser = |input: ParseStream| {
            while !input.is_empty() {
                let needs_end = self.part(input, &mut include, diagnostics)?;
                if needs_end && !(has_end && input.is_empty()) {
                    missing_end(input, diagnostics)?;
                }
            }
            Ok(())
        };
        // In a group, "unexpected end of input" points at the statement's end, not at the whole macro.
        let mut group = Group::new(Delimiter::Brace, tokens.iter().cloned().collect());
        group.set_span(end);
        let in_group = |input: ParseStream| {
            let content;
            syn::braced!(content in input);
            let mut parser = parser;
            parser(&content)
        };
        if let Err(error) = in_group.parse2(TokenTree::Group(group).into()) {
            diagnostics.add(error);
            self.doubt(statement);
            return None;
        }
        include
    }

    /// Notes what a broken statement may have declared, so that its uses raise no further errors.
    fn doubt(&mut self, statement: &[TokenTree]) {
        self.file.has_broken_header |= statement.iter().any(|token| is_word(token, "struct"));
        for pair in statement.windows(2) {
            if let [TokenTree::Ident(_), TokenTree::Ident(name)] = pair {
                self.file.doubtful_names.push(name.clone());
            }
        }
    }

    /// One statement, of which there are several only where a `;` is missing. Returns whether it needs one.
    fn part(
        &mut self,
        input: ParseStream,
        include: &mut Option<(Path, Option<Group>)>,
        diagnostics: &mut Diagnostics,
    ) -> syn::Result<bool> {
        if input.peek(Token![#]) && input.peek2(Token![!]) {
            self.file
                .options
                .extend(input.call(Attribute::parse_inner)?);
            return Ok(false);
        }
        let attributes = input.call(Attribute::parse_outer)?;
        if let (true, Some(last)) = (input.is_empty(), attributes.last()) {
            return Err(syn::Error::new_spanned(
                last,
                "nothing follows this attribute or doc comment\nhelp: put it before a declaration or a rule, or write a plain `//` comment",
            ));
        }
        if foreign::directive(input, &mut self.file, diagnostics)? {
            return Ok(false);
        }
        let visibility: Visibility = input.parse()?;
        if input.peek(Token![struct]) {
            return self.header(attributes, visibility, input, diagnostics);
        }
        if !matches!(visibility, Visibility::Inherited) {
            diagnostics.on(visibility, "only the `struct` line has a visibility\nhelp: remove this; `input`, `output` and `query` are public, and `relation` is private");
        }

        let cursor = input.cursor();
        let is_atom = after_atom(cursor).is_some();
        if !is_atom && after_word(cursor, "include").is_some() {
            input.call(Ident::parse_any)?;
            for attribute in attributes.iter().filter(|attribute| {
                !attribute.path().is_ident("doc") && !attribute.path().is_ident("cfg")
            }) {
                diagnostics.on(attribute, "an `include` takes no attributes but `#[cfg]`");
            }
            let path = input.call(Path::parse_mod_style).map_err(|error| {
                syn::Error::new(error.span(), "`include` takes the path of rules defined by `datalog_rules!`, as in `include rules::graph;`")
            })?;
            let renaming: Option<Group> = input
                .peek(token::Paren)
                .then(|| input.parse())
                .transpose()?;
            if let Some(renaming) = &renaming {
                Renaming::parse(renaming, diagnostics)?;
            }
            // With a mistake after it, the line cannot be swapped for the rules.
            if !input.is_empty() {
                return Err(input.error("expected `;` after the path of an `include`"));
            }
            *include = Some((path, renaming));
        } else if declaration::comes_next(cursor) {
            let declaration = declaration::relation(attributes, input, diagnostics)?;
            self.file.declarations.push(declaration);
        } else {
            clause::clause(attributes, input, &mut self.file.clauses, diagnostics)?;
        }
        Ok(true)
    }

    fn header(
        &mut self,
        attributes: Vec<Attribute>,
        visibility: Visibility,
        input: ParseStream,
        diagnostics: &mut Diagnostics,
    ) -> syn::Result<bool> {
        let (header, has_braces) = declaration::header(attributes, visibility, input, diagnostics)?;
        if let Some(first) = &self.file.header {
            diagnostics.on(
                &header.name,
                format!("this program is already named `{}`\nhelp: write one `datalog!` per program, and define Rust types outside it", first.name),
            );
        } else {
            self.file.header = Some(header);
        }
        Ok(!has_braces)
    }
}

/// Whether it has a `:-`, or begins like a fact.
fn is_rule(statement: &[TokenTree]) -> bool {
    let has_arrow = statement
        .windows(2)
        .any(|pair| is_punct(&pair[0], ':') && is_punct(&pair[1], '-'));
    has_arrow
        || matches!(statement, [TokenTree::Ident(first), TokenTree::Group(_) | TokenTree::Punct(_), ..] | [TokenTree::Ident(first)] if first != "pub")
}

/// Reports what stands in place of a `;`, and goes on if another statement seems to follow.
fn missing_end(input: ParseStream, diagnostics: &mut Diagnostics) -> syn::Result<()> {
    let last: Span = input.cursor().prev_span();
    if input.peek(Token![.]) {
        diagnostics.at(input.parse::<Token![.]>()?.span, foreign::FULL_STOP);
    } else if input.is_empty()
        || input.peek(Ident::peek_any)
        || input.peek(Token![#])
        || input.peek(Token![:])
    {
        diagnostics.at(last, "expected `;` after this");
    } else {
        return Err(input.error("expected `;`"));
    }
    Ok(())
}
