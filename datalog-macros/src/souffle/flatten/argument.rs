//! Arguments. An aggregate or a `range` among them becomes an item, and leaves a variable.

use std::rc::Rc;

use super::inference::Demand;
use super::rule::{Expr, Item, ItemKind, Op};
use super::{Flattening, Scope};
use crate::diagnostics::counted;
use crate::souffle::ast::{Constant, Kind, Name, Node};
use crate::souffle::fault::{Fault, fault};
use crate::souffle::types::Type;

pub fn is_ordered(ty: Type) -> bool {
    !ty.is_record()
}

/// The types of a functor's arguments and result.
enum Signature {
    /// All one, of those that pass the test.
    Alike(fn(Type) -> bool),
    /// From any one argument that passes.
    Converts(fn(Type) -> bool, Type),
    /// The last parameter repeats.
    Fixed(&'static [Type], Type),
}

/// With how many arguments it takes.
fn signature(name: &str) -> (Signature, std::ops::RangeInclusive<usize>) {
    use Type::{Float, Number, Symbol, Unsigned};
    match name {
        "+" | "min" | "max" => (Signature::Alike(is_ordered), 2..=usize::MAX),
        "-" | "*" | "/" | "^" | "neg" => (Signature::Alike(Type::is_numeric), 1..=2),
        "range" => (Signature::Alike(Type::is_numeric), 2..=3),
        "autoinc" => (Signature::Alike(Type::is_integer), 0..=0),
        "ord" => (Signature::Converts(|_| true, Number), 1..=1),
        "to_number" => (Signature::Converts(is_ordered, Number), 1..=1),
        "to_unsigned" => (Signature::Converts(is_ordered, Unsigned), 1..=1),
        "to_float" => (Signature::Converts(is_ordered, Float), 1..=1),
        "to_string" => (Signature::Converts(is_ordered, Symbol), 1..=1),
        "cat" => (Signature::Fixed(&[Symbol], Symbol), 1..=usize::MAX),
        "strlen" => (Signature::Fixed(&[Symbol], Number), 1..=1),
        "substr" => (Signature::Fixed(&[Symbol, Number], Symbol), 3..=3),
        _ => (Signature::Alike(Type::is_integer), 1..=2),
    }
}

impl<'n> Flattening<'_> {
    pub(super) fn arguments(
        &mut self,
        nodes: &'n [Node],
        scope: &Scope<'_, 'n>,
        items: &mut Vec<Item>,
    ) -> Result<Vec<Expr>, Fault> {
        nodes
            .iter()
            .map(|it| self.argument(it, scope, items))
            .collect()
    }

    /// Gives `args` the declared `types` of `owner`.
    pub(super) fn declared(
        &mut self,
        owner: &Name,
        args: &[Expr],
        types: &[Type],
    ) -> Result<(), Fault> {
        if args.len() != types.len() {
            return fault(
                owner.at,
                format!(
                    "`{}` takes {}, but has {} here",
                    owner.text,
                    counted(types.len(), "argument"),
                    args.len()
                ),
            );
        }
        args.iter()
            .zip(types)
            .try_for_each(|(arg, &ty)| self.inference.fix(arg.slot, ty, owner.at))
    }

    pub(super) fn argument(
        &mut self,
        node: &'n Node,
        scope: &Scope<'_, 'n>,
        items: &mut Vec<Item>,
    ) -> Result<Expr, Fault> {
        let (at, declarations) = (node.range.start, self.declarations);
        if let Kind::Variable(name) = &node.kind {
            return Ok(Expr::variable(scope.slots[&**name]));
        } else if let Kind::Aggregate(function) = node.kind {
            return self.aggregate(node, function, scope, items);
        }
        let (mut args, slot) = (
            self.arguments(&node.children, scope, items)?,
            self.inference.add(None, at),
        );
        let (op, ty) = match &node.kind {
            Kind::Constant(constant) => {
                self.inference
                    .demand(slot, Demand::Constant(constant.clone()));
                let ty = match constant {
                    Constant::Unsigned(_) => Some(Type::Unsigned),
                    Constant::Float(_) => Some(Type::Float),
                    Constant::Symbol(_) => Some(Type::Symbol),
                    Constant::Integer(_) | Constant::Nil => None,
                };
                (Op::Constant(constant.clone()), ty)
            }
            Kind::Record if args.len() > crate::limits::COLUMNS => {
                return fault(
                    at,
                    format!("a record has at most {} fields", crate::limits::COLUMNS),
                );
            }
            Kind::Record => {
                self.inference
                    .record(slot, args.iter().map(|it| it.slot).collect());
                (Op::Record(None), None)
            }
            Kind::Branch(name) => {
                let (number, place) = *declarations.types.branches.get(name)?;
                self.declared(
                    name,
                    &args,
                    &declarations.types.composites[number].branches[place].1,
                )?;
                (
                    Op::Record(Some(Rc::clone(&name.text))),
                    Some(Type::Composite(number)),
                )
            }
            Kind::Cast(name) => {
                let ty = declarations.types.get(name)?;
                self.inference.cast(args[0].slot, ty);
                (Op::Cast, Some(ty))
            }
            Kind::Functor(name) => {
                let functor = declarations.functors.get(name)?;
                self.declared(name, &args, &functor.parameters)?;
                (Op::Functor(Rc::clone(&name.text)), Some(functor.result))
            }
            Kind::BuiltIn(name) => (Op::BuiltIn(name), self.built_in(name, &args, slot, at)?),
            _ => (Op::Wildcard, None),
        };
        ty.map_or(Ok(()), |ty| self.inference.fix(slot, ty, at))?;
        if let Op::BuiltIn("range") = op {
            args.insert(0, Expr::variable(slot));
            items.push(Item {
                range: Some(node.range.clone()),
                ..Item::added(ItemKind::Range, args)
            });
            return Ok(Expr::variable(slot));
        }
        Ok(Expr { op, args, slot })
    }

    /// Gives the type of its result, where that is fixed.
    fn built_in(
        &mut self,
        name: &'static str,
        args: &[Expr],
        slot: usize,
        at: usize,
    ) -> Result<Option<Type>, Fault> {
        let (signature, count) = signature(name);
        if !count.contains(&args.len()) {
            return fault(
                at,
                format!("`{name}` cannot take {}", counted(args.len(), "argument")),
            );
        }
        match signature {
            Signature::Alike(takes) => {
                self.inference.demand(slot, Demand::Operand(name, takes));
                args.iter()
                    .try_for_each(|it| self.inference.unite(it.slot, slot, at))
                    .map(|()| None)
            }
            Signature::Converts(takes, result) => {
                self.inference
                    .demand(args[0].slot, Demand::Operand(name, takes));
                Ok(Some(result))
            }
            Signature::Fixed(parameters, result) => {
                for (place, arg) in args.iter().enumerate() {
                    self.inference.fix(
                        arg.slot,
                        parameters[place.min(parameters.len() - 1)],
                        at,
                    )?;
                }
                Ok(Some(result))
            }
        }
    }
}
