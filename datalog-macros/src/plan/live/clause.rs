//! Plans the body of one rule or constraint.

use super::Planner;
use super::agenda::Agenda;
use super::flow::{Base, Flow, Variables};
use super::graph::{Node, NodeId, Operand};
use super::site::{Outcome, Site, Step, Storage};
use crate::program::{
    Atom, Body, Literal, LiteralKind, Nested, RelationId, Source, Term, VariableId,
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
        let wanted = &self.storage.stored(agenda.wanted().chain(literal.binds())) | &group;
        let flow = flow.narrow(&mut self.planner.graph, &wanted);
        let excluded = match literal.kind {
            LiteralKind::Negative(atom) => self.scan(&atom),
            LiteralKind::Absent(nested) => self.nested(&flow, &nested, Variables::new()).1,
            LiteralKind::Aggregate(aggregate) => {
                return self.aggregate(&flow, aggregate, &group, literal.span, agenda);
            }
            _ => unreachable!("it reads no lower stratum"),
        };
        let excluded = excluded.narrow(&mut self.planner.graph, &group);
        flow.without(&mut self.planner.graph, &excluded)
    }

    /// Returns the groups that `flow` asks for, and the bindings of the nested body in them. Starting
    /// from those keeps its Rust code, and any overflow, from groups that the rule never reaches.
    pub fn nested(&mut self, flow: &Flow, nested: &Nested, mut goal: Variables) -> (Flow, Flow) {
        let key = self.storage.stored(nested.group.iter().copied());
        let groups = flow.narrow(&mut self.planner.graph, &key);
        goal.extend(key);
        let agenda = Agenda::new(&nested.literals, &nested.group, goal, self.body.keeps_order);
        (groups.clone(), self.literals(Some(groups), agenda))
    }
}

fn reads_lower_stratum(kind: &LiteralKind) -> bool {
    matches!(
        kind,
        LiteralKind::Negative(_) | LiteralKind::Absent(_) | LiteralKind::Aggregate(_)
    )
}
