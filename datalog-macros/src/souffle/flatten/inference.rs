//! The types of one rule's arguments, by unification.

use std::rc::Rc;

use super::rule::Slot;
use crate::souffle::ast::Constant;
use crate::souffle::fault::{Fault, fault};
use crate::souffle::types::{Type, Types};

#[derive(Clone)]
enum Known {
    Nothing,
    SameAs(usize),
    Is(Type),
    /// A record with these slots, whose type has not been met yet.
    Fields(Vec<usize>),
}

/// What a type must be, once it is known.
#[derive(Clone)]
pub enum Demand {
    /// That of this constant.
    Constant(Constant),
    /// One that an operator takes.
    Operand(&'static str, fn(Type) -> bool),
}

pub struct Inference<'t> {
    types: &'t Types,
    is_wide: bool,
    slots: Vec<Slot>,
    known: Vec<Known>,
    demands: Vec<(usize, Demand)>,
    /// The operand of each cast, and its type. That decides where nothing else does.
    casts: Vec<(usize, Type)>,
}

impl<'t> Inference<'t> {
    pub fn new(types: &'t Types, is_wide: bool) -> Inference<'t> {
        Inference {
            types,
            is_wide,
            slots: Vec::new(),
            known: Vec::new(),
            demands: Vec::new(),
            casts: Vec::new(),
        }
    }

    pub fn add(&mut self, name: Option<Rc<str>>, at: usize) -> usize {
        self.slots.push(Slot {
            name,
            ty: Type::Number,
            at,
        });
        self.known.push(Known::Nothing);
        self.slots.len() - 1
    }

    pub fn len(&self) -> usize {
        self.slots.len()
    }

    pub fn record(&mut self, slot: usize, fields: Vec<usize>) {
        self.known[slot] = Known::Fields(fields);
    }

    pub fn demand(&mut self, slot: usize, demand: Demand) {
        self.demands.push((slot, demand));
    }

    pub fn cast(&mut self, operand: usize, ty: Type) {
        self.casts.push((operand, ty));
    }

    fn root(&self, mut slot: usize) -> usize {
        while let Known::SameAs(other) = self.known[slot] {
            slot = other;
        }
        slot
    }

    pub fn fix(&mut self, slot: usize, ty: Type, at: usize) -> Result<(), Fault> {
        self.meet(slot, Known::Is(ty), at)
    }

    pub fn unite(&mut self, slot: usize, other: usize, at: usize) -> Result<(), Fault> {
        let (root, other) = (self.root(slot), self.root(other));
        if root == other {
            return Ok(());
        }
        let known = std::mem::replace(&mut self.known[other], Known::SameAs(root));
        self.meet(slot, known, at)
    }

    fn meet(&mut self, slot: usize, other: Known, at: usize) -> Result<(), Fault> {
        let root = self.root(slot);
        let pair = (self.known[root].clone(), other);
        match &pair {
            (_, Known::Nothing) => return Ok(()),
            (Known::Is(own), Known::Is(other)) if own == other => return Ok(()),
            (Known::Nothing, other) => {
                self.known[root] = other.clone();
                return Ok(());
            }
            (Known::Fields(own), Known::Fields(other)) if own.len() == other.len() => {
                return own
                    .iter()
                    .zip(other)
                    .try_for_each(|(&a, &b)| self.unite(a, b, at));
            }
            (Known::Fields(fields), Known::Is(Type::Composite(number)))
            | (Known::Is(Type::Composite(number)), Known::Fields(fields)) => {
                if let [(None, types)] = &self.types.composites[*number].branches[..]
                    && types.len() == fields.len()
                {
                    self.known[root] = Known::Is(Type::Composite(*number));
                    return fields
                        .iter()
                        .zip(types)
                        .try_for_each(|(&it, &ty)| self.fix(it, ty, at));
                }
            }
            _ => {}
        }
        let [own, other] = [pair.0, pair.1].map(|known| match known {
            Known::Is(ty) => format!("`{}`", self.types.name(ty)),
            Known::Fields(fields) => format!(
                "a record of {}",
                crate::diagnostics::counted(fields.len(), "field")
            ),
            Known::Nothing | Known::SameAs(_) => String::new(),
        });
        let subject = self.slots[slot]
            .name
            .as_ref()
            .map_or("an argument".to_owned(), |it| format!("`{it}`"));
        fault(
            at,
            format!("{subject} has two types here: {own} and {other}"),
        )
    }

    fn fits(&self, constant: &Constant, ty: Type) -> bool {
        let bits = if self.is_wide { 64 } else { 32 };
        match (constant, ty) {
            (Constant::Integer(value), Type::Number) => {
                (-1 << (bits - 1)..1 << (bits - 1)).contains(value)
            }
            (Constant::Integer(value) | Constant::Unsigned(value), Type::Unsigned) => {
                (0..1 << bits).contains(value)
            }
            (Constant::Nil, Type::Composite(number)) => {
                matches!(self.types.composites[number].branches[..], [(None, _)])
            }
            (Constant::Integer(_) | Constant::Float(_), Type::Float)
            | (Constant::Symbol(_), Type::Symbol)
            | (Constant::Nil, Type::Anonymous) => true,
            _ => false,
        }
    }

    /// What is still open is a `number`, unless a cast or a constant says otherwise.
    pub fn finish(mut self) -> Result<Vec<Slot>, Fault> {
        let demands = std::mem::take(&mut self.demands);
        let constants = || {
            demands.iter().filter_map(|(slot, demand)| match demand {
                Demand::Constant(constant) => Some((*slot, constant)),
                Demand::Operand(..) => None,
            })
        };
        let mut defaults = std::mem::take(&mut self.casts);
        defaults.retain(|&(slot, ty)| {
            constants().all(|(own, it)| self.root(own) != self.root(slot) || self.fits(it, ty))
        });
        for (slot, constant) in constants().filter(|it| !self.fits(it.1, Type::Number)) {
            let fitting = [Type::Unsigned, Type::Anonymous]
                .into_iter()
                .find(|&it| self.fits(constant, it));
            defaults.extend(fitting.map(|ty| (slot, ty)));
        }
        for (slot, ty) in defaults {
            if let Known::Nothing | Known::Fields(_) = self.known[self.root(slot)]
                && (ty != Type::Anonymous || matches!(self.known[self.root(slot)], Known::Nothing))
            {
                self.fix(slot, ty, self.slots[slot].at)?;
            }
        }
        for slot in 0..self.slots.len() {
            self.slots[slot].ty = match self.known[self.root(slot)] {
                Known::Is(ty) => ty,
                Known::Fields(_) => Type::Anonymous,
                Known::Nothing | Known::SameAs(_) => Type::Number,
            };
        }
        for (slot, demand) in &demands {
            let Slot { ty, at, .. } = self.slots[*slot];
            let name = self.types.name(ty);
            match demand {
                Demand::Constant(Constant::Integer(value) | Constant::Unsigned(value))
                    if ty.is_integer() && !self.fits(&Constant::Integer(*value), ty) =>
                {
                    let help = if self.is_wide {
                        ""
                    } else {
                        "\nhelp: `#![word_size(64)]` gives numbers 64 bits"
                    };
                    return fault(at, format!("{value} is out of range for `{name}`{help}"));
                }
                Demand::Constant(constant) if !self.fits(constant, ty) => {
                    return fault(at, format!("this constant is no `{name}`"));
                }
                Demand::Operand(operator, takes) if !takes(ty) => {
                    return fault(at, format!("`{operator}` cannot take a `{name}`"));
                }
                _ => {}
            }
        }
        Ok(self.slots)
    }
}
