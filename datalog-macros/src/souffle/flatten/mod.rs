//! From clauses to rules: disjunctions are multiplied out, and variables get scopes and types.

mod aggregate;
mod alternatives;
mod argument;
mod grounded;
mod inference;
mod rule;

pub use alternatives::product;
pub use rule::{Expr, Item, ItemKind, Op, Rule, Slot};

use std::collections::HashMap;

use super::ast::{Clause, Kind, Node, Statement};
use super::declarations::Declarations;
use super::fault::Fault;
use super::types::Type;
use alternatives::{Literal, alternatives};
use grounded::{NameSet, name, scan};
use inference::{Demand, Inference};

const OPPOSITES: [(&str, &str); 6] = [
    ("=", "!="),
    ("!=", "="),
    ("<", ">="),
    ("<=", ">"),
    (">", "<="),
    (">=", "<"),
];

pub fn flatten(
    statements: &[Statement],
    declarations: &Declarations<'_>,
    is_wide: bool,
    faults: &mut Vec<Fault>,
) -> Vec<Rule> {
    let mut rules = Vec::new();
    for statement in statements {
        let Statement::Clause(clause) = statement else {
            continue;
        };
        let added = alternatives(&clause.body, true).and_then(|bodies| {
            bodies.iter().try_for_each(|literals| {
                let inference = Inference::new(&declarations.types, is_wide);
                let flattening = Flattening {
                    declarations,
                    inference,
                    results: HashMap::new(),
                };
                flattening
                    .rule(clause, literals)
                    .map(|rule| rules.extend(rule))
            })
        });
        faults.extend(added.err());
    }
    rules
}

struct Flattening<'d> {
    declarations: &'d Declarations<'d>,
    inference: Inference<'d>,
    /// The slot for the result of each aggregate.
    results: HashMap<*const Node, usize>,
}

/// A body, or that of an aggregate.
struct Scope<'s, 'n> {
    literals: &'s [Literal<'n>],
    slots: HashMap<&'n str, usize>,
    /// Those of its variables that are bound around it.
    given: NameSet<'n>,
}

impl<'n> Flattening<'_> {
    fn rule(mut self, clause: &'n Clause, literals: &[Literal<'n>]) -> Result<Option<Rule>, Fault> {
        let Kind::Atom(name) = &clause.head.kind else {
            return Ok(None);
        };
        let relation = *self.declarations.ids.get(name)?;
        let arguments = if clause.is_subsumption {
            &[][..]
        } else {
            &clause.head.children
        };
        let (body, head) = self.scope(literals, arguments, HashMap::new())?;
        let mut atoms = body
            .iter()
            .filter(|it| matches!(it.kind, ItemKind::Atom(_)));
        if !clause.is_subsumption {
            self.declared(
                name,
                &head,
                &self.declarations.relations[relation.0].columns,
            )?;
        } else if atoms
            .nth(1)
            .is_some_and(|it| it.kind != ItemKind::Atom(relation))
        {
            return super::fault::fault(
                name.at,
                format!(
                    "a subsumption compares two rows of one relation\nhelp: write `{}` on both sides of `<=`",
                    name.text
                ),
            );
        }
        let (slots, range) = (self.inference.finish()?, clause.range.clone());
        Ok(Some(Rule {
            relation,
            head,
            body,
            slots,
            is_subsumption: clause.is_subsumption,
            range,
        }))
    }

    /// The items of `literals`, and the `results` that are computed from their variables.
    fn scope(
        &mut self,
        literals: &[Literal<'n>],
        results: &'n [Node],
        slots: HashMap<&'n str, usize>,
    ) -> Result<(Vec<Item>, Vec<Expr>), Fault> {
        let mut scope = Scope {
            literals,
            given: slots.keys().copied().collect(),
            slots,
        };
        let (mut variables, mut aggregates, mut items) = (Vec::new(), Vec::new(), Vec::new());
        for node in results.iter().chain(literals.iter().map(|it| it.node)) {
            scan(node, &mut variables, &mut aggregates);
        }
        for variable in variables {
            let new = || {
                self.inference
                    .add(Some(name(variable).into()), variable.range.start)
            };
            scope.slots.entry(name(variable)).or_insert_with(new);
        }
        for &literal in literals {
            self.literal(literal, &scope, &mut items)?;
        }
        let results = self.arguments(results, &scope, &mut items)?;
        for aggregate in aggregates {
            self.witnesses(aggregate, &scope, &mut items)?;
        }
        Ok((items, results))
    }

    fn literal(
        &mut self,
        Literal { node, holds }: Literal<'n>,
        scope: &Scope<'_, 'n>,
        items: &mut Vec<Item>,
    ) -> Result<(), Fault> {
        let range = Some(node.range.clone());
        let (kind, args) = match &node.kind {
            Kind::Atom(name) => {
                let (relation, args) = (
                    *self.declarations.ids.get(name)?,
                    self.arguments(&node.children, scope, items)?,
                );
                self.declared(
                    name,
                    &args,
                    &self.declarations.relations[relation.0].columns,
                )?;
                (
                    if holds {
                        ItemKind::Atom(relation)
                    } else {
                        ItemKind::Negated(relation)
                    },
                    args,
                )
            }
            Kind::Test(test) => {
                let args = self.arguments(&node.children, scope, items)?;
                (self.test(test, holds, &args, node.range.start)?, args)
            }
            // Nothing can satisfy it.
            _ if holds => (ItemKind::Absent, Vec::new()),
            _ => {
                for literals in alternatives(node, true)? {
                    let mut body = Vec::new();
                    literals
                        .into_iter()
                        .try_for_each(|it| self.literal(it, scope, &mut body))?;
                    items.push(Item::absent(body, range.clone()));
                }
                return Ok(());
            }
        };
        items.push(Item {
            range,
            ..Item::added(kind, args)
        });
        Ok(())
    }

    fn test(
        &mut self,
        test: &'static str,
        holds: bool,
        args: &[Expr],
        at: usize,
    ) -> Result<ItemKind, Fault> {
        self.inference.unite(args[0].slot, args[1].slot, at)?;
        let Some(&(_, opposite)) = OPPOSITES.iter().find(|it| it.0 == test) else {
            self.inference.fix(args[0].slot, Type::Symbol, at)?;
            return Ok(ItemKind::Test(test, holds));
        };
        Ok(match if holds { test } else { opposite } {
            // Soufflé makes two equal variables one.
            "=" if args.iter().all(|it| matches!(it.op, Op::Variable)) => ItemKind::Identity,
            "=" => ItemKind::Equation,
            "!=" => ItemKind::Test("!=", true),
            order => {
                self.inference
                    .demand(args[0].slot, Demand::Operand(test, argument::is_ordered));
                ItemKind::Test(order, true)
            }
        })
    }
}
