//! Soufflé's body order means nothing, and ours has Rust code wait for what is written before it. This finds one.
//!
//! Atoms keep their order. A test comes as soon as it can, and a value as late as it can. What may fail,
//! such as a division, comes after all that could guard it.

use super::Lowering;
use crate::program::Literal;
use crate::souffle::ast::Constant;
use crate::souffle::fault::{Fault, fault};
use crate::souffle::flatten::{Expr, Item, ItemKind, Op};
use crate::souffle::types::Type;

/// The earliest is placed first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Turn {
    /// It needs no literal.
    Free,
    Early,
    /// It may fail, but an index on the next atom needs it. Soufflé computes it there too.
    Bound,
    Atom,
    Late,
    Guarded,
    /// `autoinc` numbers whole bindings.
    Last,
}

struct Waiting {
    item: Item,
    variables: Vec<usize>,
}

fn is_order(item: &Item) -> bool {
    matches!(item.kind, ItemKind::Test("<" | "<=" | ">" | ">=", _))
}

impl Lowering<'_> {
    /// The literals for `items`, after which the variables of `results` are bound too.
    pub(super) fn body(&mut self, items: &[Item], results: &[Expr]) -> Result<Vec<Literal>, Fault> {
        let wanted = Item::added(ItemKind::Absent, results.to_vec()).variables();
        let waits = |item: Item| Waiting {
            variables: item.variables(),
            item,
        };
        let mut waiting: Vec<Waiting> = items
            .iter()
            .flat_map(|it| self.with_named_bounds(it))
            .map(waits)
            .collect();
        let mut literals = Vec::new();
        while !waiting.is_empty() {
            let turn = |place| Some((self.turn(place, &waiting, &wanted)?, place));
            let (place, more) = if let Some((_, place)) = (0..waiting.len()).filter_map(turn).min()
            {
                (place, self.place(&waiting[place].item, &mut literals)?)
            } else if let Some(equation) = Self::unified(&waiting) {
                equation
            } else {
                let is_result = |own: &Waiting, slot| {
                    matches!(own.item.kind, ItemKind::Aggregate(_) | ItemKind::Range)
                        && own.item.args[0].slot == slot
                };
                let needed =
                    (0..waiting.len()).flat_map(|place| self.shared(place, &waiting, &wanted));
                let needed = needed.filter(|&slot| !waiting.iter().any(|it| is_result(it, slot)));
                return self.ungrounded(
                    wanted.iter().copied().chain(needed),
                    waiting[0].item.range.as_ref().map(|it| it.start),
                );
            };
            waiting.splice(place..=place, more.into_iter().map(waits));
        }
        if results.iter().all(|it| self.has_value(it)) {
            Ok(literals)
        } else {
            self.ungrounded(wanted.into_iter(), None)
        }
    }

    fn ungrounded<T>(
        &self,
        slots: impl Iterator<Item = usize>,
        at: Option<usize>,
    ) -> Result<T, Fault> {
        let mut unbound = slots
            .filter(|&it| self.values[it].is_none())
            .map(|it| &self.slots[it]);
        match unbound.find_map(|it| Some((it.name.as_ref()?, it.at))) {
            Some((name, at)) => fault(
                at,
                format!(
                    "nothing binds the variable `{name}`\nhelp: only a positive atom or an `=` with a known side gives a variable its value"
                ),
            ),
            None => fault(
                at.unwrap_or(self.at),
                "a value is needed here that nothing gives, such as that of a `_`, or of aggregates that wait for each other",
            ),
        }
    }

    /// The variables of the item at `place` that are not its own. In a nested body, those that stand outside it too.
    fn shared(&self, place: usize, waiting: &[Waiting], wanted: &[usize]) -> Vec<usize> {
        let Waiting { item, variables } = &waiting[place];
        let is_nested = matches!(item.kind, ItemKind::Absent | ItemKind::Aggregate(_));
        let is_elsewhere = |slot: &usize| {
            wanted.contains(slot)
                || (waiting.iter().enumerate())
                    .any(|(other, it)| other != place && it.variables.contains(slot))
        };
        let is_generator = matches!(item.kind, ItemKind::Aggregate(_) | ItemKind::Range);
        let inputs = variables.iter().skip(is_generator.into()).copied();
        inputs
            .filter(|it| self.values[*it].is_none() && (!is_nested || is_elsewhere(it)))
            .collect()
    }

    /// `None` where it has to wait.
    fn turn(&self, place: usize, waiting: &[Waiting], wanted: &[usize]) -> Option<Turn> {
        let item = &waiting[place].item;
        let others = || {
            waiting
                .iter()
                .enumerate()
                .filter(move |it| it.0 != place)
                .map(|it| it.1)
        };
        let is_joined = |slot| {
            others()
                .any(|it| matches!(it.item.kind, ItemKind::Atom(_)) && it.variables.contains(&slot))
        };
        let turn = match (item.kind, &item.args[..]) {
            (ItemKind::Atom(_), _) => return Some(Turn::Atom),
            (ItemKind::Equation | ItemKind::Identity, [left, right]) => {
                let [left, right] = [left, right].map(|it| self.resolved(it));
                let (pattern, value) = if self.has_value(right) {
                    (left, right)
                } else {
                    (right, left)
                };
                match (&pattern.op, &value.op) {
                    (Op::Wildcard, _) | (_, Op::Wildcard) | (Op::Record(_), Op::Record(_)) => {
                        return Some(Turn::Free);
                    }
                    _ if !self.has_value(value) => return None,
                    _ if self.has_value(pattern) => Turn::Early,
                    // Equal floats may differ in their bits, so an atom cannot look one up.
                    (Op::Variable, _)
                        if item.kind == ItemKind::Equation
                            && self.type_of(value) == Type::Float
                            && is_joined(pattern.slot) =>
                    {
                        return None;
                    }
                    (Op::Variable, _)
                        if matches!(value.op, Op::Variable) || self.is_constant(value) =>
                    {
                        Turn::Free
                    }
                    (Op::Variable, _)
                        if !others().any(|it| it.variables.contains(&pattern.slot)) =>
                    {
                        Turn::Late
                    }
                    (Op::Variable | Op::Record(_), _) => Turn::Early,
                    (Op::Cast, _) if self.type_of(&pattern.args[0]).is_numeric() => Turn::Early,
                    _ => return None,
                }
            }
            _ if !self.shared(place, waiting, wanted).is_empty() => return None,
            (ItemKind::Test(..) | ItemKind::Range, args)
                if args
                    .iter()
                    .any(|it| it.any(&|it| matches!(it.op, Op::Wildcard))) =>
            {
                return None;
            }
            (ItemKind::Aggregate(_) | ItemKind::Range, [result, ..]) => {
                let aliases = others().filter(|it| {
                    matches!(it.item.kind, ItemKind::Equation | ItemKind::Identity)
                        && it.variables.contains(&result.slot)
                });
                let mut reached = aliases.flat_map(|it| &it.variables).chain([&result.slot]);
                let is_key = reached.any(|&it| self.values[it].is_none() && is_joined(it));
                if is_key && item.kind != ItemKind::Range {
                    Turn::Early
                } else {
                    Turn::Late
                }
            }
            _ => Turn::Early,
        };
        let mut latest = turn;
        item.visit(&mut |expr| latest = latest.max(self.earliest(expr)));
        if latest == Turn::Guarded && self.bounds_next_atom(&waiting[place], waiting) {
            return Some(Turn::Bound);
        }
        Some(latest)
    }

    /// `item`, with a variable of its own for each side of an order that may fail.
    fn with_named_bounds(&mut self, item: &Item) -> Vec<Item> {
        let (mut item, mut items) = (item.clone(), Vec::new());
        for side in 0..item.args.len() {
            if is_order(&item) && self.can_fail(&item.args[side]) {
                let name = Expr::variable(self.add_slot(self.type_of(&item.args[side])));
                let value = std::mem::replace(&mut item.args[side], name.clone());
                items.push(Item::added(ItemKind::Identity, vec![name, value]));
            }
        }
        items.push(item);
        items
    }

    /// Whether `own` binds the last variable that an order lacks, beside those of the next atom.
    fn bounds_next_atom(&self, own: &Waiting, waiting: &[Waiting]) -> bool {
        let Some(atom) = waiting
            .iter()
            .find(|it| matches!(it.item.kind, ItemKind::Atom(_)))
        else {
            return false;
        };
        waiting.iter().filter(|it| is_order(&it.item)).any(|order| {
            let unbound = order
                .variables
                .iter()
                .filter(|&&it| self.values[it].is_none());
            let (inner, outer): (Vec<&usize>, Vec<&usize>) =
                unbound.partition(|it| atom.variables.contains(it));
            !inner.is_empty()
                && !outer.is_empty()
                && outer.iter().all(|it| own.variables.contains(it))
        })
    }

    fn earliest(&self, expr: &Expr) -> Turn {
        let is_safe_divisor = |it| matches!(self.resolved(it).op, Op::Constant(Constant::Integer(value) | Constant::Unsigned(value)) if value != 0);
        match (&expr.op, &expr.args[..]) {
            (Op::BuiltIn("autoinc"), _) => Turn::Last,
            (Op::BuiltIn("/" | "%"), [_, divisor])
                if self.type_of(expr).is_integer() && !is_safe_divisor(divisor) =>
            {
                Turn::Guarded
            }
            (Op::BuiltIn("to_number" | "to_unsigned" | "to_float"), [text])
                if self.type_of(text) == Type::Symbol =>
            {
                Turn::Guarded
            }
            (Op::Cast, [_])
                if !self.type_of(expr).is_numeric() && std::ptr::eq(self.resolved(expr), expr) =>
            {
                Turn::Guarded
            }
            (Op::Functor(_), _) => Turn::Guarded,
            _ => Turn::Free,
        }
    }

    pub(super) fn can_fail(&self, expr: &Expr) -> bool {
        expr.any(&|it| self.earliest(it) != Turn::Free)
    }

    /// Where an unbound variable equals two records, they equal each other. Gives what replaces the second equation.
    fn unified(waiting: &[Waiting]) -> Option<(usize, Vec<Item>)> {
        let definition = |own: &'_ Waiting| match (own.item.kind, &own.item.args[..]) {
            (ItemKind::Equation | ItemKind::Identity, [a, b]) => {
                [(a, b), (b, a)].into_iter().find_map(|(variable, record)| {
                    matches!((&variable.op, &record.op), (Op::Variable, Op::Record(_)))
                        .then(|| (variable.slot, record.clone()))
                })
            }
            _ => None,
        };
        let definitions: Vec<_> = waiting.iter().map(definition).collect();
        definitions.iter().enumerate().find_map(|(place, own)| {
            let (slot, record) = own.as_ref()?;
            let (_, earlier) = definitions[..place]
                .iter()
                .flatten()
                .find(|it| it.0 == *slot)?;
            Some((
                place,
                vec![Item::added(
                    ItemKind::Identity,
                    vec![earlier.clone(), record.clone()],
                )],
            ))
        })
    }
}
