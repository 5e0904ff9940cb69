//! Plans the body of one rule or constraint.

use super::agenda::Agenda;
use super::flow::{Base, Flow, Variables};
use super::graph::{Node, NodeId, Operand, columns};
use super::site::{Aggregation, Outcome, Site, Step, Storage};
use super::{Fault, Planner};
use crate::program::{
    Aggregate, AggregateFunction, Atom, Body, Code, Literal, LiteralKind, Nested, RelationId,
    Source, Term, VariableId,
};

pub struct ClausePlanner<'a, 'p> {
    pub planner: &'a mut Planner<'p>,
    pub body: &'p Body,
    pub head: Option<RelationId>,
    pub source: &'p Source,
    pub storage: Storage,
}

impl ClausePlanner<'_, '_> {
    /// The rows that the rule derives, with repeats.
    pub fn rule(&mut self, head: &Atom) -> NodeId {
        let flow = self.whole_body(head.variables().collect());
        let operands = (0..head.terms.len()).filter_map(|column| match head.terms[column] {
            Term::Variable(variable, _) => flow.place(variable),
            _ => self.planner.constant(head, column),
        });
        let operands = operands.collect();
        flow.project(&mut self.planner.graph, operands)
    }

    /// A fault row for each binding of `witness`.
    pub fn constraint(&mut self, fault: usize, witness: Vec<VariableId>) -> NodeId {
        let flow = self.whole_body(witness.iter().copied().collect());
        let steps = self.storage.recall(witness.iter().copied());
        let flow = flow.narrow(&mut self.planner.graph, &steps.loads);
        let row = flow.variables();
        let rows = flow.project_variables(&mut self.planner.graph, &row);
        let outcome = Outcome::Violation(fault, witness);
        let site = self.planner.add_site(Site::Steps {
            row,
            steps,
            outcome,
        });
        self.planner.graph.add(Node::Call(rows, site))
    }

    fn whole_body(&mut self, goal: Variables) -> Flow {
        let agenda = Agenda::new(&self.body.literals, &[], goal, self.body.keeps_order);
        self.literals(None, agenda)
    }

    /// `None` is the one binding of no variables.
    fn literals(&mut self, mut flow: Option<Flow>, mut agenda: Agenda) -> Flow {
        loop {
            let steps = self.take_steps(flow.as_mut(), &mut agenda);
            flow = Some(if !steps.is_empty() {
                let flow = self.or_unit(flow);
                self.call(&flow, steps, &agenda)
            } else if let Some(literal) = agenda.take_ready(reads_lower_stratum) {
                let flow = self.or_unit(flow);
                self.look_down(&flow, literal, &mut agenda)
            } else if let Some(atom) = agenda.take_atom(
                |atom| self.planner.is_recursive(atom.relation),
                |atom| self.planner.expanded.leaders.contains(&atom.relation),
            ) {
                self.join(flow, &atom, &mut agenda)
            } else {
                return self.or_unit(flow);
            });
        }
    }

    fn or_unit(&mut self, flow: Option<Flow>) -> Flow {
        flow.unwrap_or_else(|| Flow::over(self.planner.unit(), &[]))
    }

    /// The literals that generated code can evaluate now. Comparisons of stored values become tests of `flow`.
    fn take_steps(&mut self, flow: Option<&mut Flow>, agenda: &mut Agenda) -> Vec<Step> {
        let is_test = |kind: &LiteralKind| matches!(*kind, LiteralKind::Equality { left, right, .. } if self.storage.have_one_type(left, right));
        if let Some(flow) = flow {
            while let Some(literal) = agenda.take_ready(is_test) {
                if let LiteralKind::Equality {
                    left,
                    right,
                    is_equal,
                } = literal.kind
                    && let [left, right] = flow.places_of(&[left, right])[..]
                {
                    flow.test([left, right], is_equal);
                }
            }
        }
        let is_step = |kind: &LiteralKind| {
            !matches!(kind, LiteralKind::Positive(_)) && !reads_lower_stratum(kind)
        };
        let mut steps = Vec::new();
        while let Some(literal) = agenda.take_ready(is_step) {
            let mut binds = literal.binds();
            binds.retain(|&variable| agenda.bound.insert(variable));
            steps.push(Step {
                literal,
                binds: binds.into_iter().collect(),
                is_replay: false,
            });
        }
        steps
    }

