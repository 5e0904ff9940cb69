//! `include closure(edge = calls);`: an instance of shared rules, with other names for its relations.

use proc_macro2::Group;
use quote::format_ident;
use syn::ext::IdentExt;
use syn::parse::{ParseStream, Parser};
use syn::{Ident, Token};

use super::{Atom, Conclusion, File, Item, ItemKind, declaration};
use crate::diagnostics::{Diagnostics, nearest};

/// Each name in the shared rules, with its new one.
pub struct Renaming(Vec<(Ident, Ident)>);

impl Renaming {
    pub fn parse(group: &Group, diagnostics: &mut Diagnostics) -> syn::Result<Renaming> {
        let mut pairs: Vec<(Ident, Ident)> = Vec::new();
        let mut pair = |input: ParseStream| {
            let old = declaration::name(input, diagnostics)?;
            input.parse::<Token![=]>()?;
            if pairs
                .iter()
                .any(|(earlier, _)| earlier.unraw() == old.unraw())
            {
                diagnostics.on(&old, format!("`{old}` is renamed twice\nhelp: keep one"));
            }
            pairs.push((old, declaration::name(input, diagnostics)?));
            if input.is_empty() {
                Ok(())
            } else {
                input.parse::<Token![,]>().map(drop)
            }
        };
        let all = |input: ParseStream| {
            while !input.is_empty() {
                pair(input)?;
            }
            Ok(())
        };
        all.parse2(group.stream()).map_err(|_| {
            syn::Error::new(group.span(), "a renaming is written `include closure(edge = calls, path = reaches);`, with the shared rules' own name before each `=`")
        })?;
        Ok(Renaming(pairs))
    }

    /// Applies it to the `number`th instance of a program. Every other `relation` there gets a name of its own.
    pub fn apply(mut self, number: usize, rules: &mut File, diagnostics: &mut Diagnostics) {
        let mut names = Vec::new();
        for_each_name(rules, &mut |name| names.push(name.unraw().to_string()));
        for (old, _) in self
            .0
            .iter()
            .filter(|(old, _)| !names.contains(&old.unraw().to_string()))
        {
            let meant = nearest(&old.to_string(), names.iter().map(String::as_str));
            let help = meant.map_or(
                "their own name stands before the `=`, and yours after it".to_owned(),
                |it| format!("did you mean `{it}`?"),
            );
            diagnostics.on(
                old,
                format!("these shared rules have no relation `{old}`\nhelp: {help}"),
            );
        }
        for declaration in &mut rules.declarations {
            declaration.is_default = true;
            let name = &declaration.name;
            if !declaration.is_input && !declaration.is_output && self.new_name(name).is_none() {
                self.0
                    .push((name.clone(), format_ident!("{name}__{number}")));
            }
        }
        for_each_name(rules, &mut |name| {
            if let Some(new) = self.new_name(name) {
                *name = new.clone();
            }
        });
        for clause in &mut rules.clauses {
            clause.source.text = self.in_text(&clause.source.text).into();
            for_each_item(
                clause.body.as_deref_mut().unwrap_or_default(),
                &mut |item| item.text = self.in_text(&item.text).into(),
            );
        }
    }

    fn new_name(&self, name: &Ident) -> Option<&Ident> {
        self.0
            .iter()
            .find(|(old, _)| old.unraw() == name.unraw())
            .map(|(_, new)| new)
    }

    /// For messages, profiles and proofs.
    fn in_text(&self, text: &str) -> String {
        let renamed = |piece: &str| {
            let Some(before) = piece.strip_suffix('(') else {
                return piece.to_owned();
            };
            let start =
                before.trim_end_matches(|letter: char| letter.is_alphanumeric() || letter == '_');
            match self
                .0
                .iter()
                .find(|(old, _)| old.unraw() == before[start.len()..])
            {
                Some((_, new)) if !start.ends_with(['.', ':']) => {
                    format!("{start}{}(", new.unraw())
                }
                _ => piece.to_owned(),
            }
        };
        text.split_inclusive('(').map(renamed).collect()
    }
}

/// Those of relations and queries, wherever they stand.
fn for_each_name(rules: &mut File, visit: &mut dyn FnMut(&mut Ident)) {
    for declaration in &mut rules.declarations {
        visit(&mut declaration.name);
    }
    for clause in &mut rules.clauses {
        match &mut clause.conclusion {
            Conclusion::Heads(heads) => heads.iter_mut().for_each(|head| visit(&mut head.name)),
            Conclusion::Answer(signature) => visit(&mut signature.name),
            Conclusion::Dominated | Conclusion::Violation | Conclusion::Cost => {}
        }
        for_each_item(
            clause.body.as_deref_mut().unwrap_or_default(),
            &mut |item| {
                if let ItemKind::Positive(Atom { name, .. })
                | ItemKind::Negative(Atom { name, .. }) = &mut item.kind
                {
                    visit(name);
                }
            },
        );
    }
}

fn for_each_item(items: &mut [Item], visit: &mut dyn FnMut(&mut Item)) {
    for item in items {
        visit(item);
        match &mut item.kind {
            ItemKind::Aggregate(_, aggregate) => for_each_item(&mut aggregate.over, visit),
            ItemKind::Disjunction(branches) => branches
                .iter_mut()
                .for_each(|branch| for_each_item(branch, visit)),
            _ => {}
        }
    }
}
