//! Prints tokens on one line, spaced as a person would type them.

use proc_macro2::{Delimiter, Spacing, TokenStream, TokenTree};

use super::split::is_punct;

const OPERATORS: [&str; 23] = [
    "..=", "<<=", ">>=", "::", "->", "=>", "==", "!=", "<=", ">=", "&&", "||", "..", "<<", ">>",
    "+=", "-=", "*=", "/=", "%=", "^=", "&=", "|=",
];
const KEYWORDS: [&str; 12] = [
    "if", "let", "for", "in", "match", "else", "as", "move", "mut", "while", "return", "dyn",
];

pub fn text(tokens: TokenStream) -> String {
    let tokens: Vec<TokenTree> = tokens.into_iter().collect();
    let mut line = Line::default();
    let mut rest = &tokens[..];
    while let Some(token) = rest.first() {
        let mut length = 1;
        match token {
            TokenTree::Ident(ident) => line.word(&ident.to_string()),
            TokenTree::Literal(literal) => line.push(
                &literal.to_string().replace('\n', "\\n"),
                true,
                After::Operand,
            ),
            TokenTree::Group(group) => line.group(group.delimiter(), &text(group.stream())),
            TokenTree::Punct(_) => {
                // On its way through `macro_rules!`, a `:-` comes apart.
                let is_rule = (line.text.is_empty() || line.text.ends_with(')'))
                    && matches!(rest, [colon, dash, ..] if is_punct(colon, ':') && is_punct(dash, '-'));
                let operator = if is_rule {
                    ":-".to_owned()
                } else {
                    operator(rest, line.open_generics > 0)
                };
                length = operator.len();
                line.operator(&operator, &rest[length..]);
            }
        }
        rest = &rest[length..];
    }
    line.text
}

/// The longest operator that `tokens` begin with.
fn operator(tokens: &[TokenTree], is_in_generics: bool) -> String {
    let mut marks = String::new();
    for token in tokens.iter().take(3) {
        let TokenTree::Punct(punct) = token else {
            break;
        };
        marks.push(punct.as_char());
        if punct.spacing() == Spacing::Alone || (is_in_generics && marks == ">") {
            break;
        }
    }
    let known = OPERATORS
        .iter()
        .find(|operator| marks.starts_with(**operator));
    marks.truncate(known.map_or(1, |operator| operator.len()));
    marks
}

/// What the line ends with.
#[derive(Clone, Copy, Default, PartialEq)]
enum After {
    /// Something that the next token clings to, such as `.` or a unary `-`.
    #[default]
    Prefix,
    Operator,
    Operand,
    /// A name such as `Vec`, after which `<` opens generics.
    TypeName,
}

#[derive(Default)]
struct Line {
    text: String,
    after: After,
    open_generics: usize,
    is_in_closure_head: bool,
}

impl Line {
    fn push(&mut self, text: &str, wants_space: bool, after: After) {
        if wants_space && self.after != After::Prefix {
            self.text.push(' ');
        }
        self.text.push_str(text);
        self.after = after;
    }

    fn follows_operand(&self) -> bool {
        matches!(self.after, After::Operand | After::TypeName)
    }

    fn word(&mut self, word: &str) {
        let after = if KEYWORDS.contains(&word) {
            After::Operator
        } else if word.starts_with(char::is_uppercase) && word.contains(char::is_lowercase) {
            After::TypeName
        } else {
            After::Operand
        };
        self.push(word.strip_prefix('$').unwrap_or(word), true, after);
    }

    fn group(&mut self, delimiter: Delimiter, inner: &str) {
        let is_applied = self.follows_operand();
        let (text, wants_space) = match delimiter {
            Delimiter::Parenthesis => (format!("({inner})"), !is_applied),
            Delimiter::Bracket => (format!("[{inner}]"), !is_applied),
            Delimiter::Brace if inner.is_empty() => ("{}".to_owned(), true),
            Delimiter::Brace => (format!("{{ {inner} }}"), true),
            Delimiter::None => (inner.to_owned(), true),
        };
        self.push(&text, wants_space, After::Operand);
    }

    fn operator(&mut self, operator: &str, rest: &[TokenTree]) {
        let is_infix = self.follows_operand();
        let is_closed = || rest.iter().any(|token| is_punct(token, '>'));
        let (wants_space, after) = match operator {
            "," | ";" | ":" => (false, After::Operator),
            "?" => (false, After::Operand),
            "." | "::" | ".." | "..=" | "!" => (!is_infix, After::Prefix),
            "<" if (!is_infix || self.after == After::TypeName) && is_closed() => {
                self.open_generics += 1;
                (!is_infix, After::Prefix)
            }
            ">" if self.open_generics > 0 => {
                self.open_generics -= 1;
                (false, After::Operand)
            }
            "|" if self.is_in_closure_head => {
                self.is_in_closure_head = false;
                (false, After::Operator)
            }
            "|" if !is_infix => {
                self.is_in_closure_head = true;
                (true, After::Prefix)
            }
            "'" | "#" => (true, After::Prefix),
            "-" | "*" | "&" | "&&" if !is_infix => (true, After::Prefix),
            _ => (true, After::Operator),
        };
        self.push(operator, wants_space, after);
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn prints_what_a_person_would_type() {
        for line in [
            "path(x, z) :- path(x, y), !edge(y, _), x != -1",
            ":- (a(x); b(x)), for i in 0..n, a * b <= self.limit, MAX < a, b > c",
            "let n: Vec<Option<u32>> = v.iter().map(|x| *x - 1).collect::<Vec<_>>()",
            "let total = sum(p) over { sale(Shop { id, .. }, &p), if !name.is_empty() }",
            "query q(a: &'a str) -> (b: u32) :- if matches!(a, \"x\" | \"y\"), let b = t[0] as u32",
        ] {
            assert_eq!(super::text(line.parse().unwrap()), line);
        }
    }
}
