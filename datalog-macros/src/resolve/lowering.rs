//! Turns the items of one body into literals, and keeps track of its variables.

use proc_macro2::Span;
use syn::spanned::Spanned;
use syn::{BinOp, Expr, Ident, UnOp, parse_quote_spanned};

use super::directory::Directory;
use super::generators;
use super::names::{as_variable, key};
use super::shape::{binders, borrowed};
use super::unbound::Role;
use crate::diagnostics::Diagnostics;
use crate::names::at;
use crate::program::{
    Atom, Body, Literal, LiteralKind, Nested, Program, Variable, VariableId, add_variable,
};
use crate::sorted::{SortedMap, SortedSet};
use crate::syntax::{Clause, Item, ItemKind, as_comparison, bare};

pub struct Lowering<'a> {
    pub clause: &'a Clause,
    pub program: &'a mut Program,
    pub directory: &'a mut Directory,
    pub diagnostics: &'a mut Diagnostics,
    pub variables: Vec<Variable>,
    /// The variables that something binds, in the body at hand or around it.
    pub scope: SortedMap<String, Binding>,
    /// The names reported as unbound. Each is reported once per clause.
    pub unbound: Vec<String>,
    /// Whether the literals lack something because of a mistake, so that more would seem unbound.
    pub is_incomplete: bool,
}

#[derive(Clone, Copy)]
pub struct Binding {
    pub variable: VariableId,
    /// How many places bind it.
    pub binders: usize,
    /// Whether some atom has it as `ref name`.
    pub is_borrowed: bool,
}

impl<'a> Lowering<'a> {
    pub fn new(
        clause: &'a Clause,
        program: &'a mut Program,
        directory: &'a mut Directory,
        diagnostics: &'a mut Diagnostics,
    ) -> Self {
        Lowering {
            clause,
            program,
            directory,
            diagnostics,
            variables: Vec::new(),
            scope: SortedMap::new(),
            unbound: Vec::new(),
            is_incomplete: false,
        }
    }

    /// Starts afresh on one alternative of the clause, and leaves its variables in scope for the head.
    pub fn outermost(&mut self, given: &[&Ident], items: &[&Item]) -> Vec<Literal> {
        self.variables.clear();
        self.scope = SortedMap::new();
        let given: Vec<VariableId> = given.iter().map(|name| self.declare(name)).collect();
        self.declare_all(items);
        let mut literals = Vec::new();
        for item in items {
            self.item(item, &mut literals);
        }
        self.refuse_circles(&literals, &given);
        literals
    }

    /// `literals`, with the variables of the alternative at hand.
    pub fn body(&self, literals: Vec<Literal>, keeps_order: bool, head: Option<&Atom>) -> Body {
        let mut body = Body {
            variables: self.variables.clone(),
            literals,
            keeps_order,
        };
        generators::adapt(self.program, &mut body, head);
        body
    }

    /// Lowers a body inside this one. `inside` also returns the variables that are read beside its literals.
    pub fn nested(
        &mut self,
        inside: impl FnOnce(&mut Self, &mut Vec<Literal>) -> Vec<VariableId>,
    ) -> Nested {
        let (outside, first_own) = (self.scope.clone(), VariableId(self.variables.len()));
        let mut literals = Vec::new();
        let mut group = inside(self, &mut literals);
        self.scope = outside;
        group.extend(
            literals
                .iter()
                .flat_map(|literal| [literal.needs(), literal.binds()].concat()),
        );
        group.retain(|variable| *variable < first_own);
        let group = SortedSet::from_iter(group).into_vec();
        self.refuse_circles(&literals, &group);
        Nested { group, literals }
    }

    pub fn declare_all(&mut self, items: &[&Item]) {
        for name in items.iter().flat_map(|item| binders(item)) {
            self.declare(name);
        }
        for item in items {
            if let ItemKind::Positive(atom) = &item.kind {
                for name in atom.arguments.iter().filter_map(borrowed) {
                    let binding = Binding {
                        is_borrowed: true,
                        ..self.scope[&key(name)]
                    };
                    self.scope.insert(key(name), binding);
                }
            }
        }
    }

    pub fn declare(&mut self, name: &Ident) -> VariableId {
        let variable = VariableId(self.variables.len());
        let binding = self.scope.get_or_insert(
            key(name),
            Binding {
                variable,
                binders: 0,
                is_borrowed: false,
            },
        );
        if binding.binders == 0 {
            self.variables.push(Variable {
                name: Some(name.clone()),
            });
        }
        binding.binders += 1;
        binding.variable
    }

