//! One rule: a body that grows an item at a time, and then its heads.

use super::Generator;
use super::shuffle::shuffle;
use crate::program::{Atom, Comparison, Kind, Literal, Merge, RelationId, Rule, Term, Variable};
use crate::types::Type;

pub struct RuleWriter<'a> {
    pub generator: &'a mut Generator,
    pub body: Vec<Literal>,
    /// The type of each variable.
    pub types: Vec<Type>,
    /// The variables that the next item may use freely.
    pub bound: Vec<Variable>,
    /// Values of lattices of the open group. They are not final, so only monotone code may read them.
    pub rising: Vec<(Variable, Merge)>,
}

impl<'a> RuleWriter<'a> {
    pub fn new(generator: &'a mut Generator) -> Self {
        RuleWriter {
            generator,
            body: Vec::new(),
            types: Vec::new(),
            bound: Vec::new(),
            rising: Vec::new(),
        }
    }

    /// Declares a relation whose columns are whatever a new body binds, with that rule.
    pub fn first_rule(mut self) {
        let readable = self.generator.settled.clone();
        self.random_body(&readable, &readable);
        let arity = self.pick(&[0, 1, 1, 2, 2, 2, 2, 2, 3, 3, 3, 4, 5]).unwrap();
        let mut variables = self.bound.clone();
        // The latest variable always counts: it may be the result of an aggregate or of code.
        let latest = variables.pop();
        self.generator.rng.shuffle(&mut variables);
        let mut variables: Vec<Variable> =
            latest.into_iter().chain(variables).take(arity).collect();
        self.generator.rng.shuffle(&mut variables);
        let mut columns: Vec<Type> = variables.iter().map(|&it| self.types[it]).collect();
        let mut terms: Vec<Term> = variables.into_iter().map(Term::Variable).collect();
        if columns.len() < arity && self.chance(50) {
            let main_type = self.generator.main_type;
            let has_sets = self.generator.features.lattices && self.chance(50);
            columns.push(if has_sets { Type::Set } else { main_type });
            terms.push(self.expression(columns[columns.len() - 1]));
        }
        let kind = self.generator.kind(&columns);
        let relation = self.generator.add_derived(columns, kind);
        self.finish(vec![Atom { relation, terms }]);
    }

    /// Another rule for the open group, most often a recursive one.
    pub fn further_rule(mut self) {
        let open = self.generator.open.clone();
        let readable = [&self.generator.settled[..], &open].concat();
        let first = if self.chance(80) { &open } else { &readable };
        self.random_body(first, &readable);
        let count = if self.chance(15) { 2 } else { 1 };
        let heads = (0..count).map(|_| {
            let relation = self.pick(&open).unwrap();
            self.head(relation)
        });
        let heads = heads.collect();
        self.finish(heads);
    }

    pub fn constraint(mut self) {
        let readable = self.generator.settled.clone();
        self.random_body(&readable, &readable);
        // A violated constraint hides the model, so make that the rarer outcome.
        if self.generator.program.has_limit {
            let bound = Term::Constant(Type::U32.value(3));
            self.body
                .push(Literal::Compare(Term::Limit, Comparison::Less, bound));
        } else if let Some(variable) = self.any_bound() {
            let value = self.generator.constant(self.types[variable]);
            self.compare_with_constant(variable, Comparison::Equal, value);
        }
        if !self.body.is_empty() {
            self.finish(Vec::new());
        }
    }

    fn random_body(&mut self, first: &[RelationId], others: &[RelationId]) {
        if self.chance(2) {
            return self.negation();
        }
        self.join(first);
        for _ in 0..self.pick(&[0, 1, 1, 1, 2, 2, 2, 3, 3, 4, 6]).unwrap() {
            if self.chance(45) {
                self.join(others);
            } else {
                self.extra_item(others);
            }
        }
    }

    /// Anything but a plain join.
    pub fn extra_item(&mut self, readable: &[RelationId]) {
        let features = self.generator.features.clone();
        match self.generator.rng.u8(..24) {
            0..3 if features.code => self.binding(),
            3 if features.code => self.generator_item(),
            4..6 if features.disjunctions => self.disjunction(readable),
            6..11 if features.aggregates => self.aggregate(),
            11..14 if features.probes && features.code => self.probe(),
            14 => self.cross_product(),
            _ => self.filter(),
        }
    }

    pub fn filter(&mut self) {
        match self.generator.rng.u8(..10) {
            0..2 if self.generator.features.code => self.condition(),
            2..5 => self.comparison(),
            _ => self.negation(),
        }
    }

    fn head(&mut self, relation: RelationId) -> Atom {
        let declared = self.generator.program.relations[relation].clone();
        let mut unused = self.bound.clone();
        self.generator.rng.shuffle(&mut unused);
        let mut terms = Vec::new();
        for &ty in &declared.columns {
            let position = unused.iter().position(|&it| self.types[it] == ty);
            terms.push(match position {
                Some(position) if self.chance(88) => Term::Variable(unused.remove(position)),
                _ => self.expression(ty),
            });
        }
        if let (Kind::Lattice(merge), Some(&ty)) = (declared.kind, declared.columns.last())
            && let Some(value) = self.rising_value(merge, ty)
        {
            terms[declared.columns.len() - 1] = value;
        }
        Atom { relation, terms }
    }

    pub fn finish(mut self, heads: Vec<Atom>) {
        if self.chance(30) {
            self.rising_condition();
        }
        let keeps_order = !heads.is_empty() && self.chance(8);
        if !keeps_order && self.chance(60) {
            shuffle(&mut self.body, &mut self.generator.rng);
        }
        self.generator.program.rules.push(Rule {
            heads,
            body: self.body,
            keeps_order,
            attributes: Vec::new(),
        });
    }

    pub fn chance(&mut self, percent: u8) -> bool {
        self.generator.chance(percent)
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> Option<T> {
        self.generator.pick(choices)
    }

    /// A variable that is not bound yet.
    pub fn variable(&mut self, ty: Type) -> Variable {
        self.types.push(ty);
        self.types.len() - 1
    }

    pub fn main_variables<const COUNT: usize>(&mut self) -> [Variable; COUNT] {
        std::array::from_fn(|_| self.variable(self.generator.main_type))
    }

    pub fn any_bound(&mut self) -> Option<Variable> {
        self.generator.pick(&self.bound)
    }

    pub fn bound_of(&mut self, ty: Type) -> Option<Variable> {
        let fitting = self
            .bound
            .iter()
            .copied()
            .filter(|&it| self.types[it] == ty);
        self.pick(&fitting.collect::<Vec<_>>())
    }
}
