//! A random program, in the form that it is written in.

use std::collections::BTreeSet;

use crate::functions::Function;
use crate::types::Type;
use crate::value::{Constructor, Value};

/// A position in [`Program::relations`]. Relation 3 is printed `r3`.
pub type RelationId = usize;

/// Local to a rule. Variable 3 is printed `v3`.
pub type Variable = usize;

#[derive(Clone, Debug, Default)]
pub struct Program {
    pub relations: Vec<Relation>,
    /// Facts and constraints too.
    pub rules: Vec<Rule>,
    /// What follows `minimize`.
    pub objective: Option<Aggregate>,
    /// Whether the struct has the parameter `limit: u32`.
    pub has_limit: bool,
    /// With a seed, the printer deals the declarations and rules among the program and two sets
    /// of shared rules.
    pub sharing: Option<u64>,
    /// Whether the rules are shared ones, which know each relation by another name.
    pub is_renamed: bool,
    /// Whether it is printed as a `.dl` file.
    pub is_souffle: bool,
    /// Printed as they are before the struct, such as `#![explain]`.
    pub options: Vec<String>,
    /// Printed as they are after the rules, such as queries.
    pub extra_items: Vec<String>,
}

#[derive(Clone, Debug, Default)]
#[allow(clippy::struct_excessive_bools)]
pub struct Relation {
    pub columns: Vec<Type>,
    pub kind: Kind,
    pub is_input: bool,
    pub is_output: bool,
    /// It gets only a few input rows, because it stands in cross products.
    pub is_small: bool,
    pub is_inline: bool,
    pub gate: Option<Gate>,
}

