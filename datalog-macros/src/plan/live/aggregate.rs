//! Plans an aggregate: a reduction over the bindings of each group.

use proc_macro2::Span;

use super::Fault;
use super::agenda::Agenda;
use super::clause::ClausePlanner;
use super::flow::{Flow, Variables};
use super::graph::{Node, NodeId, Operand, columns};
use super::site::{Aggregation, Site};
use crate::program::{Aggregate, AggregateFunction, Code, Literal, LiteralKind, VariableId};

impl ClausePlanner<'_, '_> {
    /// Extends each binding of the narrowed `flow` with the results for its `group`.
    pub fn aggregate(
        &mut self,
        flow: &Flow,
        mut aggregate: Aggregate,
        group: &Variables,
        span: Span,
        agenda: &mut Agenda,
    ) -> Flow {
        self.compare_results_later(&mut aggregate, agenda, span);
        let wanted = self.storage.stored(agenda.wanted());
        let results = self.results(flow, aggregate, &wanted);
        if flow.places.len() == group.len() {
            return results;
        }
        let graph = &mut self.planner.graph;
        let results = results.narrow(graph, &(&wanted | group));
        flow.join(graph, &results, &flow.shared_with(&results))
    }

    /// A group's results are computed once, so they cannot be compared there with what each outer binding has.
    fn compare_results_later(
        &mut self,
        aggregate: &mut Aggregate,
        agenda: &mut Agenda,
        span: Span,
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
                agenda.push_front(Literal::added(kind, span));
            }
        }
    }

    /// Each group, with those of its results that are `wanted`.
    fn results(&mut self, flow: &Flow, aggregate: Aggregate, wanted: &Variables) -> Flow {
        let own: Variables = aggregate
            .over
            .literals
            .iter()
            .flat_map(Literal::binds)
            .collect();
        let (groups, bindings) = self.nested(flow, &aggregate.over, own.clone());
        let key = groups.variables();
        let everything = self.storage.stored(own.into_iter().chain(key.clone()));
        let bindings = bindings.narrow(&mut self.planner.graph, &everything);

        let steps = (self.storage).recall(aggregate.argument.iter().flat_map(Code::variables));
        let binding = bindings.among(&steps.loads);
        let index = self.members(&groups, &bindings, &binding, &aggregate);

        let mut results: Vec<_> = aggregate.result.variables().collect();
        results.retain(|result| wanted.contains(result));
        let variables = [key.as_slice(), &results].concat();
        let is_set = !matches!(aggregate.function, AggregateFunction::Custom(_));
        let overflow = matches!(aggregate.function, AggregateFunction::Sum)
            .then(|| (self.planner).add_fault(Fault::Overflow(self.head, self.source.clone())));
        let site = self.planner.add_site(Site::Aggregate(Aggregation {
            key,
            binding,
            steps,
            aggregate,
            results,
            overflow,
        }));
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
            places: variables
                .into_iter()
                .zip((1..).map(Operand::Column))
                .collect(),
            is_set,
            ..tagged(0)
        }
    }

    /// An index from each group to a 1 and the variables of its bindings that are `read`. Bindings that
    /// agree on those are one row, with a count. A group that must not vanish also has a row of zeros.
    fn members(
        &mut self,
        groups: &Flow,
        bindings: &Flow,
        read: &[VariableId],
        aggregate: &Aggregate,
    ) -> NodeId {
        let (graph, key) = (&mut self.planner.graph, groups.variables());
        let member = [
            bindings.places_of(&key),
            vec![Operand::Tag(1)],
            bindings.places_of(read),
        ];
        let mut members = vec![bindings.project(graph, member.concat())];
        let width = key.len() + 1 + read.len();
        // Only the best binding of a group counts, and a change need not look at all others to find it.
        if let (AggregateFunction::Min | AggregateFunction::Max, Some(argument)) =
            (&aggregate.function, &aggregate.argument)
            && !graph.is_in_loop(members[0])
        {
            let site = self.planner.add_site(Site::Best {
                key_width: key.len(),
                binding: read.to_vec(),
                steps: self.storage.recall(argument.variables()),
                argument: argument.clone(),
                is_greatest: matches!(aggregate.function, AggregateFunction::Max),
            });
            let fold = Node::Fold(
                members[0],
                columns(0..key.len()),
                columns(key.len()..width),
                site,
            );
            members[0] = self.planner.graph.add(fold);
        }
        let graph = &mut self.planner.graph;
        if aggregate.is_optional || has_value_when_empty(&aggregate.function) {
            let mut marker = groups.places_of(&key);
            marker.resize(width, Operand::Tag(0));
            members.push(groups.project(graph, marker));
        }
        let members = graph.add(Node::Concat(members));
        graph.add(Node::Arrange(
            members,
            columns(0..key.len()),
            columns(key.len()..width),
        ))
    }
}

fn has_value_when_empty(function: &AggregateFunction) -> bool {
    matches!(
        function,
        AggregateFunction::Count | AggregateFunction::Sum | AggregateFunction::Collect
    )
}
