//! The declared types. A subtype or a union counts as the type that its values are stored as.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::rc::Rc;

use super::ast::{Definition, Field, Name, Statement};
use super::fault::{Fault, fault};
use crate::diagnostics::nearest;

const PRIMITIVES: [(&str, Type); 4] = [
    ("number", Type::Number),
    ("unsigned", Type::Unsigned),
    ("float", Type::Float),
    ("symbol", Type::Symbol),
];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Type {
    Number,
    Unsigned,
    Float,
    Symbol,
    /// A record or an algebraic type, by its place among them.
    Composite(usize),
    /// Of a record that meets no declared type.
    Anonymous,
}

impl Type {
    pub fn is_integer(self) -> bool {
        matches!(self, Type::Number | Type::Unsigned)
    }

    pub fn is_numeric(self) -> bool {
        self.is_integer() || self == Type::Float
    }

    pub fn is_record(self) -> bool {
        matches!(self, Type::Composite(_) | Type::Anonymous)
    }
}

pub struct Composite {
    pub name: Rc<str>,
    /// A record has one, with no name.
    pub branches: Vec<(Option<Rc<str>>, Vec<Type>)>,
}

pub struct Types {
    named: Names<Type>,
    /// Each with its type, and its place in that.
    pub branches: Names<(usize, usize)>,
    pub composites: Vec<Composite>,
}

/// The things of one `kind`, by name.
pub struct Names<T> {
    kind: &'static str,
    known: HashMap<Rc<str>, T>,
}

impl<T> Names<T> {
    pub fn new(kind: &'static str) -> Names<T> {
        Names {
            kind,
            known: HashMap::new(),
        }
    }

    pub fn declare(&mut self, name: &Name, value: T) -> Result<(), Fault> {
        match self.known.entry(Rc::clone(&name.text)) {
            Entry::Occupied(_) => fault(
                name.at,
                format!("the {} `{}` is declared twice", self.kind, name.text),
            ),
            Entry::Vacant(entry) => {
                entry.insert(value);
                Ok(())
            }
        }
    }

    pub fn get(&self, name: &Name) -> Result<&T, Fault> {
        self.known.get(&name.text).map_or_else(
            || {
                let mut names: Vec<&str> = self.known.keys().map(|it| &**it).collect();
                names.sort_unstable();
                let help = nearest(&name.text, names)
                    .map_or(String::new(), |it| format!("\nhelp: did you mean `{it}`?"));
                fault(
                    name.at,
                    format!("unknown {} `{}`{help}", self.kind, name.text),
                )
            },
            Ok,
        )
    }
}

impl Types {
    pub fn new(statements: &[Statement], faults: &mut Vec<Fault>) -> Types {
        let mut types = Types {
            named: Names::new("type"),
            branches: Names::new("branch"),
            composites: Vec::new(),
        };
        types
            .named
            .known
            .extend(PRIMITIVES.map(|(name, ty)| (name.into(), ty)));
        let (mut likes, mut composites) = (Vec::new(), Vec::new());
        for statement in statements {
            match statement {
                Statement::Type(name, Definition::Like(others)) => likes.push((name, others)),
                Statement::Type(name, definition) => {
                    faults.extend(
                        types
                            .named
                            .declare(name, Type::Composite(composites.len()))
                            .err(),
                    );
                    composites.push((name, definition));
                }
                _ => {}
            }
        }
        types.add_likes(likes, faults);
        for (number, (name, definition)) in composites.into_iter().enumerate() {
            let mut branches = Vec::new();
            if let Definition::Record(fields) = definition {
                branches.push((None, types.of_fields(fields, faults)));
            } else if let Definition::Algebraic(own) = definition {
                for (place, (branch, fields)) in own.iter().enumerate() {
                    faults.extend(types.branches.declare(branch, (number, place)).err());
                    branches.push((
                        Some(Rc::clone(&branch.text)),
                        types.of_fields(fields, faults),
                    ));
                }
            }
            types.composites.push(Composite {
                name: Rc::clone(&name.text),
                branches,
            });
        }
        types
    }

    /// Each once those that it names are known.
    fn add_likes(&mut self, mut waiting: Vec<(&Name, &Vec<Name>)>, faults: &mut Vec<Fault>) {
        while !waiting.is_empty() {
            let is_known = |name: &Name| self.named.known.contains_key(&name.text);
            let is_declared =
                |name: &Name| is_known(name) || waiting.iter().any(|it| it.0.text == name.text);
            let ready = waiting.iter().position(|it| it.1.iter().all(is_known));
            let next =
                ready.or_else(|| waiting.iter().position(|it| !it.1.iter().all(is_declared)));
            let (name, others) = waiting.remove(next.unwrap_or(0));
            let found: Result<Vec<Type>, Fault> = others.iter().map(|it| self.get(it)).collect();
            let ty = match found {
                _ if next.is_none() => fault(
                    name.at,
                    format!("the type `{}` is defined by itself", name.text),
                ),
                Ok(all) if all.iter().all(|it| *it == all[0]) => Ok(all[0]),
                Ok(_) => fault(
                    name.at,
                    format!(
                        "the members of the union `{}` are not stored as one type",
                        name.text
                    ),
                ),
                Err(unknown) => Err(unknown),
            };
            let ty = ty.map_err(|it| faults.push(it)).unwrap_or(Type::Number);
            faults.extend(self.named.declare(name, ty).err());
        }
    }

    pub fn get(&self, name: &Name) -> Result<Type, Fault> {
        self.named.get(name).copied()
    }

    pub fn of_fields(&self, fields: &[Field], faults: &mut Vec<Fault>) -> Vec<Type> {
        let of_field = |field: &Field| self.get(&field.ty).map_err(|it| faults.push(it));
        fields
            .iter()
            .map(of_field)
            .map(|it| it.unwrap_or(Type::Number))
            .collect()
    }

    /// The branches of an algebraic type that has no fields, in the order in which Soufflé numbers them.
    pub fn enumeration(&self, ty: Type) -> Option<Vec<&str>> {
        let Type::Composite(number) = ty else {
            return None;
        };
        let branches = self.composites[number].branches.iter();
        let mut names: Vec<&str> = branches
            .map(|(name, fields)| name.as_deref().filter(|_| fields.is_empty()))
            .collect::<Option<_>>()?;
        names.sort_unstable();
        Some(names)
    }

    /// For messages.
    pub fn name(&self, ty: Type) -> &str {
        match ty {
            Type::Composite(number) => &self.composites[number].name,
            _ => PRIMITIVES
                .iter()
                .find(|it| it.1 == ty)
                .map_or("record", |it| it.0),
        }
    }
}
