//! Mistakes, and the way back from preprocessed text to where it was written.

use std::fmt::Write;
use std::ops::Range;
use std::rc::Rc;

/// Of a line in a message.
const MOST_CHARACTERS: usize = 300;

pub struct Fault {
    /// An offset in the preprocessed text.
    pub at: usize,
    pub message: String,
}

pub fn fault<T>(at: usize, message: impl Into<String>) -> Result<T, Fault> {
    Err(Fault {
        at,
        message: message.into(),
    })
}

/// A file, once for each time that it is included.
pub struct File {
    /// Relative to the crate, where it lies inside.
    pub name: Rc<str>,
    pub text: String,
    pub included_from: Option<Rc<Site>>,
}

pub struct Site {
    pub file: Rc<File>,
    pub line: usize,
    /// The macro that put the text there, and where that is defined.
    pub expanded: Option<(Rc<str>, Rc<Site>)>,
}

impl Site {
    fn place(&self) -> String {
        format!("{}:{}", self.file.name, self.line)
    }

    fn text(&self) -> String {
        let line = self
            .file
            .text
            .lines()
            .nth(self.line - 1)
            .unwrap_or_default();
        line.trim().chars().take(MOST_CHARACTERS).collect()
    }

    pub fn describe(&self, message: &str) -> String {
        let mut text = format!("{message}\n --> {}\n  | {}", self.place(), self.text());
        if let Some((name, defined)) = &self.expanded {
            let _ = write!(
                text,
                "\nnote: in the macro `{name}`, defined at {}\n  | {}",
                defined.place(),
                defined.text()
            );
        }
        let includers = std::iter::successors(self.file.included_from.as_ref(), |it| {
            it.file.included_from.as_ref()
        });
        for includer in includers.take(8) {
            let _ = write!(text, "\nnote: included from {}", includer.place());
        }
        text
    }
}

/// What the preprocessor leaves.
#[derive(Default)]
pub struct Text {
    pub text: String,
    /// Each holds from its offset up to the next.
    sites: Vec<(usize, Rc<Site>)>,
}

impl Text {
    pub fn push(&mut self, text: &str, site: &Rc<Site>) {
        if self
            .sites
            .last()
            .is_none_or(|last| !Rc::ptr_eq(&last.1, site))
        {
            self.sites.push((self.text.len(), Rc::clone(site)));
        }
        self.text.push_str(text);
    }

    fn site(&self, at: usize) -> Option<&Site> {
        let after = self.sites.partition_point(|it| it.0 <= at);
        Some(&self.sites.get(after.saturating_sub(1))?.1)
    }

    pub fn position(&self, at: usize) -> Option<(Rc<str>, usize)> {
        self.site(at).map(|it| (Rc::clone(&it.file.name), it.line))
    }

    pub fn excerpt(&self, range: &Range<usize>) -> Rc<str> {
        self.text[range.clone()].into()
    }

    pub fn describe(&self, Fault { at, message }: &Fault) -> String {
        self.site(*at)
            .map_or(message.clone(), |it| it.describe(message))
    }
}
