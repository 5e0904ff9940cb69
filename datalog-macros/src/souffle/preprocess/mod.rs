//! The C preprocessor, and Soufflé's own `.include` and `.once`. Its first mistake ends it.

mod condition;
mod macros;
mod tokens;

use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::call::Call;
use super::fault::{File, Site, Text};
use macros::Macros;
use tokens::{Kind, Token, spelling};

const DEEPEST_INCLUDE: usize = 64;
/// Files, with repeats.
const MOST_INCLUDES: usize = 5000;

/// Adds to `paths` each file that it reads. An error says where it is.
pub fn run(call: &Call, paths: &mut Vec<String>) -> Result<Text, String> {
    let root = PathBuf::from(std::env::var_os("CARGO_MANIFEST_DIR").unwrap_or_default());
    let root = root.canonicalize().unwrap_or(root);
    let mut preprocessor = Preprocessor {
        include_dirs: call.include_dirs.iter().map(|it| root.join(it)).collect(),
        root: &root,
        paths,
        macros: Macros::default(),
        once: Vec::new(),
        open: Vec::new(),
        includes: 0,
        output: Text::default(),
    };
    let word_size = format!("RAM_DOMAIN_SIZE {}", if call.is_wide { 64 } else { 32 });
    for text in ["__SOUFFLE__ 1".to_owned(), word_size]
        .into_iter()
        .chain(call.definitions.clone())
    {
        let file = Rc::new(File {
            name: "#![define]".into(),
            text,
            included_from: None,
        });
        let tokens = tokens::lines(&file)?.concat();
        let site = Rc::new(Site {
            file,
            line: 1,
            expanded: None,
        });
        preprocessor.macros.define(&tokens, &site)?;
    }
    preprocessor.file(&root.join(call.path.value()), None)?;
    Ok(preprocessor.output)
}

struct Preprocessor<'p> {
    root: &'p Path,
    include_dirs: Vec<PathBuf>,
    paths: &'p mut Vec<String>,
    macros: Macros,
    once: Vec<PathBuf>,
    /// The files that are being read, the innermost last.
    open: Vec<PathBuf>,
    includes: usize,
    output: Text,
}

/// An `#if` whose `#endif` is yet to come.
struct Conditional {
    site: Rc<Site>,
    is_active: bool,
    /// Whether no later branch can be taken.
    is_decided: bool,
    has_else: bool,
}

