//! Finds a relation by its name.

use quote::ToTokens;
use syn::Ident;

use super::declarations::{choice_keys, is_inline, relation};
use super::names::key;
use crate::diagnostics::{Diagnostics, counted, nearest, place};
use crate::program::{Choice, Column, Program, Relation, RelationId};
use crate::sorted::{SortedMap, SortedSet};
use crate::syntax::{self, Conclusion, File, text};

#[derive(Default)]
pub struct Directory {
    relations: SortedMap<String, RelationId>,
    /// Names whose declaration is broken or missing. One error has said so, and their uses add none.
    excused: SortedSet<String>,
    queries: SortedSet<String>,
    pub inline: SortedSet<RelationId>,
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
        diagnostics: &mut Diagnostics,
    ) -> Option<RelationId> {
        let (name, given) = (&atom.name, atom.arguments.len());
        if self.excused.contains(&key(name)) {
            return None;
        }
        let Some(relation) = self.get(name) else {
            diagnostics.on(name, self.unknown(atom, is_head));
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
            diagnostics.on(name, format!(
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
        // One declaration fixes every use.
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

/// Adds the declared relations to `program`.
pub fn declare(file: &File, program: &mut Program, diagnostics: &mut Diagnostics) -> Directory {
    let mut directory = Directory::default();
    let (defaults, own): (Vec<_>, Vec<_>) = file.declarations.iter().partition(|it| it.is_default);
    for declaration in own.into_iter().chain(defaults) {
        let name = &declaration.name;
        if declaration.is_default && directory.get(name).is_some() {
            continue;
        }
        let relation = relation(declaration, &program.header.generics, diagnostics);
        let is_whole = declaration
            .columns
            .as_ref()
            .is_ok_and(|columns| columns.len() == relation.columns.len());
        if let Some(first) = directory.get(name) {
            let first = &mut program.relations[first.0];
            diagnostics.on(name, declared_twice(first, &relation));
            first.is_input |= relation.is_input;
            first.is_output |= relation.is_output;
            if first.columns.len() != relation.columns.len() {
                directory.excused.insert(key(name));
            }
            continue;
        }
        if is_whole {
            let keys = choice_keys(declaration, &relation.columns, diagnostics);
            let relation = RelationId(program.relations.len());
            (program.choices).extend((!keys.is_empty()).then_some(Choice {
                relation,
                keys,
                limit: None,
                is_by_arrival: false,
            }));
        } else {
            directory.excused.insert(key(name));
        }
        directory
            .relations
            .insert(key(name), RelationId(program.relations.len()));
        (directory.inline)
            .extend(is_inline(declaration).then_some(RelationId(program.relations.len())));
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
