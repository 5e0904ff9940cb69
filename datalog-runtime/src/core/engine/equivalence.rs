//! Equivalence relations, as a union-find.
//!
//! Rules read rows of `(member, leader)`. When two classes merge, the members of the smaller get a
//! row under the other's leader. Their old rows stay, since they are still true, so the table only
//! grows, and by a logarithmic factor at most.

use crate::core::storage::{Groups, Keys, Set, Table};

pub struct Classes {
    members: Keys,
    /// These three are by slot of `members`.
    leader: Vec<u32>,
    /// The members of a class form a ring.
    next: Vec<u32>,
    /// Of a leader's class.
    size: Vec<u32>,
}

impl Default for Classes {
    fn default() -> Classes {
        Classes {
            members: Keys::new(1),
            leader: Vec::new(),
            next: Vec::new(),
            size: Vec::new(),
        }
    }
}

impl Classes {
    /// Puts `id` and all of `others` in one class, and counts the new members and the merges.
    pub fn unite(&mut self, id: u32, others: Set<'_>, table: &mut Table) -> u64 {
        let known = self.members.len();
        let own = self.slot(id);
        if self.members.len() > known {
            self.publish(own, table);
        }
        let mut merges = 0;
        for other in others {
            let known = self.members.len();
            let other = self.slot(other);
            let (mut large, mut small) = (self.leader[own as usize], self.leader[other as usize]);
            if large == small {
                continue;
            }
            merges += u64::from(self.members.len() == known);
            if self.size[large as usize] < self.size[small as usize] {
                (large, small) = (small, large);
            }
            let mut member = small;
            for _ in 0..self.size[small as usize] {
                self.leader[member as usize] = large;
                self.publish(member, table);
                member = self.next[member as usize];
            }
            self.size[large as usize] += self.size[small as usize];
            self.next.swap(large as usize, small as usize);
        }
        merges + (self.members.len() - known) as u64
    }

    fn slot(&mut self, id: u32) -> u32 {
        let slot = self.members.insert(&[id]);
        if slot as usize == self.leader.len() {
            self.leader.push(slot);
            self.next.push(slot);
            self.size.push(1);
        }
        slot
    }

    fn publish(&self, member: u32, table: &mut Table) {
        if table.has_delta_rules {
            let slot = table.slot(&[self.members.id(self.leader[member as usize], 0)]);
            table.insert(slot, self.members.id(member, 0));
        }
    }

    /// The members under their final leaders alone.
    pub fn finish(self) -> Groups {
        let mut rows: Vec<[u32; 2]> = (0..)
            .zip(&self.leader)
            .map(|(member, &leader)| [self.members.id(member, 0), self.members.id(leader, 0)])
            .collect();
        // In ascending order, each id lands at the end of its set.
        rows.sort_unstable();
        let mut groups = Groups::new(1);
        for [member, leader] in rows {
            groups.entry(&[leader]).insert(member);
        }
        groups
    }
}