#[derive(Clone, Debug)]
pub enum Gate {
    /// The columns of each `#[choice]`.
    Choice(Vec<Vec<usize>>),
    /// The heads of each are its two sides.
    Subsumption(Vec<Rule>),
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Kind {
    #[default]
    Plain,
    Lattice(Merge),
    Equivalence,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Merge {
    Min,
    Max,
    /// The union of sets.
    Join,
    /// Their intersection. The column is printed as an `Intersection`, which only rules can read.
    Meet,
}

/// A fact has no body, and a constraint has no head.
#[derive(Clone, Debug, Default)]
pub struct Rule {
    pub heads: Vec<Atom>,
    pub body: Vec<Literal>,
    pub keeps_order: bool,
    /// Printed as they are. Only `#[guess]` changes what the rule means.
    pub attributes: Vec<&'static str>,
}

#[derive(Clone, Debug)]
pub struct Atom {
    pub relation: RelationId,
    pub terms: Vec<Term>,
}

/// An expression or a pattern.
#[derive(Clone, Debug)]
pub enum Term {
    Variable(Variable),
    Wildcard,
    Constant(Value),
    /// `self.limit`.
    Limit,
    Built(Constructor, Vec<Term>),
    Call(&'static Function, Vec<Term>),
}

#[derive(Clone, Debug)]
pub enum Literal {
    Positive(Atom),
    Negative(Atom),
    Compare(Term, Comparison, Term),
    If(Term),
    /// A pattern and a value.
    Let(Term, Term),
    /// A pattern and a list.
    For(Term, Term),
    /// A disjunction.
    Any(Vec<Vec<Literal>>),
    Aggregate(Aggregate),
    /// A condition that always holds, and records under its number the values that reach it.
    Probe(usize, Variable),
}

#[derive(Clone, Copy, Debug)]
pub enum Comparison {
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
}

#[derive(Clone, Debug)]
pub struct Aggregate {
    pub result: Term,
    pub fold: Fold,
    /// `None` for `count()`.
    pub argument: Option<Term>,
    /// Except under `min` and `max`, the branches of a disjunction in it all bind the same
    /// variables, and hold no `_`.
    pub body: Vec<Literal>,
    /// What follows `else`.
    pub default: Option<Value>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fold {
    Count,
    Sum,
    Min,
    Max,
    Mean,
    Collect,
    TwoLeast,
}

impl Program {
    pub fn inputs(&self) -> impl Iterator<Item = RelationId> {
        (0..self.relations.len()).filter(|&id| self.relations[id].is_input)
    }

    pub fn outputs(&self) -> impl Iterator<Item = RelationId> {
        (0..self.relations.len()).filter(|&id| self.relations[id].is_output)
    }

    pub fn subsumptions(&self) -> impl Iterator<Item = &Rule> {
        self.relations.iter().flat_map(|it| match &it.gate {
            Some(Gate::Subsumption(rules)) => &rules[..],
            _ => &[],
        })
    }

    /// Whether the struct has the type parameter `Node`.
    pub fn is_generic(&self) -> bool {
        self.relations.iter().any(Relation::is_generic)
    }

    pub fn has_disjunction_in_aggregate(&self) -> bool {
        fn has(literal: &Literal, is_inside: bool) -> bool {
            let is_inside = is_inside || matches!(literal, Literal::Aggregate(_));
            is_inside && matches!(literal, Literal::Any(_))
                || literal.nested().iter().any(|it| has(it, is_inside))
        }
        self.rules
            .iter()
            .flat_map(|rule| &rule.body)
            .any(|it| has(it, false))
    }

    /// The groups of relations that depend on each other, each after all those that it reads.
    pub fn strata(&self) -> Vec<Vec<RelationId>> {
        let ids = 0..self.relations.len();
        let mut reads: Vec<BTreeSet<RelationId>> = ids.clone().map(|id| [id].into()).collect();
        for _ in ids.clone() {
            for rule in self.rules.iter().chain(self.subsumptions()) {
                let atoms = rule.body.iter().flat_map(Literal::atoms);
                let read: Vec<_> = atoms
                    .flat_map(|atom| reads[atom.relation].clone())
                    .collect();
                for head in &rule.heads {
                    reads[head.relation].extend(&read);
                }
            }
        }
        // Relations of one stratum read the same, and more than those of any stratum below.
        let mut ids: Vec<RelationId> = ids.collect();
        ids.sort_by_key(|&id| (reads[id].len(), &reads[id]));
        let strata = ids.chunk_by(|&a, &b| reads[a] == reads[b]);
        strata.map(<[_]>::to_vec).collect()
    }
}

impl Relation {
    pub fn is_generic(&self) -> bool {
        self.columns.contains(&Type::Node)
    }
}

impl Rule {
    /// Every occurrence of a variable.
    pub fn variables(&self) -> Vec<Variable> {
        let heads = self.heads.iter().flat_map(|head| &head.terms);
        let body = self.body.iter().flat_map(Literal::variables);
        heads.flat_map(Term::variables).chain(body).collect()
    }
}

impl Term {
    /// This term and all those inside it.
    pub fn parts(&self) -> Vec<&Term> {
        let mut parts = vec![self];
        if let Term::Built(_, inner) | Term::Call(_, inner) = self {
            parts.extend(inner.iter().flat_map(Term::parts));
        }
        parts
    }

    /// Every occurrence of a variable.
    pub fn variables(&self) -> Vec<Variable> {
        let variable = |part: &Term| match part {
            Term::Variable(variable) => Some(*variable),
            _ => None,
        };
        self.parts().into_iter().filter_map(variable).collect()
    }
}

impl Literal {
    /// The literals directly inside it.
    pub fn nested(&self) -> Vec<&Literal> {
        match self {
            Literal::Any(branches) => branches.iter().flatten().collect(),
            Literal::Aggregate(aggregate) => aggregate.body.iter().collect(),
            _ => Vec::new(),
        }
    }

    /// Its own terms, without those of nested literals.
    pub fn terms(&self) -> Vec<&Term> {
        match self {
            Literal::Positive(atom) | Literal::Negative(atom) => atom.terms.iter().collect(),
            Literal::Compare(left, _, right)
            | Literal::Let(left, right)
            | Literal::For(left, right) => vec![left, right],
            Literal::If(condition) => vec![condition],
            Literal::Aggregate(aggregate) => aggregate
                .argument
                .iter()
                .chain([&aggregate.result])
                .collect(),
            Literal::Any(_) | Literal::Probe(..) => Vec::new(),
        }
    }

    /// Nested ones too.
    pub fn atoms(&self) -> Vec<&Atom> {
        match self {
            Literal::Positive(atom) | Literal::Negative(atom) => vec![atom],
            _ => self.nested().into_iter().flat_map(Literal::atoms).collect(),
        }
    }

    /// Every occurrence of a variable, nested ones too.
    pub fn variables(&self) -> Vec<Variable> {
        if let Literal::Probe(_, variable) = self {
            return vec![*variable];
        }
        let own = self.terms().into_iter().flat_map(Term::variables);
        let nested = self.nested().into_iter().flat_map(Literal::variables);
        own.chain(nested).collect()
    }
}
