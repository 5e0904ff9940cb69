//! The header and the relations, and the directory that finds a relation by its name.

use std::rc::Rc;

use proc_macro2::{Span, TokenStream};
use quote::ToTokens;
use syn::{Attribute, Field, Generics, Ident, Meta};

use super::names::key;
use super::{options, types};
use crate::limits;
use crate::mistakes::{Mistakes, counted, nearest, place};
use crate::program::{Column, Header, Merge, Program, Relation, RelationId, RelationKind};
use crate::sorted::{SortedMap, SortedSet};
use crate::syntax::{self, Conclusion, Declaration, File, text};

pub fn header(runtime: TokenStream, file: &File, mistakes: &mut Mistakes) -> Header {
    let mut header = Header {
        runtime,
        attributes: Vec::new(),
        visibility: syn::Visibility::Inherited,
        name: Ident::new("Unnamed", Span::call_site()),
        generics: Generics::default(),
        parameters: Vec::new(),
    };
    let Some(written) = &file.header else {
        return header;
    };
    header.visibility = written.visibility.clone();
    // With the user's own span, rustc would add advice to one copy of an error, and so show two.
    header.name = written.name.clone();
    header
        .name
        .set_span(Span::call_site().located_at(written.name.span()));
    header.generics = written.generics.clone();
    types::bound_parameters(&mut header.generics, &header.runtime, file, mistakes);
    for attribute in &written.attributes {
        if options::NAMES
            .iter()
            .any(|name| attribute.path().is_ident(name))
        {
            let option = text(attribute.meta.to_token_stream());
            mistakes.on(
                attribute,
                format!("an option is an inner attribute\nhelp: write `#![{option}]`"),
            );
        } else {
            header.attributes.push(attribute.clone());
        }
    }

    let inputs = file
        .declarations
        .iter()
        .filter(|declaration| declaration.is_input);
    let mut fields: SortedMap<String, &str> =
        inputs.map(|input| (key(&input.name), "an input")).collect();
    for parameter in &written.parameters {
        let Some(name) = &parameter.ident else {
            continue;
        };
        match fields.insert(key(name), "another parameter") {
            Some(other) => mistakes.on(name, format!(
                "the parameter `{name}` has the name of {other}, and both are fields of `{}`\nhelp: rename one of them",
                header.name
            )),
            None => header.parameters.push(Field {
                ty: types::of_parameter(&parameter.ty, &header.generics, mistakes),
                ..parameter.clone()
            }),
        }
    }
    header
}

#[derive(Default)]
pub struct Directory {
    relations: SortedMap<String, RelationId>,
    /// Names whose declaration is broken or missing. One error has said so, and their uses add none.
    excused: SortedSet<String>,
    queries: SortedSet<String>,
}

impl Directory {
    pub fn get(&self, name: &Ident) -> Option<RelationId> {
        self.relations.get(&key(name)).copied()
    }

    /// The relation of `atom`. Reports an unknown name or a wrong number of arguments.
    pub fn find(
        &mut self,
        atom: &syntax::Atom,
        is_head: bool,
        program: &Program,
        mistakes: &mut Mistakes,
    ) -> Option<RelationId> {
        let (name, given) = (&atom.name, atom.arguments.len());
        if self.excused.contains(&key(name)) {
            return None;
        }
        let Some(relation) = self.get(name) else {
            mistakes.on(name, self.unknown(atom, is_head));
            return None;
        };
        let columns = &program[relation].columns;
        if columns.len() != given {
            let help = if given < columns.len() && !is_head {
                "\nhelp: write `_` for a column that does not matter"
            } else {
                ""
            };
            let declared: Vec<String> = columns.iter().map(shown).collect();
            mistakes.on(name, format!(
                "`{name}` has {}, but this atom has {}\nnote: it is declared as `{name}({})`{help}",
                counted(columns.len(), "column"),
                counted(given, "argument"),
                declared.join(", ")
            ));
        }
        Some(relation)
    }

    fn unknown(&mut self, atom: &syntax::Atom, is_head: bool) -> String {
        let name = key(&atom.name);
        if self.queries.contains(&name) {
            return format!(
                "`{name}` is a query, which rules cannot use\nhelp: derive its rows into a relation, and let the query read that"
            );
        }
        if let Some(meant) = nearest(&name, self.relations.keys().map(String::as_str)) {
            return format!("unknown relation `{name}`\nhelp: did you mean `{meant}`?");
        }
        // One declaration mends every use.
        self.excused.insert(name);
        let (name, types) = (&atom.name, vec!["Type"; atom.arguments.len()].join(", "));
        if is_head {
            format!(
                "unknown relation `{name}`\nhelp: declare it: `relation {name}({types});`, or `output {name}({types});` to read it after the run"
            )
        } else {
            format!(
                "unknown relation `{name}`\nhelp: declare it: `input {name}({types});`, or `relation {name}({types});` if rules derive it\nhelp: to call a Rust function, write `if {name}(...)`"
            )
        }
    }
}

