//! From flat rules to those of the resolved program, whose arguments are only variables and constants.

mod code;
mod dialect;
mod items;
mod order;

pub use dialect::Dialect;

use std::cell::Cell;
use std::rc::Rc;

use proc_macro2::Span;
use syn::Ident;

use super::fault::{Fault, Text, fault};
use super::flatten::{self, Expr, Item, Op, Slot};
use super::types::Type;
use super::{inline, projections};
use crate::program::{Body, Column, Literal, Rule, Source, VariableId};

/// Of one alternative, with its inline relations written out. Later phases recurse on them.
const MOST_ITEMS: usize = 512;

pub struct Lowered {
    pub rules: Vec<Rule>,
    /// The columns of the relations that follow the declared ones.
    pub projections: Vec<Vec<Column>>,
    /// Whether any rule calls `ord` or `autoinc`.
    pub has_ordinals: bool,
}

pub fn lower(
    dialect: &Dialect<'_>,
    text: &Text,
    rules: Vec<flatten::Rule>,
    faults: &mut Vec<Fault>,
) -> Lowered {
    let (has_ordinals, counters) = (Cell::new(false), Cell::new(0));
    let lower = |rule: &flatten::Rule| {
        let lowering = Lowering {
            dialect,
            text,
            has_ordinals: &has_ordinals,
            counters: &counters,
            span: dialect.call.path.span(),
            at: rule.range.start,
            slots: rule.slots.clone(),
            values: vec![None; rule.slots.len()],
            body: Body::default(),
            enumerated: Vec::new(),
            names_wildcards: rule.is_subsumption,
        };
        lowering.rule(rule)
    };
    let mut rules = inline::expand(
        rules,
        dialect.declarations,
        &|rule| lower(rule).is_ok(),
        faults,
    );
    let projections = projections::add(&mut rules, dialect.declarations.relations.len());
    let projections = projections
        .iter()
        .map(|types| types.iter().map(|&it| dialect.column(None, it)).collect())
        .collect();
    let rules = rules
        .iter()
        .filter_map(|rule| lower(rule).map_err(|it| faults.push(it)).ok());
    Lowered {
        rules: rules.collect(),
        projections,
        has_ordinals: has_ordinals.get(),
    }
}

/// What a variable of the flat rule stands for, once it is bound.
#[derive(Clone)]
enum Value {
    Variable(VariableId),
    Constant(Rc<Expr>),
}

struct Lowering<'l> {
    dialect: &'l Dialect<'l>,
    text: &'l Text,
    has_ordinals: &'l Cell<bool>,
    /// The places that call `autoinc`, so far.
    counters: &'l Cell<u32>,
    span: Span,
    /// Where the rule begins.
    at: usize,
    slots: Vec<Slot>,
    /// By slot.
    values: Vec<Option<Value>>,
    body: Body,
    /// The variables that tell the bindings of the body apart.
    enumerated: Vec<VariableId>,
    /// Whether each `_` of an atom must be one of those.
    names_wildcards: bool,
}

impl Lowering<'_> {
    fn rule(mut self, rule: &flatten::Rule) -> Result<Rule, Fault> {
        if rule.body.iter().map(Item::size).sum::<usize>() > MOST_ITEMS {
            return fault(
                self.at,
                format!(
                    "this rule has more than {MOST_ITEMS} items\nhelp: derive a part of it into a relation of its own"
                ),
            );
        }
        let mut note_counter =
            |expr: &Expr| self.names_wildcards |= matches!(expr.op, Op::BuiltIn("autoinc"));
        rule.head.iter().for_each(|it| it.visit(&mut note_counter));
        rule.body.iter().for_each(|it| it.visit(&mut note_counter));

        let mut literals = self.body(&rule.body, &rule.head)?;
        let dominated = literals
            .iter()
            .find_map(Literal::as_positive)
            .filter(|_| rule.is_subsumption);
        let head = (dominated.cloned())
            .unwrap_or_else(|| self.atom(rule.relation, &rule.head, &mut literals));
        let source = Source {
            outside: self.text.position(self.at),
            is_subsumption: rule.is_subsumption,
            ..Source::added(self.text.excerpt(&rule.range).to_string(), self.span)
        };
        Ok(Rule {
            head,
            body: Body {
                literals,
                ..self.body
            },
            source,
        })
    }

    fn type_of(&self, expr: &Expr) -> Type {
        self.slots[expr.slot].ty
    }

    /// Without the casts that change nothing, and with the constant for a variable that equals one.
    fn resolved<'e>(&'e self, expr: &'e Expr) -> &'e Expr {
        let stored = |it| Some(self.type_of(it)).filter(|it| !it.is_record());
        match (&expr.op, &self.values[expr.slot]) {
            (Op::Cast, _) if stored(expr) == stored(&expr.args[0]) => self.resolved(&expr.args[0]),
            (Op::Variable, Some(Value::Constant(constant))) => constant,
            _ => expr,
        }
    }

    fn has_value(&self, expr: &Expr) -> bool {
        !expr.any(&|it| {
            matches!(it.op, Op::Variable | Op::Wildcard) && self.values[it.slot].is_none()
        })
    }

    fn is_constant(&self, expr: &Expr) -> bool {
        match self.resolved(expr) {
            Expr {
                op: Op::Constant(_),
                ..
            } => true,
            // A variable that stands for a record could double its size at each use.
            Expr {
                op: Op::Record(_),
                args,
                ..
            } => args
                .iter()
                .all(|it| !matches!(it.op, Op::Variable) && self.is_constant(it)),
            _ => false,
        }
    }

    fn variable_of(&self, expr: &Expr) -> Option<VariableId> {
        let expr = self.resolved(expr);
        match (&expr.op, &self.values[expr.slot]) {
            (Op::Variable, Some(Value::Variable(variable))) => Some(*variable),
            _ => None,
        }
    }

    fn add_slot(&mut self, ty: Type) -> usize {
        self.slots.push(Slot {
            name: None,
            ty,
            at: self.at,
        });
        self.values.push(None);
        self.slots.len() - 1
    }

    fn bind(&mut self, slot: usize) -> VariableId {
        let variable = self.body.add_variable();
        self.name(slot, variable);
        variable
    }

    fn alias(&mut self, slot: usize, bound: usize) {
        if let Some(variable) = self.variable_of(&Expr::variable(bound)) {
            self.name(slot, variable);
        }
    }

    /// Proofs and plans show the first name that a variable gets.
    fn name(&mut self, slot: usize, variable: VariableId) {
        let name = &mut self.body.variables[variable.0].name;
        if let (None, Some(written)) = (&name, &self.slots[slot].name) {
            let plain = written.trim_start_matches('?').replace('?', "_");
            let is_valid = plain.starts_with(|it: char| !it.is_ascii_digit());
            *name = Some(Ident::new(
                &if is_valid { plain } else { format!("_{plain}") },
                self.span,
            ));
        }
        self.values[slot] = Some(Value::Variable(variable));
    }
}
