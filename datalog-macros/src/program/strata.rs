//! The strongly connected components of the dependency graph, in the order they are evaluated.

use super::{Program, RelationId, reads};
use crate::sorted::SortedSet;

pub struct Strata {
    /// Each stratum comes after all that it reads. Its relations are in declared order.
    pub members: Vec<Vec<RelationId>>,
    stratum_of: Vec<usize>,
}

impl Strata {
    pub fn new(program: &Program) -> Strata {
        Strata::from_reads(&reads(program, &program.rules))
    }

    /// `reads[r]` lists the relations that the rules for `r` read.
    pub fn from_reads(reads: &[Vec<RelationId>]) -> Strata {
        const NONE: usize = usize::MAX;
        let mut strata = Strata {
            members: Vec::new(),
            stratum_of: vec![NONE; reads.len()],
        };
        // The path-based algorithm, with its own stack: a chain of relations can be very long.
        let mut place = vec![NONE; reads.len()];
        let mut open: Vec<RelationId> = Vec::new();
        let mut starts: Vec<usize> = Vec::new();
        for root in 0..reads.len() {
            let mut path = if place[root] == NONE {
                vec![(root, 0)]
            } else {
                Vec::new()
            };
            while let Some((relation, next_read)) = path.pop() {
                if next_read == 0 {
                    place[relation] = open.len();
                    starts.push(open.len());
                    open.push(RelationId(relation));
                }
                if let Some(&RelationId(read)) = reads[relation].get(next_read) {
                    path.push((relation, next_read + 1));
                    if place[read] == NONE {
                        path.push((read, 0));
                    } else if strata.stratum_of[read] == NONE {
                        while starts.pop_if(|start| *start > place[read]).is_some() {}
                    }
                } else if let Some(start) = starts.pop_if(|start| *start == place[relation]) {
                    strata.push(open.split_off(start));
                }
            }
        }
        strata
    }

    fn push(&mut self, members: Vec<RelationId>) {
        let members = SortedSet::from_iter(members).into_vec();
        for member in &members {
            self.stratum_of[member.0] = self.members.len();
        }
        self.members.push(members);
    }

    pub fn of(&self, relation: RelationId) -> usize {
        self.stratum_of[relation.0]
    }

    pub fn together(&self, a: RelationId, b: RelationId) -> bool {
        self.of(a) == self.of(b)
    }
}
