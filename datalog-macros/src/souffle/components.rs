//! Replaces each `.init` by the contents of its component, under qualified names.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use super::ast::{Applied, Component, Definition, Kind, Name, Statement};
use super::fault::{Fault, fault};
use crate::diagnostics::counted;

const DEEPEST: usize = 64;
/// Lookups of components and copies of their statements, in one program.
const MOST_WORK: usize = 200_000;

/// From the parameters of components to their arguments.
type Binding = HashMap<Rc<str>, Rc<str>>;

/// A component, with those that it is written in. The outermost is the program.
struct Scope<'s> {
    statements: &'s [Statement],
    component: Option<&'s Component>,
    outer: Option<Rc<Scope<'s>>>,
}

/// What a name can stand for. Branches count as types.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Space {
    Relation,
    Type,
}

/// Leaves no component, instance or override.
pub fn instantiate(statements: &[Statement], faults: &mut Vec<Fault>) -> Vec<Statement> {
    let scope = Rc::new(Scope {
        statements,
        component: None,
        outer: None,
    });
    let mut flat = Vec::new();
    if faults.is_empty() {
        faults.extend(
            Expansion::default()
                .contents(&scope, &Binding::new(), &[], 0, &mut flat)
                .err(),
        );
    }
    flat
}

#[derive(Default)]
struct Expansion {
    work: usize,
}

impl Expansion {
    fn spend(&mut self, work: usize, name: &Name, depth: usize) -> Result<(), Fault> {
        self.work += work;
        if depth > DEEPEST {
            return fault(
                name.at,
                format!(
                    "the component `{}` contains or inherits from itself, or components nest more than {DEEPEST} deep",
                    name.text
                ),
            );
        } else if self.work > MOST_WORK {
            return fault(
                name.at,
                format!(
                    "with `{}`, components grow to more than {MOST_WORK} statements",
                    name.text
                ),
            );
        }
        Ok(())
    }

    /// It may be written in `scope`, in a base of that, or further out.
    fn find<'s>(
        &mut self,
        name: &Name,
        scope: Option<&Rc<Scope<'s>>>,
        binding: &Binding,
        depth: usize,
    ) -> Result<Option<Rc<Scope<'s>>>, Fault> {
        for scope in std::iter::successors(scope, |it| it.outer.as_ref()) {
            if let Some(found) = self.find_member(name, scope, binding, depth)? {
                return Ok(Some(found));
            }
        }
        Ok(None)
    }

    fn find_member<'s>(
        &mut self,
        name: &Name,
        scope: &Rc<Scope<'s>>,
        binding: &Binding,
        depth: usize,
    ) -> Result<Option<Rc<Scope<'s>>>, Fault> {
        self.spend(1, name, depth)?;
        let wanted = binding.get(&name.text).unwrap_or(&name.text);
        for statement in scope.statements {
            if let Statement::Component(own) = statement
                && own.head.name.text == *wanted
            {
                return Ok(Some(Rc::new(Scope {
                    statements: &own.statements,
                    component: Some(own),
                    outer: Some(Rc::clone(scope)),
                })));
            }
        }
        for base in scope.component.iter().flat_map(|it| &it.bases) {
            if let Some(base) = self.find(&base.name, scope.outer.as_ref(), binding, depth + 1)?
                && let Some(found) = self.find_member(name, &base, binding, depth + 1)?
            {
                return Ok(Some(found));
            }
        }
        Ok(None)
    }

    /// The component that `applied` names, with its parameters bound.
    fn apply<'s>(
        &mut self,
        applied: &Applied,
        scope: Option<&Rc<Scope<'s>>>,
        binding: &Binding,
        depth: usize,
    ) -> Result<(Rc<Scope<'s>>, Binding), Fault> {
        let Applied { name, arguments } = applied;
        let bound = |name: &Name| Rc::clone(binding.get(&name.text).unwrap_or(&name.text));
        let Some(found) = self.find(name, scope, binding, depth)? else {
            return fault(name.at, format!("unknown component `{}`", bound(name)));
        };
        self.spend(found.statements.len() * (depth + 1), name, depth)?;
        let parameters = found.component.map_or(&[][..], |it| &it.head.arguments);
        if parameters.len() != arguments.len() {
            return fault(
                name.at,
                format!(
                    "`{}` takes {}, but has {} here",
                    name.text,
                    counted(parameters.len(), "argument"),
                    arguments.len()
                ),
            );
        }
        let mut inner = binding.clone();
        inner.extend(
            parameters
                .iter()
                .map(|it| Rc::clone(&it.text))
                .zip(arguments.iter().map(bound)),
        );
        Ok((found, inner))
    }

    /// Adds those of `scope` and of its bases, but for the rules of `overridden` relations.
    fn contents(
        &mut self,
        scope: &Rc<Scope<'_>>,
        binding: &Binding,
        overridden: &[&Name],
        depth: usize,
        flat: &mut Vec<Statement>,
    ) -> Result<(), Fault> {
        let mut for_bases = overridden.to_vec();
        for statement in scope.statements {
            if let Statement::Override(name) = statement {
                for_bases.push(name);
            }
        }
        let inherited = flat.len();
        for base in scope.component.iter().flat_map(|it| &it.bases) {
            let (base, binding) = self.apply(base, scope.outer.as_ref(), binding, depth)?;
            self.contents(&base, &binding, &for_bases, depth + 1, flat)?;
        }
        for name in &for_bases[overridden.len()..] {
            if !flat[inherited..]
                .iter()
                .any(|it| matches!(it, Statement::Relation(own) if own.name.text == name.text))
            {
                return fault(
                    name.at,
                    format!("no base of this component declares `{}`", name.text),
                );
            }
        }
        for statement in scope.statements {
            match statement {
                Statement::Component(_) | Statement::Override(_) => {}
                Statement::Clause(clause) if matches!(&clause.head.kind, Kind::Atom(head) if overridden.iter().any(|it| it.text == head.text)) =>
                    {}
                Statement::Instance(name, applied) => {
                    let (component, binding) = self.apply(applied, Some(scope), binding, depth)?;
                    let mut own = Vec::new();
                    self.contents(&component, &binding, &[], depth + 1, &mut own)?;
                    qualify(&mut own, &name.text);
                    flat.extend(own);
                }
                other => {
                    let mut own = other.clone();
                    for_each_name(&mut own, &mut |space, name| {
                        if let (Space::Type, Some(argument)) = (space, binding.get(&name.text)) {
                            name.text = Rc::clone(argument);
                        }
                    });
                    flat.push(own);
                }
            }
        }
        Ok(())
    }
}