    pub fn add_variable(&mut self) -> VariableId {
        add_variable(&mut self.variables)
    }

    /// The variable called `name`. Reports it if nothing binds it.
    pub fn read(&mut self, name: &Ident, role: Role) -> VariableId {
        if let Some(binding) = self.scope.get(&key(name)) {
            return binding.variable;
        }
        self.report_unbound(name, role);
        self.is_incomplete = true;
        self.add_variable()
    }

    pub fn item(&mut self, item: &Item, literals: &mut Vec<Literal>) {
        let kind = match &item.kind {
            ItemKind::Positive(atom) => return self.positive(atom, Some(item), literals),
            ItemKind::Negative(atom) => self.negative(atom, literals),
            ItemKind::Comparison(comparison) => Some(self.comparison(comparison)),
            ItemKind::Condition(condition) => Some(LiteralKind::Condition(
                self.code(condition, Role::Expression),
            )),
            ItemKind::Let(binder, value) => Some(LiteralKind::Let {
                value: self.code(&through_pointer(value), Role::Expression),
                pattern: self.binder(binder),
            }),
            ItemKind::For(binder, values) => Some(LiteralKind::For {
                values: self.code(values, Role::Expression),
                pattern: self.binder(binder),
            }),
            ItemKind::Aggregate(binder, aggregate) => {
                return self.aggregate(item, binder, aggregate, literals);
            }
            // `alternatives` has multiplied it out, or `choice` has dealt with it.
            ItemKind::Disjunction(_) => None,
        };
        literals.extend(kind.map(|kind| Literal {
            span: blamed(item, &kind),
            kind,
            text: Some(item.text.clone()),
        }));
    }

    fn comparison(&mut self, expr: &Expr) -> LiteralKind {
        if let Some(comparison) = as_comparison(expr) {
            for side in [&comparison.left, &comparison.right] {
                self.refuse_atom_as_value(side);
            }
            let is_equal = matches!(comparison.op, BinOp::Eq(_));
            let role = if is_equal {
                Role::Equality
            } else {
                Role::Comparison
            };
            if let (Some(left), Some(right)) = (
                as_variable(&comparison.left),
                as_variable(&comparison.right),
            ) && (is_equal || matches!(comparison.op, BinOp::Ne(_)))
            {
                return LiteralKind::Equality {
                    left: self.read(left, role),
                    right: self.read(right, role),
                    is_equal,
                };
            }
            return LiteralKind::Condition(self.code(expr, role));
        }
        LiteralKind::Condition(self.code(expr, Role::Comparison))
    }

    fn refuse_atom_as_value(&mut self, side: &Expr) {
        if let Expr::Call(call) = bare(side)
            && let Some(name) = as_variable(&call.func)
            && self.directory.get(name).is_some()
        {
            self.diagnostics.on(call, format!(
                "`{name}` is a relation, and an atom has no value to compare\nhelp: bind a column to a variable and compare that; for a Rust function of this name, put `if` before the comparison"
            ));
        }
    }
}

/// Nothing can move out of an `Arc`, so `*list` is a copy of what `list` points to.
fn through_pointer(value: &Expr) -> Expr {
    fn is_variable_or_pointee(expr: &Expr) -> bool {
        match bare(expr) {
            Expr::Unary(unary) => {
                matches!(unary.op, UnOp::Deref(_)) && is_variable_or_pointee(&unary.expr)
            }
            Expr::Field(field) => is_variable_or_pointee(&field.base),
            other => as_variable(other).is_some(),
        }
    }
    if matches!(bare(value), Expr::Unary(_)) && is_variable_or_pointee(value) {
        parse_quote_spanned!(at(value.span())=> ::core::clone::Clone::clone(&#value))
    } else {
        value.clone()
    }
}

/// Where two variables differ in type, rustc expects that of the left one, so the right one is to blame.
fn blamed(item: &Item, kind: &LiteralKind) -> Span {
    match (&item.kind, kind) {
        (ItemKind::Comparison(expr), LiteralKind::Equality { .. }) => {
            as_comparison(expr).map_or(item.span, |comparison| comparison.right.span())
        }
        _ => item.span,
    }
}
