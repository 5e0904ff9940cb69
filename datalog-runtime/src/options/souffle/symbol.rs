//! Soufflé's functors over symbols. Places and lengths count bytes.

use std::borrow::Cow;
use std::cell::RefCell;
use std::sync::Arc;

use foldhash::HashMap;
use regress::Regex;

pub type Symbol = Arc<str>;

/// Patterns may come from data, so a thread forgets them all when it has this many.
const MOST_PATTERNS: usize = 4096;

/// C++ knows these inside brackets, and JavaScript does not.
const CLASSES: [(&str, &str); 12] = [
    ("[:alnum:]", "0-9A-Za-z"),
    ("[:alpha:]", "A-Za-z"),
    ("[:blank:]", " \\t"),
    ("[:cntrl:]", "\\x00-\\x1f\\x7f"),
    ("[:digit:]", "0-9"),
    ("[:graph:]", "!-~"),
    ("[:lower:]", "a-z"),
    ("[:print:]", " -~"),
    ("[:punct:]", "!-/:-@\\[-`{-~"),
    ("[:space:]", " \\t-\\r"),
    ("[:upper:]", "A-Z"),
    ("[:xdigit:]", "0-9A-Fa-f"),
];

#[inline]
pub fn symbol(text: impl Into<Symbol>) -> Symbol {
    text.into()
}

#[must_use]
pub fn cat(parts: &[&str]) -> Symbol {
    parts.concat().into()
}

#[inline]
#[must_use]
pub fn contains(part: &str, text: &str) -> bool {
    text.contains(part)
}

/// Empty where `start` is outside the text. A negative `len` takes the rest.
#[must_use]
pub fn substr(text: &str, start: i64, len: i64) -> Symbol {
    let rest = usize::try_from(start)
        .ok()
        .and_then(|it| text.as_bytes().get(it..));
    let rest = rest.unwrap_or_default();
    let len = usize::try_from(len).map_or(rest.len(), |it| it.min(rest.len()));
    String::from_utf8_lossy(&rest[..len]).into()
}

/// Whether all of `text` matches. As in Soufflé, a malformed pattern draws a warning and gives no answer.
#[must_use]
pub fn matches(pattern: &str, text: &str) -> Option<bool> {
    thread_local!(static COMPILED: RefCell<HashMap<String, Option<Regex>>> = RefCell::default());
    COMPILED.with_borrow_mut(|compiled| {
        let test = |regex: &Option<Regex>| Some(regex.as_ref()?.find(&by_bytes(text)).is_some());
        if let Some(regex) = compiled.get(pattern) {
            return test(regex);
        }
        if compiled.len() == MOST_PATTERNS {
            compiled.clear();
        }
        test(
            compiled
                .entry(pattern.to_owned())
                .or_insert(compile(pattern)),
        )
    })
}

/// With a character for each byte, since those are what C++ matches.
fn by_bytes(text: &str) -> Cow<'_, str> {
    if text.is_ascii() {
        text.into()
    } else {
        text.bytes().map(char::from).collect()
    }
}

fn compile(pattern: &str) -> Option<Regex> {
    let plain = (CLASSES.iter()).fold(by_bytes(pattern).into_owned(), |text, (name, class)| {
        text.replace(name, class)
    });
    let whole = match Regex::new(&plain) {
        Ok(_) if has_stray_brace(&plain) => Err("a `{` begins no count".to_owned()),
        checked => (checked.and_then(|_| Regex::new(&format!("^(?:{plain})$"))))
            .map_err(|it| it.to_string()),
    };
    whole
        .inspect_err(|cause| {
            eprintln!("warning: `match` cannot use the pattern {pattern:?}: {cause}");
        })
        .ok()
}

/// JavaScript takes one for itself, and C++ refuses it.
fn has_stray_brace(pattern: &str) -> bool {
    let (mut rest, mut is_in_class) = (pattern.chars(), false);
    while let Some(next) = rest.next() {
        match next {
            '\\' => drop(rest.next()),
            '[' | ']' => is_in_class = next == '[',
            '{' if !is_in_class => {
                let count = rest.as_str().split_once('}').map_or("", |it| it.0);
                if count.is_empty()
                    || count.starts_with(',')
                    || count.contains(|it: char| !it.is_ascii_digit() && it != ',')
                {
                    return true;
                }
            }
            _ => {}
        }
    }
    false
}
