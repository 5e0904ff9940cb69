//! A proof as an indented tree.

use std::collections::{HashMap, VecDeque};
use std::fmt::{self, Display, Formatter};

use super::{Link, Proof};

/// Anything deeper goes on at the margin, or indentation alone would grow with the square of the height.
const DEEPEST: usize = 24;

impl Display for Proof {
    #[inline]
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let mut uses: HashMap<usize, usize> = HashMap::new();
        for proof in self.sub_proofs() {
            for premise in proof.node().rows() {
                *uses.entry(premise).or_default() += 1;
            }
        }
        let mut labels: HashMap<usize, usize> = HashMap::new();
        let mut trees = VecDeque::from([self.place]);
        let mut separator = "";
        while let Some(root) = trees.pop_front() {
            let root = Link::Row(root);
            let mut waiting = vec![(&root, 0)];
            while let Some((link, depth)) = waiting.pop() {
                write!(f, "{separator}{:1$}", "", 2 * depth)?;
                separator = "\n";
                let proof = match link {
                    Link::Row(place) => self.at(*place),
                    Link::Leaf(_, leaf) => {
                        write!(f, "{leaf}")?;
                        continue;
                    }
                };
                let (place, links) = (proof.place, &self.nodes[proof.place].links);
                let is_told = depth > 0 && labels.contains_key(&place);
                let is_put_off = depth == DEEPEST && !links.is_empty() && !is_told;
                if is_put_off || !links.is_empty() && uses.get(&place) > Some(&1) {
                    let next = labels.len() + 1;
                    labels.entry(place).or_insert(next);
                }
                trees.extend(is_put_off.then_some(place));
                if is_told || is_put_off {
                    write!(f, "{}  see [{}]", proof.row(), labels[&place])?;
                    continue;
                }
                if let Some(label) = labels.get(&place) {
                    write!(f, "[{label}] ")?;
                }
                write!(f, "{}  {}", proof.row(), proof.reason())?;
                waiting.extend(links.iter().rev().map(|link| (link, depth + 1)));
            }
        }
        Ok(())
    }
}
