//! Strongly connected components, for graphs far deeper than the call stack.

use super::{Lists, number};

const UNSEEN: u32 = u32::MAX;

/// The component of each node. No edge leads to a component with a higher number.
pub fn components(successors: &Lists<u32>) -> Vec<u32> {
    // Tarjan's algorithm. A node's rank is its place among the open ones.
    let mut component = vec![UNSEEN; successors.len()];
    let mut lowest_rank = vec![UNSEEN; successors.len()];
    let mut open: Vec<usize> = Vec::new();
    let mut visits = Vec::new();
    let mut finished = 0;
    for root in 0..successors.len() {
        let mut entering = (lowest_rank[root] == UNSEEN).then_some(root);
        loop {
            if let Some(node) = entering.take() {
                lowest_rank[node] = number(open.len());
                visits.push((node, open.len(), &successors[node]));
                open.push(node);
            }
            let Some((node, rank, edges_left)) = visits.last_mut() else {
                break;
            };
            if let Some(&next) = edges_left.first() {
                let next = next as usize;
                if lowest_rank[next] == UNSEEN {
                    entering = Some(next);
                    continue;
                }
                if component[next] == UNSEEN {
                    lowest_rank[*node] = lowest_rank[*node].min(lowest_rank[next]);
                }
                *edges_left = &edges_left[1..];
                continue;
            }
            if lowest_rank[*node] as usize == *rank {
                for member in open.drain(*rank..) {
                    component[member] = finished;
                }
                finished += 1;
            }
            visits.pop();
        }
    }
    component
}
