//! Positive and negated atoms, and their arguments.

use super::rule::RuleWriter;
use crate::program::{Atom, Kind, Literal, Relation, RelationId, Term, Variable};
use crate::types::Type;

impl RuleWriter<'_> {
    /// Adds a positive atom that shares a variable with the body so far, if there is any.
    pub fn join(&mut self, relations: &[RelationId]) {
        let Some((relation, anchor)) = self.anchored(relations) else {
            return;
        };
        let mut fresh = Vec::new();
        let mut atom = self.atom(relation, anchor, &mut |writer, ty| {
            writer.binding_argument(ty, &mut fresh)
        });
        if let Some(value) = self.lattice_value(relation) {
            atom.terms.push(value);
        }
        self.bound.extend(fresh);
        self.body.push(Literal::Positive(atom));
    }

    pub fn negation(&mut self) {
        let generator = &mut *self.generator;
        let mut relations = generator.settled.clone();
        if generator.features.negation_on_cycles && generator.chance(70) {
            let is_plain = |id: &&RelationId| generator.program.relations[**id].kind == Kind::Plain;
            relations = generator.open.iter().filter(is_plain).copied().collect();
        }
        // A relation that the body has just read would most often cancel it.
        let atoms: Vec<&Atom> = self.body.iter().flat_map(Literal::atoms).collect();
        relations.retain(|&id| atoms.iter().all(|it| it.relation != id) || generator.chance(40));
        if let Some((relation, anchor)) = self.anchored(&relations) {
            let atom = self.atom(relation, anchor, &mut Self::testing_argument);
            self.body.push(Literal::Negative(atom));
        }
    }

    pub fn cross_product(&mut self) {
        let ty = self.generator.main_type;
        let relation = self.generator.declare(Relation {
            columns: vec![ty],
            is_input: true,
            is_small: true,
            ..Relation::default()
        });
        let variable = self.variable(ty);
        self.bound.push(variable);
        let terms = vec![Term::Variable(variable)];
        self.body.push(Literal::Positive(Atom { relation, terms }));
    }

    /// The columns that an atom may join on: all but the value of a lattice that is not final.
    pub fn free_columns(&self, relation: RelationId) -> Vec<Type> {
        let declared = &self.generator.program.relations[relation];
        let is_rising =
            matches!(declared.kind, Kind::Lattice(_)) && self.generator.open.contains(&relation);
        declared.columns[..declared.columns.len() - usize::from(is_rising)].to_vec()
    }

    /// The argument for the last column, if that is not one of the free columns.
    pub fn lattice_value(&mut self, relation: RelationId) -> Option<Term> {
        let declared = &self.generator.program.relations[relation];
        let (Kind::Lattice(merge), true) = (declared.kind, self.generator.open.contains(&relation))
        else {
            return None;
        };
        let variable = self.variable(*declared.columns.last()?);
        self.rising.push((variable, merge));
        Some(Term::Variable(variable))
    }

    /// One of `relations`, and the column in which it meets a bound variable.
    fn anchored(&mut self, relations: &[RelationId]) -> Option<(RelationId, Option<usize>)> {
        let is_joinable = |ty: Type| {
            (!ty.is_narrow() || ty == self.generator.main_type)
                && self.bound.iter().any(|&it| self.types[it] == ty)
        };
        let mut choices = Vec::new();
        for &relation in relations {
            let columns = self.free_columns(relation);
            if columns.is_empty() || self.bound.is_empty() {
                choices.extend(vec![(relation, None); 1 + columns.len().min(2)]);
            } else {
                let joinable = (0..columns.len()).filter(|&at| is_joinable(columns[at]));
                choices.extend(joinable.map(|column| (relation, Some(column))));
            }
        }
        self.pick(&choices)
    }

    fn atom(
        &mut self,
        relation: RelationId,
        anchor: Option<usize>,
        argument: &mut dyn FnMut(&mut Self, Type) -> Term,
    ) -> Atom {
        let columns = self.free_columns(relation).into_iter().enumerate();
        let terms = columns.map(|(column, ty)| {
            if anchor != Some(column) {
                return argument(self, ty);
            }
            let computed = self.chance(8).then(|| self.call_giving(ty)).flatten();
            computed.unwrap_or_else(|| Term::Variable(self.bound_of(ty).unwrap()))
        });
        let terms = terms.collect();
        Atom { relation, terms }
    }

    /// An argument that may bind variables, which it adds to `fresh`.
    pub fn binding_argument(&mut self, ty: Type, fresh: &mut Vec<Variable>) -> Term {
        let constants = if ty.is_narrow() { 42 } else { 30 };
        let special = match self.generator.rng.u8(..100) {
            0..14 => self.bound_of(ty).map(Term::Variable),
            14..18 => {
                let twice = fresh.iter().find(|&&it| self.types[it] == ty);
                twice.copied().map(Term::Variable)
            }
            18..28 => Some(Term::Wildcard),
            roll if roll < constants => Some(self.generator.constant(ty)),
            75.. => self.pattern(ty, &mut |writer| writer.binding_argument(Type::U32, fresh)),
            _ => None,
        };
        special.unwrap_or_else(|| {
            fresh.push(self.variable(ty));
            Term::Variable(fresh[fresh.len() - 1])
        })
    }

    /// An argument that binds nothing.
    fn testing_argument(&mut self, ty: Type) -> Term {
        let term = match self.generator.rng.u8(..10) {
            0 => Some(self.generator.constant(ty)),
            1 => None,
            2..5 if !ty.constructors().is_empty() => {
                self.pattern(ty, &mut |writer| writer.testing_argument(Type::U32))
            }
            _ => self.bound_of(ty).map(Term::Variable),
        };
        term.unwrap_or(Term::Wildcard)
    }

    pub fn pattern(&mut self, ty: Type, field: &mut dyn FnMut(&mut Self) -> Term) -> Option<Term> {
        let (constructor, fields) = self.pick(ty.constructors())?;
        let has_code = self.generator.features.code;
        has_code.then(|| Term::Built(constructor, (0..fields).map(|_| field(self)).collect()))
    }
}
