//! Shared rules for the tests to include from another crate.

#![deny(warnings, missing_docs)]

/// A type that the including crate never imports.
pub type Node = u32;

/// A function that the including crate never imports.
#[must_use]
pub fn is_even(node: Node) -> bool {
    node.is_multiple_of(2)
}

renamed::datalog_rules! {
    /// The edges alone.
    pub edges {
        input edge(from: crate::Node, to: crate::Node);
    }
}

/// Rules over [`edges`].
pub mod graph {
    renamed::datalog_rules! {
        private_nodes {
            include super::edges;
            relation node(crate::Node);
            node(x), node(y) :- edge(x, y);
        }

        /// The transitive closure.
        pub closure {
            include crate::edges;
            output path(crate::Node, crate::Node);
            path(x, y) :- edge(x, y);
            path(x, z) :- path(x, y), edge(y, z);
        }

        /// The even nodes up to the parameter `limit`.
        pub evens {
            include private_nodes;
            output even(crate::Node);
            even(x) :- node(x), if crate::is_even(x), x <= self.limit;
        }
    }
}
