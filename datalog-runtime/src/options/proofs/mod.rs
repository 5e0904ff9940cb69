//! Why a row holds.
//!
//! Long functions are `#[inline]` so that only programs with proofs wait for them to compile.

mod forest;
mod graphviz;
mod prover;
mod replay;
mod rows;
mod search;
mod spec;
mod step;
mod text;
mod unfolding;

use std::collections::HashSet;
use std::fmt::{self, Debug, Display, Formatter};
use std::sync::Arc;

use crate::Origin;
pub use prover::{Dictionaries, Prover, running_joins};
pub use replay::replay;
pub use spec::{Cell, Held, Kind, Part, ProgramSpec, RelationSpec, RuleSpec, Test};
pub use step::{Loose, Printable, Step, Unprintable};

/// A derivation of one row, of least height, in the program's own rules.
///
/// It prints as an indented tree. Values are kept as `Debug` prints them, so a proof borrows nothing.
/// A clone is cheap.
///
/// ```
/// use datalog_runtime::{Reason, datalog};
///
/// datalog! {
///     #![explain]
///     struct Reach;
///     input edge(u32, u32);
///     output path(u32, u32);
///     path(x, y) :- edge(x, y);
///     path(x, z) :- path(x, y), edge(y, z);
/// }
///
/// let proof = Reach { edge: vec![(1, 2), (2, 3)] }.explain()?.path(&(1, 3)).unwrap();
/// assert_eq!(proof.height(), 2);
/// let inputs = proof.sub_proofs().filter(|it| it.reason() == Reason::Input);
/// assert_eq!(inputs.map(|it| it.row()).collect::<Vec<_>>(), ["edge(1, 2)", "edge(2, 3)"]);
/// # Ok::<(), datalog_runtime::Error>(())
/// ```
#[derive(Clone)]
pub struct Proof {
    /// Flat, so that no depth can overflow the stack, and each row once.
    nodes: Arc<[Node]>,
    place: usize,
}

#[derive(Clone)]
struct Node {
    relation: &'static str,
    values: Vec<String>,
    height: usize,
    reason: Reason,
    bindings: Vec<(&'static str, String)>,
    links: Vec<Link>,
}

#[derive(Clone)]
enum Link {
    Row(usize),
    Leaf(fn(Leaf) -> Premise, Leaf),
}

/// What makes a row follow from its premises.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reason {
    /// It is an input row, and has no premises.
    Input,
    /// This rule or fact derives it.
    Rule(Origin),
    /// Its `#[lattice]` value is the join of its premises' values.
    Join,
    /// Its premises are a chain of pairs of the same equivalence relation, each read in either direction.
    Equivalence,
}

/// One item of the body of a rule.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Premise {
    /// An atom, with the proof of its row.
    Row(Proof),
    /// A negated atom, which no row matches.
    Negation(Leaf),
    /// A comparison, an `if`, a `let` or a `for`.
    Condition(Leaf),
    /// An aggregate.
    Aggregate(Leaf),
}

/// A premise that has no proof of its own. It prints as `!seen(y)  where y = 8`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Leaf {
    /// As it is written in the rule.
    pub text: &'static str,
    /// Its variables, with their values.
    pub bindings: Vec<(&'static str, String)>,
}

impl Proof {
    fn node(&self) -> &Node {
        &self.nodes[self.place]
    }

    fn at(&self, place: usize) -> Proof {
        let nodes = Arc::clone(&self.nodes);
        Proof { nodes, place }
    }

    /// The relation of the row that it proves.
    #[must_use]
    pub fn relation(&self) -> &'static str {
        self.node().relation
    }

    /// The columns of that row.
    #[must_use]
    pub fn values(&self) -> &[String] {
        &self.node().values
    }

    /// That row as an atom, such as `path(1, 3)`.
    #[must_use]
    pub fn row(&self) -> String {
        format!("{}({})", self.relation(), self.values().join(", "))
    }

    /// The most rules on any way down from it: 0 for an input row, and 1 for a fact.
    #[must_use]
    pub fn height(&self) -> usize {
        self.node().height
    }

    /// What derives the row. For a rule, its text, file and line.
    #[must_use]
    pub fn reason(&self) -> Reason {
        self.node().reason
    }

    /// The variables of that rule, with their values. One whose type is not `Debug` is `?`.
    #[must_use]
    pub fn bindings(&self) -> &[(&'static str, String)] {
        &self.node().bindings
    }

    /// In written order. Of a disjunction, those of the branch that holds.
    #[must_use]
    pub fn premises(&self) -> impl DoubleEndedIterator<Item = Premise> + ExactSizeIterator {
        self.node().links.iter().map(|link| match link {
            Link::Row(place) => Premise::Row(self.at(*place)),
            Link::Leaf(kind, leaf) => kind(leaf.clone()),
        })
    }

    /// A number that tells the sub-proofs of one proof apart, and is the same wherever one is shared.
    #[must_use]
    pub fn id(&self) -> usize {
        self.place
    }

    /// This proof and all below it, each once, in the order of the tree. It takes no recursion.
    pub fn sub_proofs(&self) -> impl Iterator<Item = Proof> + use<> {
        let (root, mut waiting, mut seen) = (self.clone(), vec![self.place], HashSet::new());
        std::iter::from_fn(move || {
            let place = std::iter::from_fn(|| waiting.pop()).find(|&place| seen.insert(place))?;
            waiting.extend(root.nodes[place].rows().rev());
            Some(root.at(place))
        })
    }

    /// The same proof with each value spelt by `rename`, for ids whose names are kept elsewhere.
    #[must_use]
    pub fn map_values(&self, mut rename: impl FnMut(&str) -> String) -> Proof {
        let mut nodes = self.nodes.to_vec();
        for node in &mut nodes {
            let leaves = node.links.iter_mut().flat_map(|link| match link {
                Link::Row(_) => &mut [][..],
                Link::Leaf(_, leaf) => &mut leaf.bindings,
            });
            let bound = node.bindings.iter_mut().chain(leaves).map(|it| &mut it.1);
            for value in node.values.iter_mut().chain(bound) {
                *value = rename(value);
            }
        }
        Proof {
            nodes: nodes.into(),
            place: self.place,
        }
    }
}

impl Node {
    fn rows(&self) -> impl DoubleEndedIterator<Item = usize> {
        self.links.iter().filter_map(|link| match link {
            Link::Row(place) => Some(*place),
            Link::Leaf(..) => None,
        })
    }
}

impl Debug for Proof {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.debug_struct("Proof")
            .field("row", &format_args!("{}", self.row()))
            .field("height", &self.height())
            .field("reason", &self.reason())
            .finish_non_exhaustive()
    }
}

impl Display for Reason {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Reason::Input => write!(f, "is an input"),
            Reason::Rule(origin) => write!(f, "by {origin}"),
            Reason::Join => write!(f, "by joining lattice values"),
            Reason::Equivalence => write!(f, "by equivalence"),
        }
    }
}

impl Display for Leaf {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(self.text)?;
        for (place, (name, value)) in self.bindings.iter().enumerate() {
            let lead = if place == 0 { "  where" } else { "," };
            write!(f, "{lead} {name} = {value}")?;
        }
        Ok(())
    }
}
