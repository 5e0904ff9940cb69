//! A dataflow as data. The macro decides it; `dataflow` builds it.

/// Nodes are numbered from 0 across all stages, each after those that it reads.
pub type NodeId = usize;

pub struct Plan {
    pub stages: &'static [Stage],
    /// The number of `Source` nodes.
    pub sources: usize,
    /// Rows that the rules state, each with its source, as numbers of constants.
    pub facts: &'static [(usize, &'static [usize])],
    /// The nodes whose updates the session receives. Each is a settled set.
    pub outputs: &'static [NodeId],
    /// Holds one row while a constraint is violated or a sum overflows.
    pub fault: NodeId,
    /// The nodes that nothing reads. A commit waits for them too.
    pub loose_ends: &'static [NodeId],
}

pub struct Stage {
    /// Evaluated once per commit, before the rest.
    pub once: &'static [(NodeId, Node)],
    /// A loop, repeated until nothing changes. Each of its nodes reads a variable or one of the others.
    pub repeated: &'static [(NodeId, Node)],
    /// Each variable, empty in the first round, and the node that gives its value in the next.
    pub feedback: &'static [(NodeId, NodeId)],
    /// Each node that holds a final value of the loop, and the node inside that it comes from.
    pub results: &'static [(NodeId, NodeId)],
}

/// A multiset of rows that changes over time, or for `Arrange` an index of one.
pub enum Node {
    Source(usize),
    Map(NodeId, Shape),
    /// The rows that the code at a site emits for each row.
    Call(NodeId, usize),
    Negate(NodeId),
    Concat(&'static [NodeId]),
    /// The same rows, without the updates that cancel each other.
    Settle(NodeId),
    Distinct(NodeId),
    /// With the key, then the value.
    Arrange(NodeId, &'static [Operand], &'static [Operand]),
    /// Of two `Arrange` nodes.
    Join(NodeId, NodeId, Shape),
    /// The rows that the code at a site emits for each key of an `Arrange` node.
    Reduce(NodeId, usize),
    /// For each key, the one row that the code at a site folds its values into, in any grouping. Never in a loop.
    Fold(NodeId, &'static [Operand], &'static [Operand], usize),
}

/// A filter and a projection.
pub struct Shape {
    pub tests: &'static [Test],
    pub columns: &'static [Operand],
}

pub enum Test {
    Equal(Operand, Operand),
    Unequal(Operand, Operand),
}

#[derive(Clone, Copy)]
pub enum Operand {
    /// A column of the row; in a join, of the key.
    Column(usize),
    /// A column of the value on the left of a join.
    Left(usize),
    Right(usize),
    /// One of the constants of the rules.
    Constant(usize),
    /// A `u32` of the planner's own.
    Tag(u32),
}
