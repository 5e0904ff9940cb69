//! A rule with no disjunction, whose variables are numbered and typed.

use std::ops::Range;
use std::rc::Rc;

use crate::program::RelationId;
use crate::souffle::ast::Constant;
use crate::souffle::types::Type;

#[derive(Clone)]
pub struct Rule {
    pub relation: RelationId,
    pub head: Vec<Expr>,
    pub body: Vec<Item>,
    /// One for each variable, and for each other argument.
    pub slots: Vec<Slot>,
    pub is_subsumption: bool,
    pub range: Range<usize>,
}

#[derive(Clone)]
pub struct Slot {
    /// Of a variable that the user wrote.
    pub name: Option<Rc<str>>,
    pub ty: Type,
    pub at: usize,
}

#[derive(Clone)]
pub struct Expr {
    pub op: Op,
    pub args: Vec<Expr>,
    pub slot: usize,
}

#[derive(Clone)]
pub enum Op {
    /// The one of its slot.
    Variable,
    Wildcard,
    Constant(Constant),
    /// With its branch, if it is algebraic.
    Record(Option<Rc<str>>),
    Cast,
    BuiltIn(&'static str),
    Functor(Rc<str>),
}

#[derive(Clone)]
pub struct Item {
    pub kind: ItemKind,
    pub args: Vec<Expr>,
    pub body: Vec<Item>,
    /// Where the user wrote it.
    pub range: Option<Range<usize>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ItemKind {
    Atom(RelationId),
    Negated(RelationId),
    /// It binds either side, or else compares them.
    Equation,
    /// The same, between an argument and its place. Two floats must then have the same bits.
    Identity,
    /// Any other comparison, `match` or `contains`, and whether it must hold.
    Test(&'static str, bool),
    /// Its body has no binding. With an empty one it is `false`.
    Absent,
    /// Its arguments are its result, and then its value.
    Aggregate(&'static str),
    /// Its arguments are its result, and then those of `range`.
    Range,
}

impl Expr {
    pub fn variable(slot: usize) -> Expr {
        Expr {
            op: Op::Variable,
            args: Vec::new(),
            slot,
        }
    }

    pub fn visit<'e>(&'e self, each: &mut dyn FnMut(&'e Expr)) {
        each(self);
        for arg in &self.args {
            arg.visit(each);
        }
    }

    pub fn any(&self, test: &dyn Fn(&Expr) -> bool) -> bool {
        test(self) || self.args.iter().any(|it| it.any(test))
    }

    pub fn shift(&mut self, slots: usize) {
        self.slot += slots;
        for arg in &mut self.args {
            arg.shift(slots);
        }
    }
}

impl Item {
    pub fn added(kind: ItemKind, args: Vec<Expr>) -> Item {
        Item {
            kind,
            args,
            body: Vec::new(),
            range: None,
        }
    }

    pub fn absent(body: Vec<Item>, range: Option<Range<usize>>) -> Item {
        Item {
            kind: ItemKind::Absent,
            args: Vec::new(),
            body,
            range,
        }
    }

    /// Every expression in it, those of its body too.
    pub fn visit<'e>(&'e self, each: &mut dyn FnMut(&'e Expr)) {
        for arg in &self.args {
            arg.visit(each);
        }
        for item in &self.body {
            item.visit(each);
        }
    }

    /// With repeats.
    pub fn variables(&self) -> Vec<usize> {
        let mut found = Vec::new();
        self.visit(&mut |it| found.extend(matches!(it.op, Op::Variable).then_some(it.slot)));
        found
    }

    pub fn shift(&mut self, slots: usize) {
        for arg in &mut self.args {
            arg.shift(slots);
        }
        for item in &mut self.body {
            item.shift(slots);
        }
    }

    pub fn size(&self) -> usize {
        1 + self.body.iter().map(Item::size).sum::<usize>()
    }
}
