//! Chains of pairs between the members of an equivalence class.

use foldhash::{HashMap, HashSet};

/// A pair that a rule derived, after the round in which it did.
pub type Pair = (u64, [u32; 2]);

/// A spanning forest of the earliest pairs. No chain between two members is complete sooner than its own.
#[derive(Default)]
pub struct Forest {
    members: HashMap<u32, Member>,
}

struct Member {
    earliest: Pair,
    depth: usize,
    /// Towards the root of its tree.
    up: Option<(u32, Pair)>,
}

impl Forest {
    /// The earliest pairs come first.
    #[inline]
    pub fn new(pairs: &[Pair]) -> Forest {
        let mut forest = Forest::default();
        let mut leaders: HashMap<u32, u32> = HashMap::default();
        let mut neighbours: HashMap<u32, Vec<(u32, Pair)>> = HashMap::default();
        for &pair @ (_, [left, right]) in pairs {
            for member in [left, right] {
                forest.members.entry(member).or_insert(Member {
                    earliest: pair,
                    depth: 0,
                    up: None,
                });
            }
            let roots = [left, right].map(|member| leader(&mut leaders, member));
            if roots[0] != roots[1] {
                leaders.insert(roots[0], roots[1]);
                neighbours.entry(left).or_default().push((right, pair));
                neighbours.entry(right).or_default().push((left, pair));
            }
        }
        let mut seen = HashSet::default();
        for &(_, [root, _]) in pairs {
            let mut waiting = Vec::from_iter(seen.insert(root).then_some((root, 0)));
            while let Some((member, depth)) = waiting.pop() {
                for (next, pair) in neighbours.remove(&member).unwrap_or_default() {
                    if let Some(below) = forest.members.get_mut(&next).filter(|_| seen.insert(next))
                    {
                        (below.depth, below.up) = (depth + 1, Some((member, pair)));
                        waiting.push((next, depth + 1));
                    }
                }
            }
        }
        forest
    }

    /// From `from` to `to`, if they are in one class. It is never empty.
    #[inline]
    pub fn chain(&self, mut from: u32, mut to: u32) -> Option<Vec<Pair>> {
        if from == to {
            return Some(vec![self.members.get(&from)?.earliest]);
        }
        let (mut rising, mut falling) = (Vec::new(), Vec::new());
        while from != to {
            let (start, end) = (self.members.get(&from)?, self.members.get(&to)?);
            let (member, (above, pair), pairs) = if start.depth >= end.depth {
                (&mut from, start.up?, &mut rising)
            } else {
                (&mut to, end.up?, &mut falling)
            };
            *member = above;
            pairs.push(pair);
        }
        rising.extend(falling.into_iter().rev());
        Some(rising)
    }
}

/// A union-find, in which a root has no entry.
#[inline]
fn leader(leaders: &mut HashMap<u32, u32>, mut member: u32) -> u32 {
    while let Some(&above) = leaders.get(&member) {
        let higher = leaders.get(&above).copied().unwrap_or(above);
        leaders.insert(member, higher);
        member = higher;
    }
    member
}
