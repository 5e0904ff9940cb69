//! A Soufflé program as it was written.

use std::ops::Range;
use std::rc::Rc;

#[derive(Clone)]
pub struct Name {
    /// With the dots of a qualified one.
    pub text: Rc<str>,
    pub at: usize,
}

#[derive(Clone)]
pub enum Statement {
    Relation(Relation),
    Type(Name, Definition),
    Functor(Functor),
    Clause(Clause),
    Directive(Directive),
    Component(Component),
    /// `.init name = component`.
    Instance(Name, Applied),
    Override(Name),
}

/// `name: ty`.
#[derive(Clone)]
pub struct Field {
    pub name: Name,
    pub ty: Name,
}

#[derive(Clone)]
pub struct Relation {
    pub name: Name,
    pub columns: Vec<Field>,
    pub is_inline: bool,
    pub is_equivalence: bool,
    /// The keys of its `choice-domain`.
    pub choices: Vec<Vec<Name>>,
}

#[derive(Clone)]
pub enum Definition {
    /// A subtype, an alias or a union. Its values are those of these types.
    Like(Vec<Name>),
    Record(Vec<Field>),
    Algebraic(Vec<(Name, Vec<Field>)>),
}

#[derive(Clone)]
pub struct Functor {
    pub name: Name,
    pub parameters: Vec<Name>,
    pub result: Name,
}

/// A fact or a rule with one head.
#[derive(Clone)]
pub struct Clause {
    pub head: Node,
    /// Of a subsumption, it begins with the two atoms.
    pub body: Node,
    pub is_subsumption: bool,
    pub range: Range<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Verb {
    Input,
    Output,
    PrintSize,
    LimitSize,
}

#[derive(Clone)]
pub struct Directive {
    pub verb: Verb,
    pub relation: Name,
    pub options: Vec<(Name, String)>,
}

/// `Name<Argument, ..>`.
#[derive(Clone)]
pub struct Applied {
    pub name: Name,
    pub arguments: Vec<Name>,
}

#[derive(Clone)]
pub struct Component {
    pub head: Applied,
    pub bases: Vec<Applied>,
    pub statements: Vec<Statement>,
}

/// A part of a body, or an argument.
#[derive(Clone)]
pub struct Node {
    pub kind: Kind,
    pub children: Vec<Node>,
    pub range: Range<usize>,
}

#[derive(Clone)]
pub enum Kind {
    /// With no children it is `true`.
    And,
    Or,
    Not,
    Atom(Name),
    /// A comparison, `match` or `contains`.
    Test(&'static str),
    Variable(Rc<str>),
    Wildcard,
    Constant(Constant),
    Record,
    Branch(Name),
    /// `as`, with its type.
    Cast(Name),
    /// An operator or a functor of Soufflé's own. Unary minus is `neg`.
    BuiltIn(&'static str),
    /// `@name`.
    Functor(Name),
    /// Its children are its body and then, but for `count`, its value.
    Aggregate(&'static str),
}

#[derive(Clone)]
pub enum Constant {
    /// Of any numeric type.
    Integer(i128),
    Unsigned(i128),
    Float(Rc<str>),
    Symbol(Rc<str>),
    Nil,
}

impl Node {
    /// Itself and all below it, in written order.
    pub fn visit<'n>(&'n self, each: &mut dyn FnMut(&'n Node)) {
        each(self);
        for child in &self.children {
            child.visit(each);
        }
    }

    pub fn visit_mut(&mut self, each: &mut dyn FnMut(&mut Kind)) {
        each(&mut self.kind);
        for child in &mut self.children {
            child.visit_mut(each);
        }
    }
}