impl Preprocessor<'_> {
    fn file(&mut self, path: &Path, from: Option<&Rc<Site>>) -> Result<(), String> {
        let shown = |path: &Path| {
            path.strip_prefix(self.root)
                .unwrap_or(path)
                .display()
                .to_string()
        };
        let locate = |message: String| match from {
            Some(site) => site.describe(&message),
            None => {
                message + "\nnote: the path is relative to the folder of the crate's Cargo.toml"
            }
        };
        let unreadable = |cause| locate(format!("cannot read `{}`: {cause}", shown(path)));
        let path = path.canonicalize().map_err(unreadable)?;
        let name = shown(&path);
        self.includes += 1;
        if self.once.contains(&path) {
            return Ok(());
        } else if self.open.len() == DEEPEST_INCLUDE && self.open.contains(&path) {
            return Err(locate(format!(
                "`{name}` includes itself without end\nhelp: begin it with `#pragma once`"
            )));
        } else if self.open.len() > DEEPEST_INCLUDE || self.includes > MOST_INCLUDES {
            return Err(locate(format!(
                "includes nest more than {DEEPEST_INCLUDE} deep, or are more than {MOST_INCLUDES}"
            )));
        } else if !path.is_file() {
            return Err(locate(format!("`{name}` is no file")));
        }
        let bytes = std::fs::read(&path).map_err(unreadable)?;
        let watched = path
            .to_str()
            .filter(|own| self.paths.iter().all(|it| it != own));
        self.paths.extend(watched.map(str::to_owned));
        let text = String::from_utf8_lossy(&bytes)
            .trim_start_matches('\u{feff}')
            .to_owned();
        let lines = tokens::lines(&Rc::new(File {
            name: name.into(),
            text,
            included_from: from.cloned(),
        }))?;
        // Comments may be in any encoding.
        let is_garbled = |it: &&Token| it.text.contains(char::REPLACEMENT_CHARACTER);
        if let (Err(_), Some(token)) = (
            str::from_utf8(&bytes),
            lines.iter().flatten().find(is_garbled),
        ) {
            return Err(token
                .site
                .describe("this is not text in UTF-8\nhelp: save the file in that encoding"));
        }
        self.open.push(path);
        self.lines(lines)?;
        self.open.pop();
        Ok(())
    }

    fn lines(&mut self, lines: Vec<Vec<Token>>) -> Result<(), String> {
        let (mut conditionals, mut text) = (Vec::<Conditional>::new(), Vec::new());
        for line in lines {
            let is_active = conditionals.iter().all(|it| it.is_active);
            let (name, rest) = match &line[..] {
                [mark, name, rest @ ..]
                    if mark.is("#") || mark.is(".") && (name.is("include") || name.is("once")) =>
                {
                    (name, rest)
                }
                [mark] if mark.is("#") => continue,
                _ => {
                    text.extend(line.into_iter().filter(|_| is_active));
                    continue;
                }
            };
            self.write(std::mem::take(&mut text))?;
            if !self.conditional(name, rest, &mut conditionals)? && is_active {
                self.directive(name, rest)?;
            }
        }
        self.write(text)?;
        conditionals
            .pop()
            .map_or(Ok(()), |it| Err(it.site.describe("this has no `#endif`")))
    }

    fn write(&mut self, tokens: Vec<Token>) -> Result<(), String> {
        let is_wordy = |it: char| it.is_ascii_alphanumeric() || it == '_';
        for token in self.macros.expand(tokens)? {
            if token.follows_space
                || self.output.text.ends_with(is_wordy) && token.text.starts_with(is_wordy)
            {
                self.output.text.push(' ');
            }
            self.output.push(&token.text, &token.site);
        }
        Ok(())
    }

    /// Says whether the directive `name` is one.
    fn conditional(
        &mut self,
        name: &Token,
        rest: &[Token],
        open: &mut Vec<Conditional>,
    ) -> Result<bool, String> {
        let (word, site) = (&*name.text, Rc::clone(&name.site));
        let mut own = match word {
            "if" | "ifdef" | "ifndef" => {
                let is_decided = open.iter().any(|it| !it.is_active);
                Conditional {
                    site: Rc::clone(&site),
                    is_active: false,
                    is_decided,
                    has_else: false,
                }
            }
            "elif" | "else" | "endif" => (open.pop().filter(|it| !it.has_else || word == "endif"))
                .ok_or_else(|| site.describe(&format!("this `#{word}` belongs to no `#if`")))?,
            _ => return Ok(false),
        };
        let holds = match word {
            "endif" => return Ok(true),
            _ if own.is_decided => Some(false),
            "else" => Some(true),
            "ifdef" | "ifndef" => rest
                .first()
                .map(|it| self.macros.is_defined(&it.text) == (word == "ifdef")),
            _ => condition::holds(rest, &mut self.macros)?,
        };
        own.is_active = holds.ok_or_else(|| {
            site.describe(&format!("the condition of this `#{word}` is malformed"))
        })?;
        (own.is_decided, own.has_else) = (own.is_decided || own.is_active, word == "else");
        open.push(own);
        Ok(true)
    }

    fn directive(&mut self, name: &Token, rest: &[Token]) -> Result<(), String> {
        let site = &name.site;
        match (&*name.text, &*spelling(rest)) {
            ("define", _) => self.macros.define(rest, site)?,
            ("undef", defined) => self.macros.undefine(defined),
            ("include", _) => self.include(rest, site)?,
            ("once", _) | ("pragma", "once") => self.once.extend(self.open.last().cloned()),
            ("error", message) => return Err(site.describe(&format!("#error {message}"))),
            ("pragma" | "warning", _) => {}
            _ if name.kind == Kind::Number => {}
            (other, _) => {
                return Err(site.describe(&format!("the directive `#{other}` is not supported")));
            }
        }
        Ok(())
    }

    fn include(&mut self, rest: &[Token], site: &Rc<Site>) -> Result<(), String> {
        let written = match rest.first() {
            Some(first) if first.kind == Kind::Word => {
                spelling(&self.macros.expand(rest.to_vec())?)
            }
            _ => spelling(rest),
        };
        let between = |open, close| written.strip_prefix(open)?.strip_suffix(close);
        let name = between('"', '"').or(between('<', '>'));
        let name = name.ok_or_else(|| {
            site.describe("expected the name of a file in quotes, and nothing after it")
        })?;
        let beside = self
            .open
            .last()
            .and_then(|it| it.parent())
            .unwrap_or(self.root);
        let folders = [beside]
            .into_iter()
            .chain(self.include_dirs.iter().map(PathBuf::as_path));
        let found = folders
            .chain([self.root])
            .map(|it| it.join(name))
            .find(|it| it.exists());
        let missing = || {
            format!(
                "cannot find `{name}`\nhelp: if it is not beside this file, name its folder with `#![include_dir(\"...\")]`"
            )
        };
        self.file(&found.ok_or_else(|| site.describe(&missing()))?, Some(site))
    }
}
