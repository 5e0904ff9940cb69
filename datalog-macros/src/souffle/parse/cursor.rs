//! Soufflé's tokens, and a place among them.

use std::ops::Range;

use logos::Logos;

use crate::souffle::ast::Name;
use crate::souffle::fault::{Fault, fault};

const DIRECTIVES: [&str; 15] = [
    ".decl",
    ".functor",
    ".input",
    ".output",
    ".printsize",
    ".limitsize",
    ".type",
    ".comp",
    ".init",
    ".number_type",
    ".symbol_type",
    ".override",
    ".pragma",
    ".plan",
    ".lattice",
];

/// Brackets, operators and components inside each other. Later phases recurse on them.
const DEEPEST: usize = 128;

#[derive(Logos, Clone, Copy, PartialEq, Eq)]
#[logos(skip " +")]
pub enum Class {
    #[regex("[_?a-zA-Z][_?a-zA-Z0-9]*")]
    #[token("choice-domain")]
    Word,
    #[regex("([0-9]+|0b[01]+|0x[0-9a-fA-F]+)u?")]
    Integer,
    #[regex(r"[0-9]+\.[0-9]+")]
    Float,
    #[regex(r"[0-9]+\.[0-9]+\.[0-9]+\.[0-9]+")]
    Address,
    #[regex(r#""([^"\\]|\\[^\n])*""#)]
    Text,
    #[regex("<:|<=|>=|!=|:-")]
    #[regex(r"[^\n]", priority = 0)]
    Mark,
    Directive,
    End,
}

#[derive(Clone, Copy)]
pub struct Token<'t> {
    pub class: Class,
    pub text: &'t str,
    pub at: usize,
}

pub struct Cursor<'t> {
    /// The last is the end.
    tokens: Vec<Token<'t>>,
    pub place: usize,
    pub depth: usize,
}

impl<'t> Cursor<'t> {
    pub fn new(source: &'t str) -> Cursor<'t> {
        let mut tokens: Vec<Token<'t>> = Vec::new();
        let mut lexer = Class::lexer(source).spanned();
        while let Some((class, Range { start: at, end })) = lexer.next() {
            let (class, text) = (class.unwrap_or(Class::Mark), &source[at..end]);
            let dotted = source
                .get(at.wrapping_sub(1)..end)
                .filter(|it| DIRECTIVES.contains(it));
            if let Some(text) = dotted.filter(|_| source[end..].starts_with(' ')) {
                tokens.pop();
                tokens.push(Token {
                    class: Class::Directive,
                    text,
                    at: at - 1,
                });
            } else if text == "@"
                && source[end..]
                    .trim_start_matches(['!', ' '])
                    .starts_with('[')
            {
                // An annotation, which means nothing to Soufflé either.
                let mut depth = 0;
                let _ = lexer.find(|(_, own)| {
                    let own = &source[own.clone()];
                    depth += i32::from(own == "[") - i32::from(own == "]");
                    own == "]" && depth == 0
                });
            } else {
                tokens.push(Token { class, text, at });
            }
        }
        tokens.push(Token {
            class: Class::End,
            text: "",
            at: source.len(),
        });
        Cursor {
            tokens,
            place: 0,
            depth: 0,
        }
    }

    pub fn ahead(&self, count: usize) -> Token<'t> {
        self.tokens[(self.place + count).min(self.tokens.len() - 1)]
    }