    fn call(&mut self, flow: &Flow, new_steps: Vec<Step>, agenda: &Agenda) -> Flow {
        let fresh: Variables = new_steps
            .iter()
            .flat_map(|step| &step.binds)
            .copied()
            .collect();
        let literals = || new_steps.iter().map(|step| &step.literal);
        let mentioned = literals().flat_map(|literal| [literal.needs(), literal.binds()]);
        let mut steps =
            (self.storage).recall(mentioned.flatten().filter(|each| !fresh.contains(each)));
        let must_settle = !flow.is_settled && literals().any(Literal::runs_code);
        let mut is_set = flow.is_set;
        for step in &new_steps {
            match step.literal.kind {
                LiteralKind::For { .. } => is_set = false,
                _ => self.storage.define(&step.literal, &step.binds),
            }
        }
        steps.literals.extend(new_steps);

        let wanted = self.storage.stored(agenda.wanted());
        let row = flow.among(&(&wanted | &steps.loads));
        let mut emitted = flow.among(&wanted);
        is_set &= emitted.len() == flow.places.len();
        emitted.extend(&wanted & &fresh);

        let graph = &mut self.planner.graph;
        let mut rows = flow.project_variables(graph, &row);
        if must_settle {
            rows = graph.add(Node::Settle(rows));
        }
        let outcome = Outcome::Row(emitted.clone());
        let site = self.planner.add_site(Site::Steps {
            row,
            steps,
            outcome,
        });
        Flow {
            is_set,
            is_settled: flow.is_settled || must_settle,
            ..Flow::over(self.planner.graph.add(Node::Call(rows, site)), &emitted)
        }
    }

    fn scan(&mut self, atom: &Atom) -> Flow {
        let node = self.planner.rows[atom.relation.0];
        let mut flow = Flow::over(node, &[]);
        flow.base = Base::Rows {
            node,
            width: atom.terms.len(),
        };
        for (index, term) in atom.terms.iter().enumerate() {
            let column = Operand::Column(index);
            let known = term.variable().and_then(|variable| flow.place(variable));
            match (
                known.or_else(|| self.planner.constant(atom, index)),
                term.variable(),
            ) {
                (Some(known), _) => flow.test([column, known], true),
                (None, Some(variable)) => flow.places.push((variable, column)),
                (None, None) => flow.is_set = false,
            }
        }
        flow
    }

    fn join(&mut self, flow: Option<Flow>, atom: &Atom, agenda: &mut Agenda) -> Flow {
        let rows = self.scan(atom);
        agenda.bound.extend(atom.variables());
        let Some(flow) = flow else {
            return rows;
        };
        let partner = |variable| {
            let mut equals = agenda.equals_of(variable);
            let is_usable = |equal: &VariableId| {
                flow.place(*equal).is_some() && self.storage.have_one_type(variable, *equal)
            };
            let own = flow.place(variable).map(|_| variable);
            Some((own.or_else(|| equals.find(is_usable))?, variable))
        };
        let key: Vec<_> = rows.variables().into_iter().filter_map(partner).collect();
        let mut wanted = self.storage.stored(agenda.wanted());
        wanted.extend(key.iter().flat_map(|&(own, other)| [own, other]));
        let graph = &mut self.planner.graph;
        let (flow, rows) = (flow.narrow(graph, &wanted), rows.narrow(graph, &wanted));
        flow.join(graph, &rows, &key)
    }

    /// A negation or an aggregate.
    fn look_down(&mut self, flow: &Flow, literal: Literal, agenda: &mut Agenda) -> Flow {
        let group = self.storage.stored(literal.needs());
        let mut wanted = &self.storage.stored(agenda.wanted().chain(literal.binds())) | &group;
        let flow = flow.narrow(&mut self.planner.graph, &wanted);
        let excluded = match literal.kind {
            LiteralKind::Negative(atom) => self.scan(&atom),
            LiteralKind::Absent(nested) => self.nested(&flow, &nested, Variables::new()).1,
            LiteralKind::Aggregate(mut aggregate) => {
                self.compare_results_later(&mut aggregate, agenda, literal.span);
                wanted = self.storage.stored(agenda.wanted());
                let results = self.aggregate(&flow, aggregate, &wanted);
                if flow.places.len() == group.len() {
                    return results;
                }
                let graph = &mut self.planner.graph;
                let results = results.narrow(graph, &(&wanted | &group));
                return flow.join(graph, &results, &flow.shared_with(&results));
            }
            _ => unreachable!("it reads no lower stratum"),
        };
        let excluded = excluded.narrow(&mut self.planner.graph, &group);
        flow.without(&mut self.planner.graph, &excluded)
    }

