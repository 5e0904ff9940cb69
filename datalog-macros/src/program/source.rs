//! Where a rule, constraint or query was written.

use std::rc::Rc;

use proc_macro2::Span;
use syn::Attribute;

#[derive(Clone)]
pub struct Source {
    /// All of it on one line, as a person would type it.
    pub text: Rc<str>,
    /// Its first token.
    pub span: Span,
    /// Its file and line, where that is no Rust file.
    pub outside: Option<(Rc<str>, usize)>,
    /// `#[monotone]`.
    pub is_monotone: bool,
    /// `#[guess]`. Its last literal is then added: the negation of a rival, or in the rule for that of its head.
    pub is_guess: bool,
    /// For `left <= right :- body`, which is held as `left :- left, right, body`, and for the rules that it becomes.
    pub is_subsumption: bool,
    /// Its `#[allow(..)]` and the like.
    pub lint_levels: Rc<[Attribute]>,
}

impl Source {
    /// Of a rule that the compiler added.
    pub fn added(text: String, span: Span) -> Source {
        Source {
            text: text.into(),
            span,
            outside: None,
            is_monotone: false,
            is_subsumption: false,
            is_guess: false,
            lint_levels: Rc::default(),
        }
    }

    /// Its file and line. Unit tests have no compiler to ask.
    pub fn position(&self) -> Option<(String, usize)> {
        match &self.outside {
            Some((file, line)) => Some((file.to_string(), *line)),
            None => proc_macro::is_available()
                .then(|| (self.span.unwrap().file(), self.span.unwrap().line())),
        }
    }

    /// `message`, with the place that rustc cannot show.
    pub fn locate(&self, message: &str) -> String {
        match &self.outside {
            Some((file, line)) => format!("{message}\n --> {file}:{line}\n  | {}", self.text),
            None => message.to_owned(),
        }
    }
}