    pub fn peek(&self) -> Token<'t> {
        self.ahead(0)
    }

    pub fn advance(&mut self) -> Token<'t> {
        let token = self.peek();
        self.place += usize::from(token.class != Class::End);
        token
    }

    /// From `start` to the end of the last token taken.
    pub fn since(&self, start: usize) -> Range<usize> {
        let last = self.tokens[self.place.saturating_sub(1)];
        start..start.max(last.at + last.text.len())
    }

    pub fn eat(&mut self, text: &str) -> bool {
        let is_there = self.peek().text == text;
        self.place += usize::from(is_there);
        is_there
    }

    /// Takes the next token, if it is one of `texts`.
    pub fn eat_any(&mut self, texts: &[&'static str]) -> Option<&'static str> {
        texts.iter().copied().find(|it| self.eat(it))
    }

    pub fn expected<T>(&self, what: &str) -> Result<T, Fault> {
        match self.peek() {
            Token {
                class: Class::End,
                at,
                ..
            } => fault(at, format!("expected {what}, but the program ends")),
            Token { text, at, .. }
                if text.starts_with('"') && (text.len() == 1 || !text.ends_with('"')) =>
            {
                fault(at, "this string is never closed")
            }
            Token { text, at, .. } => fault(at, format!("expected {what}, and found `{text}`")),
        }
    }

    pub fn expect(&mut self, text: &str) -> Result<(), Fault> {
        if self.eat(text) {
            Ok(())
        } else {
            self.expected(&format!("`{text}`"))
        }
    }

    pub fn name(&mut self) -> Result<Name, Fault> {
        if self.peek().class != Class::Word {
            return self.expected("a name");
        }
        let Token { text, at, .. } = self.advance();
        Ok(Name {
            text: text.into(),
            at,
        })
    }

    pub fn qualified_name(&mut self) -> Result<Name, Fault> {
        let first = self.name()?;
        let mut text = first.text.to_string();
        while self.ahead(1).class == Class::Word && self.eat(".") {
            text.extend([".", self.advance().text]);
        }
        Ok(Name {
            text: text.into(),
            ..first
        })
    }

    pub fn string(&mut self) -> Result<String, Fault> {
        if self.peek().class != Class::Text {
            return self.expected("a string");
        }
        let Token { text, at, .. } = self.advance();
        let (mut value, mut characters) = (String::new(), text[1..text.len() - 1].chars());
        while let Some(character) = characters.next() {
            value.push(
                match (character == '\\').then(|| characters.next()).flatten() {
                    None => character,
                    Some(same @ ('"' | '\'' | '\\')) => same,
                    Some('a') => '\x07',
                    Some('b') => '\x08',
                    Some('f') => '\x0c',
                    Some('n') => '\n',
                    Some('r') => '\r',
                    Some('t') => '\t',
                    Some('v') => '\x0b',
                    Some(other) => {
                        return fault(
                            at,
                            format!(
                                "unknown escape `\\{other}`\nhelp: a backslash is written `\\\\`"
                            ),
                        );
                    }
                },
            );
        }
        Ok(value)
    }

    /// One or more, with `mark` between them.
    pub fn separated<T>(
        &mut self,
        mark: &str,
        item: fn(&mut Self) -> Result<T, Fault>,
    ) -> Result<Vec<T>, Fault> {
        let mut items = vec![item(self)?];
        while self.eat(mark) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// Any number with commas, between two brackets.
    pub fn list<T>(
        &mut self,
        [open, close]: [&str; 2],
        item: fn(&mut Self) -> Result<T, Fault>,
    ) -> Result<Vec<T>, Fault> {
        self.expect(open)?;
        let items = if self.peek().text == close {
            Vec::new()
        } else {
            self.separated(",", item)?
        };
        if self.eat(close) {
            Ok(items)
        } else {
            self.expected(&format!("`,` or `{close}`"))
        }
    }

    /// How far ahead the bracket closes that is next, and whether a comma of its own comes first.
    pub fn closing(&self) -> (usize, bool) {
        let (mut depth, mut has_comma) = (0, false);
        for (count, token) in self.tokens[self.place..].iter().enumerate() {
            depth += i32::from(["(", "[", "{"].contains(&token.text))
                - i32::from([")", "]", "}"].contains(&token.text));
            has_comma |= depth == 1 && token.text == ",";
            if depth == 0 || token.text == ":-" {
                return (count, has_comma);
            }
        }
        (0, has_comma)
    }

    pub fn descend(&mut self) -> Result<(), Fault> {
        self.depth += 1;
        if self.depth > DEEPEST {
            return fault(
                self.peek().at,
                format!("this nests more than {DEEPEST} deep\nhelp: give a part of it a name"),
            );
        }
        Ok(())
    }

    pub fn nested<T>(
        &mut self,
        inner: impl FnOnce(&mut Self) -> Result<T, Fault>,
    ) -> Result<T, Fault> {
        let depth = self.depth;
        let result = self.descend().and_then(|()| inner(self));
        self.depth = depth;
        result
    }
}
