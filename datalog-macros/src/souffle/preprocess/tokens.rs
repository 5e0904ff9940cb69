//! The tokens of the C preprocessor.

use std::rc::Rc;

use logos::Logos;

use crate::souffle::fault::{File, Site};

#[derive(Logos, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    #[regex("[A-Za-z_][A-Za-z0-9_]*")]
    Word,
    #[regex("[0-9][A-Za-z0-9_]*")]
    Number,
    #[regex(r#""([^"\\\n]|\\[^\n]|\\\r?\n)*""#)]
    Text,
    #[token("##")]
    Paste,
    #[token("\n")]
    Newline,
    #[regex(r"[ \t\r\x0b\x0c]+")]
    #[regex(r"//([^\n]|\\\r?\n)*", allow_greedy = true)]
    #[token("/*", block_comment)]
    Space,
    #[regex(r"\\[ \t\r]*\n")]
    Splice,
    #[regex(r"[^\n]", priority = 0)]
    Mark,
}

fn block_comment(lexer: &mut logos::Lexer<'_, Kind>) -> bool {
    let end = lexer.remainder().find("*/");
    end.inspect(|end| lexer.bump(end + 2)).is_some()
}

#[derive(Clone)]
pub struct Token {
    pub kind: Kind,
    pub text: Rc<str>,
    pub follows_space: bool,
    pub site: Rc<Site>,
}

impl Token {
    pub fn is(&self, text: &str) -> bool {
        *self.text == *text
    }
}

/// The lines that have tokens, with continued ones joined.
pub fn lines(file: &Rc<File>) -> Result<Vec<Vec<Token>>, String> {
    let site_of = |line| {
        Rc::new(Site {
            file: Rc::clone(file),
            line,
            expanded: None,
        })
    };
    let (mut lines, mut line) = (Vec::new(), Vec::new());
    let (mut lexer, mut site, mut follows_space) = (Kind::lexer(&file.text), site_of(1), true);
    while let Some(kind) = lexer.next() {
        let text = lexer.slice();
        match kind {
            Err(()) if text.starts_with("/*") => {
                return Err(site.describe("this comment is never closed"));
            }
            Ok(Kind::Newline) if !line.is_empty() => lines.push(std::mem::take(&mut line)),
            Ok(Kind::Newline | Kind::Space | Kind::Splice) => {}
            _ => line.push(Token {
                kind: kind.unwrap_or(Kind::Mark),
                text: text.replace("\\\r\n", "").replace("\\\n", "").into(),
                follows_space,
                site: Rc::clone(&site),
            }),
        }
        follows_space = matches!(kind, Ok(Kind::Newline | Kind::Space))
            || follows_space && kind == Ok(Kind::Splice);
        if text.contains('\n') {
            site = site_of(site.line + text.matches('\n').count());
        }
    }
    lines.extend((!line.is_empty()).then_some(line));
    Ok(lines)
}

/// With one space wherever they had any between them.
pub fn spelling(tokens: &[Token]) -> String {
    let mut text = String::new();
    for token in tokens {
        text.extend([
            if token.follows_space && !text.is_empty() {
                " "
            } else {
                ""
            },
            &token.text,
        ]);
    }
    text
}
