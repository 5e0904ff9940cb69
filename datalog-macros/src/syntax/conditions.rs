//! `#[cfg(..)]` before a statement.
//!
//! Only rustc knows whether a condition holds. So the macro calls itself twice, under the condition and
//! under its opposite, with a first statement that gives the answer. One of the two calls remains.

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use quote::quote;

use super::split::{is_group, is_punct, is_word};
use crate::sorted::SortedMap;

/// The statement that says whether `condition` holds.
pub fn decided(condition: &TokenStream, holds: bool) -> TokenStream {
    quote!(@cfg (#condition) #holds;)
}

#[derive(Default)]
pub struct Conditions {
    /// By the text of each.
    answers: SortedMap<String, bool>,
    pub statements: TokenStream,
    pub first_open: Option<TokenStream>,
}

impl Conditions {
    pub fn answered(&self) -> usize {
        self.answers.len()
    }

    /// `statement` without the conditions that hold. Nothing where one fails, or where it is an answer.
    pub fn apply(&mut self, statement: &[TokenTree]) -> Option<Vec<TokenTree>> {
        if let [at, word, TokenTree::Group(condition), holds, _] = statement
            && is_punct(at, '@')
            && is_word(word, "cfg")
        {
            self.answers
                .insert(condition.stream().to_string(), is_word(holds, "true"));
            self.statements.extend(statement.iter().cloned());
            return None;
        }
        // The attributes of the `struct` line are those of a Rust struct.
        if statement.iter().any(|token| is_word(token, "struct")) {
            return Some(statement.to_vec());
        }
        let (mut kept, mut rest) = (Vec::new(), statement);
        while let [pound, attribute, after @ ..] = rest
            && is_punct(pound, '#')
            && is_group(attribute, Delimiter::Bracket)
        {
            rest = after;
            let condition = condition_of(attribute);
            match condition
                .as_ref()
                .and_then(|it| self.answers.get(&it.to_string()))
            {
                Some(false) => return None,
                Some(true) => {}
                None => {
                    self.first_open = self.first_open.take().or(condition);
                    kept.extend([pound.clone(), attribute.clone()]);
                }
            }
        }
        kept.extend_from_slice(rest);
        Some(kept)
    }
}

fn condition_of(attribute: &TokenTree) -> Option<TokenStream> {
    let TokenTree::Group(attribute) = attribute else {
        return None;
    };
    match &attribute.stream().into_iter().collect::<Vec<_>>()[..] {
        [word, TokenTree::Group(condition)] if is_word(word, "cfg") => Some(condition.stream()),
        _ => None,
    }
}
