//! The inputs of the searches that run beside clingo, all as rows of `edge`.

use std::collections::BTreeSet;

use crate::input::Random;

pub const NAMES: [&str; 4] = ["packages", "cover", "colouring", "loop"];

/// For `packages` a node is `10 * package + age`, and an edge is a conflict.
/// The optimising ones are about as dense as clingo can finish in seconds.
pub fn edges(name: &str) -> Vec<(u32, u32)> {
    let mut random = Random(1);
    let mut pairs = |count: usize, node: &dyn Fn(&mut Random) -> u32| {
        let mut pairs = BTreeSet::new();
        while pairs.len() < count {
            let (a, b) = (node(&mut random), node(&mut random));
            pairs.extend((a < b).then_some((a, b)));
        }
        Vec::from_iter(pairs)
    };
    match name {
        // Newer versions have more conflicts.
        "packages" => pairs(12_000, &|it| {
            10 * it.below(2000) + it.below(10).min(it.below(10))
        }),
        "cover" => pairs(2700, &|it| it.below(2000)),
        "colouring" => pairs(17_000, &|it| it.below(5000)),
        _ => (1..100_000).map(|node| (node - 1, node)).collect(),
    }
}
