//! Orders the literals of a body.
//!
//! It binds one variable at a time where it can, from the intersection of every set that the
//! variable must lie in. Tests run as soon as their variables are bound.

mod atoms;
mod nest;

pub use nest::{Goal, Nest};

use super::access::{Access, place};
use super::layouts::Layouts;
use super::{Binding, DomainId, Facts, Fold, Layout, Operand, Scope, Sets, Step, Values};
use crate::program::{
    self, Aggregate, AggregateFunction, Atom, Body, Code, Literal, LiteralKind, Nested, Pattern,
    RelationKind, Term, Variable, VariableId,
};

pub struct Planner<'a> {
    pub facts: &'a Facts<'a>,
    layouts: &'a Layouts,
    pub access: &'a mut Access,
    pub scope: Scope,
    keeps_order: bool,
    /// How many nested bodies enclose the one in hand.
    depth: usize,
}

/// The ways to go on, best first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Appeal {
    HeldSet,
    OneVariable,
    Rearranged,
    SeveralVariables,
    /// Binding the carrier gives up working a set at a time.
    Carrier,
    SelectedProduct,
    Product,
    /// Rust code before it will compute one of its variables.
    Premature,
}

#[derive(Clone, Copy)]
enum Move {
    /// With the atom that supplies it, if no set is held for it.
    Bind(VariableId, Option<usize>),
    Open(usize),
}

