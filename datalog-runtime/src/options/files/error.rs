//! How the messages about a file cite its text.

pub use crate::error::FileError;

/// The start of `text`, with invisible characters spelled out: fit to stand in a message.
pub(super) fn excerpt(text: &str, most_characters: usize) -> String {
    let mut shown = String::new();
    for (count, character) in text.chars().enumerate() {
        match character {
            _ if count == most_characters => return shown + "...",
            '"' | '\'' | '\\' => shown.push(character),
            _ => shown.extend(character.escape_debug()),
        }
    }
    shown
}

/// `text` as a message cites it.
pub(super) fn cite(text: &str) -> String {
    format!("`{}`", excerpt(text, 80))
}

/// Each of `names` cited, with commas between them.
pub(super) fn cite_all(names: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    let cited: Vec<String> = names.into_iter().map(|name| cite(name.as_ref())).collect();
    cited.join(", ")
}
