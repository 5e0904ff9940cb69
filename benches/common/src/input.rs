//! Input rows: generated from a seed, or read from a graph file.

use std::path::Path;

use anyhow::{Context, Result};

pub type Pairs = Vec<(u32, u32)>;

/// The input relations of all workloads. Each fills the few that it has.
#[derive(Clone, Debug, Default)]
pub struct Input {
    pub edge: Pairs,
    /// From, to, and a weight or a label.
    pub marked_edge: Vec<(u32, u32, u32)>,
    pub source: Vec<u32>,
    pub address_of: Pairs,
    pub assign: Pairs,
    pub load: Pairs,
    pub store: Pairs,
    pub dereference: Pairs,
}

pub(crate) fn mix(state: u64) -> u64 {
    let z = (state ^ (state >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    let z = (z ^ (z >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
    z ^ (z >> 31)
}

/// The `SplitMix64` generator, from its seed.
pub struct Random(pub u64);

impl Random {
    #[expect(
        clippy::cast_possible_truncation,
        reason = "the remainder is below a u32"
    )]
    pub fn below(&mut self, bound: u32) -> u32 {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        (mix(self.0) % u64::from(bound.max(1))) as u32
    }
}

pub fn path_edges(edges: u32) -> Pairs {
    (0..edges).map(|node| (node, node + 1)).collect()
}

pub fn random_edges(seed: u64, nodes: u32, edges: u32) -> Pairs {
    let mut random = Random(seed);
    (0..edges)
        .map(|_| (random.below(nodes), random.below(nodes)))
        .collect()
}

/// Random edges, each with a mark from 1 to `marks`.
pub fn marked_edges(seed: u64, nodes: u32, edges: u32, marks: u32) -> Vec<(u32, u32, u32)> {
    let mut random = Random(seed);
    (0..edges)
        .map(|_| {
            (
                random.below(nodes),
                random.below(nodes),
                1 + random.below(marks),
            )
        })
        .collect()
}

/// Edges as between a program's variables: all but one in 500 stay in a module of `module` nodes.
pub fn modular_edges(seed: u64, nodes: u32, edges: u32, module: u32) -> Pairs {
    let mut random = Random(seed);
    let edge = |_| {
        let from = random.below(nodes);
        if random.below(500) == 0 {
            (from, random.below(nodes))
        } else {
            (from, from / module * module + random.below(module))
        }
    };
    (0..edges).map(edge).collect()
}

/// Reads an edge a line: two node numbers with white space between them.
pub fn read_edges(file: &Path) -> Result<Pairs> {
    let text =
        std::fs::read_to_string(file).with_context(|| format!("cannot read {}", file.display()))?;
    let edge = |line: &str| {
        let (from, to) = line.trim().split_once(char::is_whitespace)?;
        Some((from.parse().ok()?, to.trim().parse().ok()?))
    };
    (text.lines().zip(1_u64..))
        .filter(|(line, _)| !line.trim().is_empty() && !line.starts_with('#'))
        .map(|(line, number)| {
            edge(line).with_context(|| {
                format!(
                    "{}:{number}: expected two node numbers, found `{line}`",
                    file.display()
                )
            })
        })
        .collect()
}
