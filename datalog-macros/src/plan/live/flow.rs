//! The bindings of a body so far, and the relational steps that extend them.

use std::collections::BTreeSet;

use super::graph::{Graph, Node, NodeId, Operand, Shape, Test, columns};
use crate::program::VariableId;

pub type Variables = BTreeSet<VariableId>;

/// Tests and projections are put off, so that they become part of the node that needs them.
#[derive(Clone)]
pub struct Flow {
    pub base: Base,
    pub tests: Vec<Test>,
    pub places: Vec<(VariableId, Operand)>,
    /// No two rows agree on all `places`.
    pub is_set: bool,
    /// Every update is of a binding that holds before the commit or after it.
    pub is_settled: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Base {
    Rows { node: NodeId, width: usize },
    Join(NodeId, NodeId),
}

impl Flow {
    /// A settled set, with a column for each variable.
    pub fn over(node: NodeId, variables: &[VariableId]) -> Flow {
        let width = variables.len();
        Flow {
            base: Base::Rows { node, width },
            tests: Vec::new(),
            places: variables.iter().copied().zip(columns(0..width)).collect(),
            is_set: true,
            is_settled: true,
        }
    }

    pub fn variables(&self) -> Vec<VariableId> {
        self.places.iter().map(|(variable, _)| *variable).collect()
    }

    pub fn place(&self, variable: VariableId) -> Option<Operand> {
        let found = self.places.iter().find(|(each, _)| *each == variable);
        found.map(|(_, place)| *place)
    }

    pub fn places_of(&self, variables: &[VariableId]) -> Vec<Operand> {
        let places = variables
            .iter()
            .filter_map(|&variable| self.place(variable));
        places.collect()
    }

    /// Its variables that are among `wanted`, in its own order.
    pub fn among(&self, wanted: &Variables) -> Vec<VariableId> {
        let mut variables = self.variables();
        variables.retain(|variable| wanted.contains(variable));
        variables
    }

    pub fn test(&mut self, operands: [Operand; 2], is_equal: bool) {
        if !is_equal || operands[0] != operands[1] {
            self.tests.push(Test { operands, is_equal });
        }
    }

    pub fn project(&self, graph: &mut Graph, operands: Vec<Operand>) -> NodeId {
        let shape = Shape {
            tests: self.tests.clone(),
            columns: operands,
        };
        match self.base {
            Base::Rows { node, width }
                if shape.tests.is_empty() && shape.columns == columns(0..width) =>
            {
                node
            }
            Base::Rows { node, .. } => graph.add(Node::Map(node, shape)),
            Base::Join(left, right) => graph.add(Node::Join(left, right, shape)),
        }
    }

    pub fn project_variables(&self, graph: &mut Graph, variables: &[VariableId]) -> NodeId {
        self.project(graph, self.places_of(variables))
    }

    /// The set of bindings of the variables among `wanted`.
    ///
    /// Removing duplicates wherever a variable dies spares the joins after it, and keeps counts from
    /// multiplying along a body.
    pub fn narrow(&self, graph: &mut Graph, wanted: &Variables) -> Flow {
        let kept = self.among(wanted);
        let node = self.project_variables(graph, &kept);
        if self.is_set && kept.len() == self.places.len() {
            Flow {
                is_settled: self.is_settled,
                ..Flow::over(node, &kept)
            }
        } else {
            Flow::over(graph.add(Node::Distinct(node)), &kept)
        }
    }

    /// Returns the index, and the variables of its values.
    fn arrange(&self, graph: &mut Graph, key: &[VariableId]) -> (NodeId, Vec<VariableId>) {
        let variables = self.variables();
        let node = self.project_variables(graph, &variables);
        let rows = Flow::over(node, &variables);
        let mut rest = variables;
        rest.retain(|variable| !key.contains(variable));
        let index = Node::Arrange(node, rows.places_of(key), rows.places_of(&rest));
        (graph.add(index), rest)
    }

    /// Joins two narrowed flows. Each of `key` is a variable of this one, and its equal in `other`.
    pub fn join(&self, graph: &mut Graph, other: &Flow, key: &[(VariableId, VariableId)]) -> Flow {
        let (own_key, other_key): (Vec<_>, Vec<_>) = key.iter().copied().unzip();
        let (left, left_rest) = self.arrange(graph, &own_key);
        let (right, right_rest) = other.arrange(graph, &other_key);
        let mut joined = Flow {
            base: Base::Join(left, right),
            tests: Vec::new(),
            places: Vec::new(),
            is_set: true,
            is_settled: false,
        };
        let parts = [
            (own_key, Operand::Column as fn(usize) -> Operand),
            (other_key, Operand::Column),
            (left_rest, Operand::Left),
            (right_rest, Operand::Right),
        ];
        for (variables, operand) in parts {
            for (column, variable) in variables.into_iter().enumerate() {
                if joined.place(variable).is_none() {
                    joined.places.push((variable, operand(column)));
                }
            }
        }
        joined
    }

    /// The variables of `other` that this flow has too, as a key for `join`.
    pub fn shared_with(&self, other: &Flow) -> Vec<(VariableId, VariableId)> {
        let shared = other.among(&self.variables().into_iter().collect());
        shared.into_iter().map(|each| (each, each)).collect()
    }

    /// The rows of this narrowed flow that do not match the narrowed `excluded`, which has no other variables.
    pub fn without(&self, graph: &mut Graph, excluded: &Flow) -> Flow {
        let variables = self.variables();
        let matching = self.join(graph, excluded, &self.shared_with(excluded));
        let matching = matching.project_variables(graph, &variables);
        let parts = vec![
            self.project_variables(graph, &variables),
            graph.add(Node::Negate(matching)),
        ];
        Flow {
            is_settled: false,
            ..Flow::over(graph.add(Node::Concat(parts)), &variables)
        }
    }
}