/// Puts `instance.` before each name that `statements` declare.
fn qualify(statements: &mut [Statement], instance: &str) {
    let mut declared = HashSet::new();
    for statement in &*statements {
        match statement {
            Statement::Relation(own) => {
                declared.extend([(Space::Relation, Rc::clone(&own.name.text))]);
            }
            Statement::Type(name, definition) => {
                let branches = if let Definition::Algebraic(all) = definition {
                    &all[..]
                } else {
                    &[]
                };
                let names = branches.iter().map(|it| &it.0).chain([name]);
                declared.extend(names.map(|it| (Space::Type, Rc::clone(&it.text))));
            }
            _ => {}
        }
    }
    for statement in statements {
        for_each_name(statement, &mut |space, name| {
            if declared.contains(&(space, Rc::clone(&name.text))) {
                name.text = format!("{instance}.{}", name.text).into();
            }
        });
    }
}

fn for_each_name(statement: &mut Statement, each: &mut dyn FnMut(Space, &mut Name)) {
    let mut types: Vec<&mut Name> = Vec::new();
    match statement {
        Statement::Relation(own) => {
            each(Space::Relation, &mut own.name);
            types.extend(own.columns.iter_mut().map(|it| &mut it.ty));
        }
        Statement::Type(name, definition) => {
            types.push(name);
            match definition {
                Definition::Like(others) => types.extend(others),
                Definition::Record(fields) => types.extend(fields.iter_mut().map(|it| &mut it.ty)),
                Definition::Algebraic(branches) => {
                    for (branch, fields) in branches {
                        types.extend(fields.iter_mut().map(|it| &mut it.ty).chain([branch]));
                    }
                }
            }
        }
        Statement::Clause(clause) => {
            for part in [&mut clause.head, &mut clause.body] {
                part.visit_mut(&mut |kind| match kind {
                    Kind::Atom(name) => each(Space::Relation, name),
                    Kind::Branch(name) | Kind::Cast(name) => each(Space::Type, name),
                    _ => {}
                });
            }
        }
        Statement::Directive(own) => each(Space::Relation, &mut own.relation),
        Statement::Functor(_)
        | Statement::Component(_)
        | Statement::Instance(..)
        | Statement::Override(_) => {}
    }
    for name in types {
        each(Space::Type, name);
    }
}
