//! The nodes of the dataflow. They mirror the runtime's, where each is described.

use std::collections::{BTreeMap, BTreeSet};

pub type NodeId = usize;

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Node {
    Source(usize),
    Map(NodeId, Shape),
    Call(NodeId, usize),
    Negate(NodeId),
    Concat(Vec<NodeId>),
    Settle(NodeId),
    Distinct(NodeId),
    Arrange(NodeId, Vec<Operand>, Vec<Operand>),
    Join(NodeId, NodeId, Shape),
    Reduce(NodeId, usize),
    Fold(NodeId, Vec<Operand>, Vec<Operand>, usize),
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Shape {
    pub tests: Vec<Test>,
    pub columns: Vec<Operand>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Test {
    pub operands: [Operand; 2],
    pub is_equal: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Operand {
    Column(usize),
    Left(usize),
    Right(usize),
    Constant(usize),
    Tag(usize),
}

#[derive(Default)]
pub struct Stage {
    pub once: Vec<(NodeId, Node)>,
    pub repeated: Vec<(NodeId, Node)>,
    pub feedback: Vec<(NodeId, NodeId)>,
    pub results: Vec<(NodeId, NodeId)>,
}

/// Equal nodes are one node. That is how rules share their indexes, and any first steps they have in common.
#[derive(Default)]
pub struct Graph {
    stages: Vec<Stage>,
    open: Stage,
    known: BTreeMap<Node, NodeId>,
    in_loop: BTreeSet<NodeId>,
    count: usize,
}

impl Graph {
    /// A node that depends on no variable of the open loop is placed before that loop.
    pub fn add(&mut self, node: Node) -> NodeId {
        let node = match node {
            Node::Concat(inputs) if inputs.len() == 1 => return inputs[0],
            // The runtime takes an index from outside the loop on the right only.
            Node::Join(left, right, shape) if self.is_in_loop(right) && !self.is_in_loop(left) => {
                Node::Join(right, left, shape.mirrored())
            }
            node => node,
        };
        if let Some(&id) = self.known.get(&node) {
            return id;
        }
        let id = self.next_id();
        if node.inputs().iter().any(|&input| self.is_in_loop(input)) {
            self.in_loop.insert(id);
            self.open.repeated.push((id, node.clone()));
        } else {
            self.open.once.push((id, node.clone()));
        }
        self.known.insert(node, id);
        id
    }

    pub fn is_in_loop(&self, node: NodeId) -> bool {
        self.in_loop.contains(&node)
    }

    fn next_id(&mut self) -> NodeId {
        self.count += 1;
        self.count - 1
    }

    pub fn add_variable(&mut self) -> NodeId {
        let id = self.next_id();
        self.in_loop.insert(id);
        id
    }

    pub fn feed_back(&mut self, variable: NodeId, definition: NodeId) {
        self.open.feedback.push((variable, definition));
    }

    /// The final value of `node`, for the stages after this one. It is not settled.
    pub fn result(&mut self, node: NodeId) -> NodeId {
        if !self.is_in_loop(node) {
            return node;
        }
        let id = self.next_id();
        self.open.results.push((id, node));
        id
    }

    pub fn close_stage(&mut self) {
        self.stages.push(std::mem::take(&mut self.open));
    }

    /// Returns the stages, and the nodes that neither they nor `ends` use.
    pub fn finish(mut self, ends: &[NodeId]) -> (Vec<Stage>, Vec<NodeId>) {
        self.close_stage();
        let read: BTreeSet<NodeId> = (self.known.keys().flat_map(Node::inputs))
            .chain(ends.iter().copied())
            .collect();
        let loose_ends = (0..self.count).filter(|id| !read.contains(id) && !self.is_in_loop(*id));
        let loose_ends = loose_ends.collect();
        (self.stages, loose_ends)
    }
}

impl Node {
    fn inputs(&self) -> Vec<NodeId> {
        match *self {
            Node::Source(_) => Vec::new(),
            Node::Map(input, _)
            | Node::Call(input, _)
            | Node::Negate(input)
            | Node::Settle(input)
            | Node::Distinct(input)
            | Node::Arrange(input, ..)
            | Node::Fold(input, ..)
            | Node::Reduce(input, _) => vec![input],
            Node::Concat(ref inputs) => inputs.clone(),
            Node::Join(left, right, _) => vec![left, right],
        }
    }
}

impl Shape {
    fn mirrored(mut self) -> Shape {
        let tested = self.tests.iter_mut().flat_map(|test| &mut test.operands);
        for operand in tested.chain(&mut self.columns) {
            *operand = match *operand {
                Operand::Left(column) => Operand::Right(column),
                Operand::Right(column) => Operand::Left(column),
                other => other,
            };
        }
        self
    }
}

pub fn columns(range: std::ops::Range<usize>) -> Vec<Operand> {
    range.map(Operand::Column).collect()
}