    /// Returns the groups that `flow` asks for, and the bindings of the nested body in them. Starting
    /// from those keeps its Rust code, and any overflow, from groups that the rule never reaches.
    fn nested(&mut self, flow: &Flow, nested: &Nested, mut goal: Variables) -> (Flow, Flow) {
        let key = self.storage.stored(nested.group.iter().copied());
        let groups = flow.narrow(&mut self.planner.graph, &key);
        goal.extend(key);
        let agenda = Agenda::new(&nested.literals, &nested.group, goal, self.body.keeps_order);
        (groups.clone(), self.literals(Some(groups), agenda))
    }

    /// A group's results are computed once, so they cannot be compared there with what each outer binding has.
    fn compare_results_later(
        &mut self,
        aggregate: &mut Aggregate,
        agenda: &mut Agenda,
        span: proc_macro2::Span,
    ) {
        for (_, variable) in &mut aggregate.result.bindings {
            if !agenda.bound.insert(*variable) {
                let left = std::mem::replace(variable, self.storage.add_variable_like(*variable));
                agenda.bound.insert(*variable);
                let kind = LiteralKind::Equality {
                    left,
                    right: *variable,
                    is_equal: true,
                };
                agenda.push_front(Literal {
                    kind,
                    text: None,
                    span,
                });
            }
        }
    }

    /// Each group, with those of its results that are `wanted`.
    fn aggregate(&mut self, flow: &Flow, aggregate: Aggregate, wanted: &Variables) -> Flow {
        let over = &aggregate.over;
        let own: Variables = over.literals.iter().flat_map(Literal::binds).collect();
        let (groups, bindings) = self.nested(flow, over, own.clone());
        let key = groups.variables();
        let everything = self
            .storage
            .stored(own.into_iter().chain(key.iter().copied()));
        let graph = &mut self.planner.graph;
        let bindings = bindings.narrow(graph, &everything);

        // Bindings that agree on what the argument reads become one row, with a count.
        let steps = (self.storage).recall(aggregate.argument.iter().flat_map(Code::variables));
        let binding = bindings.among(&steps.loads);
        let member = [
            bindings.places_of(&key),
            vec![Operand::Tag(1)],
            bindings.places_of(&binding),
        ];
        let mut members = vec![bindings.project(graph, member.concat())];
        let width = key.len() + 1 + binding.len();
        if has_value_when_empty(&aggregate.function) {
            let mut marker = groups.places_of(&key);
            marker.resize(width, Operand::Tag(0));
            members.push(groups.project(graph, marker));
        }
        let members = graph.add(Node::Concat(members));
        let index = graph.add(Node::Arrange(
            members,
            columns(0..key.len()),
            columns(key.len()..width),
        ));

        let results: Vec<_> = aggregate
            .result
            .variables()
            .filter(|each| wanted.contains(each))
            .collect();
        let variables = [key.as_slice(), &results].concat();
        let is_set = !matches!(aggregate.function, AggregateFunction::Custom(_));
        let overflow = matches!(aggregate.function, AggregateFunction::Sum).then(|| {
            self.planner
                .add_fault(Fault::Overflow(self.head, self.source.clone()))
        });
        let site = Site::Aggregate(Aggregation {
            key,
            binding,
            steps,
            aggregate,
            results,
            overflow,
        });
        let site = self.planner.add_site(site);
        let node = self.planner.graph.add(Node::Reduce(index, site));
        let tagged = |tag| {
            let mut flow = Flow::over(node, &[]);
            flow.test([Operand::Column(0), Operand::Tag(tag)], true);
            flow
        };
        if overflow.is_some() {
            let faults = tagged(1).project(&mut self.planner.graph, columns(1..3));
            self.planner.report(faults);
        }
        Flow {
            places: (variables
                .iter()
                .copied()
                .zip(columns(1..variables.len() + 1)))
            .collect(),
            is_set,
            ..tagged(0)
        }
    }
}

fn reads_lower_stratum(kind: &LiteralKind) -> bool {
    matches!(
        kind,
        LiteralKind::Negative(_) | LiteralKind::Absent(_) | LiteralKind::Aggregate(_)
    )
}

fn has_value_when_empty(function: &AggregateFunction) -> bool {
    matches!(
        function,
        AggregateFunction::Count | AggregateFunction::Sum | AggregateFunction::Collect
    )
}
