//! Which relations depend on negation on a cycle.

use super::{
    Atom, Body, Column, Literal, LiteralKind, Nested, Program, RelationId, Semantics, Strata, Term,
    Use, VariableId, atoms,
};
use crate::sorted::SortedSet;

pub struct Dependence {
    pub strata: Strata,
    /// For each stratum, one of its relations that it negates.
    negated: Vec<Option<RelationId>>,
    /// For each stratum, a relation negated on a cycle in it or below it.
    cause: Vec<Option<RelationId>>,
}

impl Dependence {
    pub fn new(program: &Program) -> Dependence {
        let strata = Strata::new(program);
        let mut negated = vec![None; strata.members.len()];
        let mut reads = vec![Vec::new(); strata.members.len()];
        for rule in &program.rules {
            let stratum = strata.of(rule.head.relation);
            for (atom, how) in atoms(&rule.body.literals) {
                reads[stratum].push(strata.of(atom.relation));
                if how == Use::Negated && strata.of(atom.relation) == stratum {
                    negated[stratum].get_or_insert(atom.relation);
                }
            }
        }
        let mut cause = negated.clone();
        for (stratum, reads) in reads.iter().enumerate() {
            cause[stratum] = cause[stratum].or(reads.iter().find_map(|&read| cause[read]));
        }
        Dependence {
            strata,
            negated,
            cause,
        }
    }

    /// A relation negated on a cycle that `relation` lies on or depends on.
    pub fn cause(&self, relation: RelationId) -> Option<RelationId> {
        self.cause[self.strata.of(relation)]
    }

    /// Whether stratification leaves its rows undecided.
    pub fn is_open(&self, relation: RelationId) -> bool {
        self.cause(relation).is_some()
    }

    pub fn is_on_negative_cycle(&self, relation: RelationId) -> bool {
        self.negated[self.strata.of(relation)].is_some()
    }
}

/// Whether the rule for `head`, or without one a constraint, is ground.
pub fn is_ground(program: &Program, dependence: &Dependence, head: Option<&Atom>) -> bool {
    match program.options.semantics {
        Semantics::Stable => true,
        Semantics::WellFounded => {
            head.is_some_and(|it| dependence.is_on_negative_cycle(it.relation))
        }
        _ => false,
    }
}

/// A variable that a negated pattern in `body` compares with, and that no column can be declared for.
pub fn untyped_variable<'a>(
    program: &Program,
    dependence: &Dependence,
    head: Option<&Atom>,
    body: &'a Body,
) -> Option<(&'a Literal, VariableId)> {
    body.literals.iter().find_map(|literal| {
        let mut group = loose_negation(dependence, literal)?.group.into_iter();
        let variable = group.find(|&it| column_for(program, head, body, it).is_none())?;
        Some((literal, variable))
    })
}

/// What `literal` denies, where that may be several rows of an open relation.
pub fn loose_negation(dependence: &Dependence, literal: &Literal) -> Option<Nested> {
    let nested = match &literal.kind {
        LiteralKind::Absent(nested) => nested.clone(),
        LiteralKind::Negative(atom) if atom.terms.iter().any(|it| matches!(it, Term::Wildcard)) => {
            let group = atom.variables().collect::<SortedSet<_>>().into_vec();
            let literals = vec![Literal::positive(atom.clone())];
            Nested { group, literals }
        }
        _ => return None,
    };
    let is_open = |(atom, _): &(&Atom, _)| dependence.is_open(atom.relation);
    atoms(&nested.literals)
        .iter()
        .any(is_open)
        .then_some(nested)
}

/// From an atom that has `variable` for an argument, or else from `let variable: Type`.
pub fn column_for(
    program: &Program,
    head: Option<&Atom>,
    body: &Body,
    variable: VariableId,
) -> Option<Column> {
    let annotated = |literal: &Literal| match &literal.kind {
        LiteralKind::Let { pattern, .. } | LiteralKind::For { pattern, .. }
            if pattern.lone_variable() == Some(variable) =>
        {
            pattern.ty.clone().map(|ty| Column { name: None, ty })
        }
        _ => None,
    };
    let in_atom = program.column_of(variable, body, head).cloned();
    in_atom.or_else(|| body.literals.iter().find_map(annotated))
}

/// The relations that step in rounds. One that the compiler added does not, which would cost a round.
pub fn derived(program: &Program) -> Vec<RelationId> {
    let heads: SortedSet<RelationId> = program
        .rules
        .iter()
        .map(|rule| rule.head.relation)
        .collect();
    heads
        .into_vec()
        .into_iter()
        .filter(|&head| program[head].is_declared)
        .collect()
}