impl<'a> Planner<'a> {
    pub fn new(
        facts: &'a Facts<'a>,
        layouts: &'a Layouts,
        access: &'a mut Access,
        body: &Body,
        head: Option<&Atom>,
    ) -> Planner<'a> {
        let mut bindings = vec![Binding::default(); body.variables.len()];
        for atom in program::atoms(&body.literals)
            .into_iter()
            .map(|(atom, _)| atom)
            .chain(head)
        {
            for (column, term) in atom.terms.iter().enumerate() {
                if let Some(variable) = term.variable() {
                    let domain = facts.domains.of(atom.relation, column);
                    bindings[variable.0].domain.get_or_insert(domain);
                }
            }
        }
        let scope = Scope {
            variables: body.variables.clone(),
            bindings,
            sets: 1,
            ..Scope::default()
        };
        Planner {
            facts,
            layouts,
            access,
            scope,
            keeps_order: body.keeps_order,
            depth: 0,
        }
    }

    pub fn add_variable(&mut self, domain: Option<DomainId>) -> VariableId {
        self.scope.variables.push(Variable { name: None });
        self.scope.bindings.push(Binding {
            domain,
            is_value: false,
        });
        VariableId(self.scope.bindings.len() - 1)
    }

    pub fn bind_value(&mut self, nest: &mut Nest<'_>, variable: VariableId) {
        self.scope.bindings[variable.0].is_value = true;
        nest.bind(variable);
    }

    /// Places all that is left. Where the carrier can stay unbound to the end, gives the sets it lies in.
    pub fn complete(&mut self, nest: &mut Nest<'_>) -> Option<Sets> {
        loop {
            while self.place_test(nest) {}
            match self.best_move(nest)? {
                Move::Open(position) => self.open(nest, position),
                Move::Bind(variable, supplier) => {
                    let sets = self.gather(nest, variable, supplier);
                    if nest.goal.carrier == Some(variable)
                        && nest.waiting.is_empty()
                        && nest.held.is_empty()
                    {
                        return Some(sets);
                    }
                    nest.open(Step::Each { variable, sets });
                    nest.bind(variable);
                }
            }
        }
    }

    fn best_move(&self, nest: &Nest<'_>) -> Option<Move> {
        let is_carrier = |variable| nest.goal.carrier == Some(variable);
        let held = nest.held.iter().map(|&(_, variable)| {
            (
                if is_carrier(variable) {
                    Appeal::Carrier
                } else {
                    Appeal::HeldSet
                },
                Move::Bind(variable, None),
            )
        });
        let mut computed = Vec::new();
        let mut moves: Vec<(Appeal, Move)> = held.collect();
        for &position in &nest.waiting {
            let literal = nest.literal(position);
            let Some(atom) = literal.as_positive() else {
                computed.extend(literal.binds());
                continue;
            };
            let unbound = || {
                atom.variables()
                    .filter(|&variable| !nest.is_bound(variable))
            };
            let lone = self.lone_column(nest, atom);
            let carried = self
                .carried_column(nest, atom)
                .map(|column| &atom.terms[column])
                .and_then(Term::variable);
            let appeal = match lone {
                None if carried.is_some()
                    && !self.keeps_order
                    && atom.variables().any(|variable| nest.is_bound(variable))
                    && unbound().all(|variable| {
                        Some(variable) == carried
                            || !nest.is_held(variable) && !computed.contains(&variable)
                    }) =>
                {
                    Appeal::SeveralVariables
                }
                _ if unbound().any(|variable| nest.is_held(variable)) => Appeal::Premature,
                _ if self.keeps_order => lone
                    .filter(|&(variable, _)| is_carrier(variable))
                    .map_or(Appeal::OneVariable, |_| Appeal::Carrier),
                _ if unbound().any(|variable| computed.contains(&variable)) => Appeal::Premature,
                _ if !atom.variables().any(|variable| nest.is_bound(variable)) => {
                    if atom.terms.iter().any(|term| nest.is_known(term)) {
                        Appeal::SelectedProduct
                    } else {
                        Appeal::Product
                    }
                }
                Some((variable, _)) if is_carrier(variable) => Appeal::Carrier,
                Some((_, column)) if self.has_sets_of(atom, column) => Appeal::OneVariable,
                Some(_) => Appeal::Rearranged,
                None => Appeal::SeveralVariables,
            };
            moves.push((
                appeal,
                lone.map_or(Move::Open(position), |(variable, _)| {
                    Move::Bind(variable, Some(position))
                }),
            ));
            if self.keeps_order {
                break;
            }
        }
        let rank = |&(appeal, step): &(Appeal, Move)| match step {
            Move::Bind(variable, supplier) => {
                let rearranges = |position| {
                    nest.literal(position)
                        .as_positive()
                        .is_some_and(|atom| self.own_lone_column(nest, atom).is_none())
                };
                (
                    appeal,
                    supplier.is_some_and(rearranges),
                    !nest.goal.key.contains(&variable),
                )
            }
            Move::Open(_) => (appeal, false, true),
        };
        moves.into_iter().min_by_key(rank).map(|(_, step)| step)
    }

    /// Takes every literal that says only which set `variable` lies in or outside of.
    fn gather(
        &mut self,
        nest: &mut Nest<'_>,
        variable: VariableId,
        supplier: Option<usize>,
    ) -> Sets {
        let mut sets = Sets::default();
        sets.within.extend(
            nest.held
                .extract_if(.., |(_, own)| *own == variable)
                .map(|(set, _)| set),
        );
        for position in nest.waiting.clone() {
            let literal = nest.literal(position);
            match &literal.kind {
                LiteralKind::Positive(atom) | LiteralKind::Negative(atom) => {
                    let lone = if supplier == Some(position) {
                        self.lone_column(nest, atom)
                    } else {
                        self.own_lone_column(nest, atom)
                    };
                    let Some((_, column)) = lone.filter(|(own, _)| *own == variable) else {
                        continue;
                    };
                    let is_positive = literal.as_positive().is_some();
                    let set = self.look_up(nest, atom, column, !is_positive, is_positive);
                    if is_positive {
                        &mut sets.within
                    } else {
                        &mut sets.without
                    }
                    .push(set);
                }
                &LiteralKind::Equality {
                    left,
                    right,
                    is_equal: false,
                } if left == variable || right == variable => {
                    let other = if left == variable { right } else { left };
                    if !nest.is_bound(other) || !self.compares_ids(variable, other) {
                        continue;
                    }
                    sets.except.push(Operand::Variable(other, literal.span));
                }
                _ => continue,
            }
            nest.take(position);
        }
        sets
    }

    fn compares_ids(&self, left: VariableId, right: VariableId) -> bool {
        let (left, right) = (self.scope.bindings[left.0], self.scope.bindings[right.0]);
        left.domain.is_some() && left.domain == right.domain && !left.is_value && !right.is_value
    }

    /// Places one literal that needs no loop over a relation, if there is one.
    fn place_test(&mut self, nest: &mut Nest<'_>) -> bool {
        if let Some(place) = nest
            .held
            .iter()
            .position(|&(_, variable)| nest.is_bound(variable))
        {
            let (set, variable) = nest.held.remove(place);
            nest.push(Step::Test {
                set,
                member: Some(Operand::Variable(variable, proc_macro2::Span::call_site())),
                holds: true,
            });
            return true;
        }
        // Two sets on one variable may have no member in common, and then code must not run.
        let is_settled = nest.held.iter().all(|(set, variable)| {
            nest.held
                .iter()
                .all(|(other, own)| own != variable || other == set)
        });
        let is_ready = |&position: &usize| {
            let literal = nest.literal(position);
            match &literal.kind {
                LiteralKind::Positive(atom) => self.joined_terms(atom).iter().all(|term| {
                    term.variable()
                        .is_none_or(|variable| nest.is_bound(variable))
                }),
                &LiteralKind::Equality {
                    left,
                    right,
                    is_equal: true,
                } if self.compares_ids(left, right) => nest.is_bound(left) || nest.is_bound(right),
                _ => {
                    literal
                        .needs()
                        .iter()
                        .all(|&variable| nest.is_bound(variable))
                        && (!literal.runs_code() || is_settled && position == nest.waiting[0])
                }
            }
        };
        let Some(position) = nest.waiting.iter().copied().find(is_ready) else {
            return false;
        };
        nest.take(position);
        self.place(nest, nest.literal(position));
        true
    }

    fn place(&mut self, nest: &mut Nest<'_>, literal: &Literal) {
        let span = literal.span;
        let (pattern, values) = match &literal.kind {
            LiteralKind::Positive(atom) => return self.test(nest, atom, true),
            LiteralKind::Negative(atom) => return self.test(nest, atom, false),
            LiteralKind::Condition(code) => return nest.push(Step::Condition(code.clone())),
            LiteralKind::Absent(nested) => {
                let steps = self.nested(nested, false);
                return nest.push(Step::Absent(steps));
            }
            &LiteralKind::Equality {
                left,
                right,
                is_equal,
            } => {
                let (from, to) = if nest.is_bound(left) {
                    (left, right)
                } else {
                    (right, left)
                };
                if nest.is_bound(to) {
                    return nest.push(Step::Equality {
                        left,
                        right,
                        is_equal,
                        span,
                    });
                }
                nest.push(Step::Copy { from, to });
                return nest.bind(to);
            }
            LiteralKind::Let { pattern, value } => (pattern, Values::Let(value.clone())),
            LiteralKind::Match { pattern, subject } => (pattern, Values::Match(*subject)),
            LiteralKind::For { pattern, values } => (
                pattern,
                Values::For {
                    values: values.clone(),
                    is_distinct: nest.is_counted,
                },
            ),
            LiteralKind::Aggregate(aggregate) => (
                &aggregate.result,
                Values::Aggregate {
                    fold: Box::new(self.fold(aggregate)),
                    is_distinct: nest.is_counted
                        && matches!(aggregate.function, AggregateFunction::Custom(_)),
                },
            ),
        };
        self.bind_pattern(nest, pattern, values, span);
    }

    fn bind_pattern(
        &mut self,
        nest: &mut Nest<'_>,
        pattern: &Pattern,
        values: Values,
        span: proc_macro2::Span,
    ) {
        let mut new = Vec::new();
        let mut is_new = Vec::new();
        for variable in pattern.variables() {
            let binds = !nest.is_bound(variable) && !new.contains(&variable);
            new.extend(binds.then_some(variable));
            is_new.push(binds);
        }
        let is_loop = matches!(values, Values::For { .. } | Values::Aggregate { .. });
        let step = Step::Bind {
            pattern: pattern.clone(),
            is_new,
            values,
            span,
        };
        if is_loop {
            nest.open(step);
        } else {
            nest.push(step);
        }
        for variable in new {
            self.bind_value(nest, variable);
        }
    }

    fn fold(&mut self, aggregate: &Aggregate) -> Fold {
        let is_counted = !matches!(
            aggregate.function,
            AggregateFunction::Min | AggregateFunction::Max
        );
        Fold {
            function: aggregate.function.clone(),
            argument: aggregate.argument.clone(),
            group: aggregate.over.group.clone(),
            classes: self.classes(aggregate),
            steps: self.nested(&aggregate.over, is_counted),
            memo: place(&mut self.access.memos, std::ptr::from_ref(aggregate).addr()),
        }
    }

    /// Where the braces only ask for a variable's leader, all the members of a class are one group.
    fn classes(&mut self, aggregate: &Aggregate) -> Vec<(VariableId, usize)> {
        let literals = &aggregate.over.literals;
        let mentioned: Vec<VariableId> = (literals.iter())
            .flat_map(|literal| [literal.needs(), literal.binds()].concat())
            .chain(aggregate.argument.iter().flat_map(Code::variables))
            .collect();
        let mut classes = Vec::new();
        for atom in literals.iter().filter_map(Literal::as_positive) {
            if self.facts.program[atom.relation].kind == RelationKind::Equivalence
                && let Some(member) = atom.terms[0].variable()
                && aggregate.over.group.contains(&member)
                && mentioned.iter().filter(|&&own| own == member).count() == 1
            {
                classes.push((member, self.index(atom, Layout::sets([0], 1), false)));
            }
        }
        classes
    }

    fn nested(&mut self, nested: &Nested, is_counted: bool) -> Vec<Step> {
        let mut nest = Nest::new(&nested.literals, &nested.group, Goal::default());
        nest.is_counted = is_counted;
        self.depth += 1;
        self.complete(&mut nest);
        self.depth -= 1;
        nest.into_steps()
    }
}
