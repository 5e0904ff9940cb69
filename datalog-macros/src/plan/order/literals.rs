//! Places the literals that need no loop over a relation: tests, Rust code and aggregates.

use std::cmp::Ordering;
use std::rc::Rc;

use proc_macro2::Span;

use super::{Goal, Nest, Planner};
use crate::plan::access::place;
use crate::plan::{Fold, Layout, Operand, Step, Values};
use crate::program::{
    Aggregate, AggregateFunction, Code, Literal, LiteralKind, Nested, Pattern, RelationKind,
    VariableId,
};

impl Planner<'_> {
    /// Places one that is ready, if there is one.
    pub(super) fn place_test(&mut self, nest: &mut Nest<'_>) -> bool {
        if let Some(place) = nest
            .held
            .iter()
            .position(|&(_, variable)| nest.is_bound(variable))
        {
            let (set, variable) = nest.held.remove(place);
            nest.push(Step::Test {
                set,
                member: Some(Operand::Variable(variable, Span::call_site())),
                holds: true,
            });
            return true;
        }
        let is_settled = nest.unsettled().next().is_none();
        let is_ready = |&position: &usize| {
            let literal = nest.literal(position);
            match &literal.kind {
                LiteralKind::Positive(atom) if self.has_id(nest, atom) => true,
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
            LiteralKind::Positive(atom) if self.has_id(nest, atom) => {
                return self.unpack(nest, atom);
            }
            LiteralKind::Positive(atom) => return self.test(nest, atom, true),
            LiteralKind::Negative(atom) => return self.test(nest, atom, false),
            LiteralKind::Condition(code) => return nest.push(Step::Condition(code.clone())),
            LiteralKind::Absent(nested) => {
                return self.refute(nest, nested);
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
                    is_distinct: nest.is_counted(),
                },
            ),
            LiteralKind::Aggregate(aggregate) => (
                &aggregate.result,
                Values::Aggregate {
                    fold: Box::new(self.fold(aggregate)),
                    is_distinct: nest.is_counted()
                        && matches!(aggregate.function, AggregateFunction::Custom(_)),
                },
            ),
        };
        self.bind_pattern(nest, pattern, values, span);
    }

    fn bind_pattern(&mut self, nest: &mut Nest<'_>, pattern: &Pattern, values: Values, span: Span) {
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
        let direction = match aggregate.function {
            AggregateFunction::Min => Some(Ordering::Less),
            AggregateFunction::Max => Some(Ordering::Greater),
            _ => None,
        };
        let argument = aggregate.argument.as_ref();
        let goal = Goal {
            wanted: direction.map(|_| argument.iter().flat_map(|it| it.variables()).collect()),
            extreme: argument.and_then(Code::lone_variable).zip(direction),
            ..Goal::default()
        };
        Fold {
            function: aggregate.function.clone(),
            is_optional: aggregate.is_optional,
            argument: aggregate.argument.clone(),
            group: aggregate.over.group.clone(),
            classes: self.classes(aggregate),
            steps: self.nested(&aggregate.over, goal),
            memo: place(
                &mut self.access.memos,
                (self.access.rule, Rc::as_ptr(&aggregate.result.pat).addr()),
            ),
        }
    }

    /// Where the braces only ask for a variable's leader, all the members of a class are one group.
    fn classes(&mut self, aggregate: &Aggregate) -> Vec<(VariableId, usize)> {
        let literals = &aggregate.over.literals;
        let mentioned: Vec<VariableId> = (literals.iter())
            .flat_map(Literal::mentions)
            .chain(aggregate.argument.iter().flat_map(Code::variables))
            .collect();
        let mut classes = Vec::new();
        for atom in literals.iter().filter_map(Literal::as_positive) {
            if self.catalog.program[atom.relation].kind == RelationKind::Equivalence
                && let Some(member) = atom.terms[0].variable()
                && aggregate.over.group.contains(&member)
                && mentioned.iter().filter(|&&own| own == member).count() == 1
            {
                classes.push((member, self.index(atom, Layout::sets([0], 1), false)));
            }
        }
        classes
    }

    pub(super) fn refute(&mut self, nest: &mut Nest<'_>, nested: &Nested) {
        let goal = Goal {
            wanted: Some(Vec::new()),
            ..Goal::default()
        };
        let mut search = Nest::new(&nested.literals, &nested.group, goal);
        search.is_search = true;
        self.depth += 1;
        self.search(nest, search, true);
        self.depth -= 1;
    }

    fn nested(&mut self, nested: &Nested, goal: Goal) -> Vec<Step> {
        let mut nest = Nest::new(&nested.literals, &nested.group, goal);
        self.depth += 1;
        self.complete(&mut nest);
        self.depth -= 1;
        nest.into_steps()
    }
}
