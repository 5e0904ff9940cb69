//! The declaration of a relation: its columns, and the attributes that give it a kind.

use std::rc::Rc;

use quote::ToTokens;
use syn::ext::IdentExt;
use syn::parse::ParseStream;
use syn::punctuated::Punctuated;
use syn::{Attribute, Generics, Ident, Meta, Token};

use super::names::key;
use super::types;
use crate::diagnostics::Diagnostics;
use crate::limits;
use crate::program::{Column, Merge, Relation, RelationKind};
use crate::sorted::SortedSet;
use crate::syntax::{self, Declaration, text};

pub fn relation(
    declaration: &Declaration,
    generics: &Generics,
    diagnostics: &mut Diagnostics,
) -> Relation {
    let name = &declaration.name;
    let mut relation = Relation {
        name: name.clone(),
        attributes: Vec::new(),
        columns: Vec::new(),
        kind: RelationKind::Plain,
        is_input: declaration.is_input,
        is_output: declaration.is_output,
        is_declared: true,
    };
    let written = match &declaration.columns {
        Ok(written) => written,
        Err(error) => {
            relation.columns.push(Column {
                name: None,
                ty: Rc::new(types::broken(error)),
            });
            return relation;
        }
    };
    relation.columns = columns(name, written, generics, diagnostics);
    if let Some(merge) = merge(written, diagnostics) {
        relation.kind = RelationKind::Lattice(merge);
    }
    for attribute in &declaration.attributes {
        if attribute.path().is_ident("doc") {
            relation.attributes.push(attribute.clone());
        } else if attribute.path().is_ident("allow") {
            super::lints::check_names(attribute, diagnostics);
        } else if is_flag(attribute, "inline") {
            if !is_inline(declaration) {
                diagnostics.on(attribute, "an inline relation is never stored, so it cannot be an input, an output, a lattice or an equivalence relation\nhelp: declare it as a plain `relation`, or remove `#[inline]`");
            }
        } else if attribute.path().is_ident("choice") {
            if is_inline(declaration) {
                diagnostics.on(attribute, "an inline relation is never stored, so it cannot keep a choice\nhelp: remove `#[inline]`");
            }
        } else if !is_flag(attribute, "equivalence") {
            diagnostics.on(attribute, "a relation takes only doc comments, `#[equivalence]`, `#[inline]`, `#[choice(..)]`, `#[cfg(..)]` and `#[allow(..)]`\nhelp: `#[min]`, `#[max]` and `#[lattice]` go on the last column, as in `distance(u32, #[min] u32)`");
        } else if let Some(objection) = objection_to_equivalence(&relation) {
            diagnostics.on(attribute, objection);
        } else {
            relation.kind = RelationKind::Equivalence;
        }
    }
    relation
}

/// The columns that each `#[choice]` names.
pub fn choice_keys(
    declaration: &Declaration,
    columns: &[Column],
    diagnostics: &mut Diagnostics,
) -> Vec<Vec<usize>> {
    const HELP: &str = "help: write `#[choice(node)] relation parent(node: u32, via: u32);` for one row at each `node`";
    let mut keys = Vec::new();
    for attribute in (declaration.attributes.iter()).filter(|it| it.path().is_ident("choice")) {
        let names = |input: ParseStream| {
            Punctuated::<_, Token![,]>::parse_terminated_with(input, Ident::parse_any)
        };
        let Ok(names) = attribute.parse_args_with(names) else {
            diagnostics.on(
                attribute,
                format!("`#[choice]` takes names of columns\n{HELP}"),
            );
            continue;
        };
        let mut own = SortedSet::new();
        for name in &names {
            match columns
                .iter()
                .position(|it| it.name.as_ref().map(key) == Some(key(name)))
            {
                Some(column) => own.extend([column]),
                None => diagnostics.on(
                    name,
                    format!(
                        "`{}` has no column named `{name}`\n{HELP}",
                        declaration.name
                    ),
                ),
            }
        }
        keys.push(own.into_vec());
    }
    keys
}

pub fn is_inline(declaration: &Declaration) -> bool {
    let has = |name| declaration.attributes.iter().any(|it| is_flag(it, name));
    let mut on_columns = declaration
        .columns
        .iter()
        .flatten()
        .flat_map(|it| &it.attributes);
    has("inline")
        && !has("equivalence")
        && !declaration.is_input
        && !declaration.is_output
        && on_columns.all(|it| it.path().is_ident("doc"))
}

fn objection_to_equivalence(relation: &Relation) -> Option<String> {
    let types: Vec<String> = relation
        .columns
        .iter()
        .map(|column| text(column.ty.to_token_stream()))
        .collect();
    match &types[..] {
        _ if matches!(relation.kind, RelationKind::Lattice(_)) => Some("an equivalence relation cannot have a lattice column\nhelp: remove one of the two attributes".to_owned()),
        [left, right] if left == right => None,
        [left, right] => Some(format!("the columns of an equivalence relation have one type, but these are `{left}` and `{right}`\nhelp: write the same type for both")),
        _ => Some(format!("an equivalence relation has two columns, but `{}` has {}", relation.name, types.len())),
    }
}

fn is_flag(attribute: &Attribute, name: &str) -> bool {
    matches!(&attribute.meta, Meta::Path(path) if path.is_ident(name))
}

fn merge(columns: &[syntax::Column], diagnostics: &mut Diagnostics) -> Option<Merge> {
    const MERGES: [(&str, Merge); 3] = [
        ("min", Merge::Min),
        ("max", Merge::Max),
        ("lattice", Merge::Join),
    ];
    let mut merge = None;
    for (position, column) in columns.iter().enumerate() {
        for attribute in column
            .attributes
            .iter()
            .filter(|attribute| !attribute.path().is_ident("doc"))
        {
            match MERGES.iter().find(|(name, _)| is_flag(attribute, name)) {
                None => diagnostics.on(attribute, "a column takes only `#[min]`, `#[max]` or `#[lattice]`"),
                Some(_) if position + 1 < columns.len() => diagnostics.on(attribute, "only the last column can be a lattice; those before it are its key\nhelp: move this column to the end, or merge several values as one tuple"),
                Some(_) if merge.is_some() => diagnostics.on(attribute, "a column is merged in one way\nhelp: keep one of `#[min]`, `#[max]` and `#[lattice]`"),
                Some((_, found)) => merge = Some(*found),
            }
        }
    }
    merge
}

/// The columns of the relation or query `owner`.
pub fn columns(
    owner: &Ident,
    written: &[syntax::Column],
    generics: &Generics,
    diagnostics: &mut Diagnostics,
) -> Vec<Column> {
    if written.len() > limits::COLUMNS {
        let error = syn::Error::new(
            owner.span(),
            format!(
                "`{owner}` has {} columns, and the limit is {}\nhelp: gather columns that no rule joins on into a struct",
                written.len(),
                limits::COLUMNS
            ),
        );
        let ty = Rc::new(types::broken(&error));
        diagnostics.add(error);
        return vec![Column { name: None, ty }];
    }
    let mut names = SortedSet::new();
    let column = |column: &syntax::Column| {
        let name = column.name.clone().filter(|name| name != "_");
        if let Some(name) = &name
            && !names.insert(key(name))
        {
            diagnostics.on(
                name,
                format!("`{owner}` has two columns named `{name}`\nhelp: rename one of them"),
            );
        }
        let ty = types::of_column(&column.ty, generics, diagnostics);
        Column { name, ty }
    };
    written.iter().map(column).collect()
}