fn shown(column: &Column) -> String {
    let ty = text(column.ty.to_token_stream());
    column
        .name
        .as_ref()
        .map_or(ty.clone(), |name| format!("{name}: {ty}"))
}

pub fn declare(file: &File, program: &mut Program, mistakes: &mut Mistakes) -> Directory {
    let mut directory = Directory::default();
    for declaration in &file.declarations {
        let name = &declaration.name;
        let relation = relation(declaration, &program.header.generics, mistakes);
        let is_whole = declaration
            .columns
            .as_ref()
            .is_ok_and(|columns| columns.len() == relation.columns.len());
        if let Some(first) = directory.get(name) {
            let first = &mut program.relations[first.0];
            mistakes.on(name, declared_twice(first, &relation));
            first.is_input |= relation.is_input;
            first.is_output |= relation.is_output;
            if first.columns.len() != relation.columns.len() {
                directory.excused.insert(key(name));
            }
            continue;
        }
        if !is_whole {
            directory.excused.insert(key(name));
        }
        directory
            .relations
            .insert(key(name), RelationId(program.relations.len()));
        program.relations.push(relation);
    }
    let doubtful = file.doubtful_names.iter().map(key);
    directory
        .excused
        .extend(doubtful.filter(|name| !directory.relations.contains_key(name)));
    for clause in &file.clauses {
        if let Conclusion::Answer(signature) = &clause.conclusion {
            directory.queries.insert(key(&signature.name));
        }
    }
    directory
}

fn declared_twice(first: &Relation, second: &Relation) -> String {
    let name = &second.name;
    let note = place(first.name.span()).map_or(String::new(), |(file, line, _)| {
        format!("\nnote: the first declaration is at {file}:{line}")
    });
    let help = if first.is_input != second.is_input && first.is_output != second.is_output {
        format!("to make it both, declare it once as `input output {name}(...)`")
    } else {
        "remove or rename one of the two".to_owned()
    };
    format!("the relation `{name}` is declared twice{note}\nhelp: {help}")
}

fn relation(declaration: &Declaration, generics: &Generics, mistakes: &mut Mistakes) -> Relation {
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
    relation.columns = columns(name, written, generics, mistakes);
    if let Some(merge) = merge(written, mistakes) {
        relation.kind = RelationKind::Lattice(merge);
    }
    for attribute in &declaration.attributes {
        if attribute.path().is_ident("doc") {
            relation.attributes.push(attribute.clone());
        } else if !is_flag(attribute, "equivalence") {
            mistakes.on(attribute, "a relation takes only doc comments and `#[equivalence]`\nhelp: `#[min]`, `#[max]` and `#[lattice]` go on the last column, as in `distance(u32, #[min] u32)`");
        } else if let Some(objection) = objection_to_equivalence(&relation) {
            mistakes.on(attribute, objection);
        } else {
            relation.kind = RelationKind::Equivalence;
        }
    }
    relation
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

fn merge(columns: &[syntax::Column], mistakes: &mut Mistakes) -> Option<Merge> {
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
                None => mistakes.on(attribute, "a column takes only `#[min]`, `#[max]` or `#[lattice]`"),
                Some(_) if position + 1 < columns.len() => mistakes.on(attribute, "only the last column can be a lattice; those before it are its key\nhelp: move this column to the end, or merge several values as one tuple"),
                Some(_) if merge.is_some() => mistakes.on(attribute, "a column is merged in one way\nhelp: keep one of `#[min]`, `#[max]` and `#[lattice]`"),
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
    mistakes: &mut Mistakes,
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
        mistakes.add(error);
        return vec![Column { name: None, ty }];
    }
    let mut names = SortedSet::new();
    let column = |column: &syntax::Column| {
        let name = column.name.clone().filter(|name| name != "_");
        if let Some(name) = &name
            && !names.insert(key(name))
        {
            mistakes.on(
                name,
                format!("`{owner}` has two columns named `{name}`\nhelp: rename one of them"),
            );
        }
        let ty = types::of_column(&column.ty, generics, mistakes);
        Column { name, ty }
    };
    written.iter().map(column).collect()
}
