//! Functions that no compiler would write. Their many errors make every rule matter.

use super::facts::{Facts, Loan, MovePath, Origin, Point, Variable};

struct Random {
    state: u64,
    points: u32,
}

impl Random {
    fn below(&mut self, bound: u32) -> u32 {
        self.state = self
            .state
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1);
        (self.state >> 32) as u32 % bound
    }

    fn rows<T>(&mut self, most: u32, mut row: impl FnMut(&mut Self) -> T) -> Vec<T> {
        (0..self.below(most + 1)).map(|_| row(self)).collect()
    }

    fn point(&mut self) -> Point {
        Point(self.below(self.points))
    }

    fn origin(&mut self) -> Origin {
        Origin(self.below(10))
    }

    fn loan(&mut self) -> Loan {
        Loan(self.below(5))
    }

    fn variable(&mut self) -> Variable {
        Variable(self.below(5))
    }

    fn path(&mut self) -> MovePath {
        MovePath(self.below(9))
    }
}

pub fn function(seed: u32) -> Facts {
    let points = 5 + seed % 90;
    let mut random = Random {
        state: seed.into(),
        points,
    };
    let mut cfg_edge = random.rows(5, |r| (r.point(), r.point()));
    cfg_edge.extend((1..points).map(|point| (Point(point - 1), Point(point))));
    Facts {
        cfg_edge,
        child_path: random.rows(5, |r| (r.path(), r.path())),
        path_is_var: (0..5).map(|id| (MovePath(id), Variable(id))).collect(),
        path_assigned_at_base: random.rows(points / 2, |r| (r.path(), r.point())),
        path_moved_at_base: random.rows(points / 2, |r| (r.path(), r.point())),
        path_accessed_at_base: random.rows(points, |r| (r.path(), r.point())),
        var_used_at: random.rows(points / 3, |r| (r.variable(), r.point())),
        var_defined_at: random.rows(points / 2, |r| (r.variable(), r.point())),
        var_dropped_at: random.rows(points / 2, |r| (r.variable(), r.point())),
        use_of_var_derefs_origin: random.rows(8, |r| (r.variable(), r.origin())),
        drop_of_var_derefs_origin: random.rows(8, |r| (r.variable(), r.origin())),
        universal_region: (0..seed % 5).map(Origin).collect(),
        known_placeholder_subset: random.rows(4, |r| (Origin(r.below(4)), Origin(r.below(4)))),
        subset_base: random.rows(points * 2, |r| (r.origin(), r.origin(), r.point())),
        loan_issued_at: random.rows(12, |r| (r.origin(), r.loan(), r.point())),
        loan_killed_at: random.rows(points / 3, |r| (r.loan(), r.point())),
        loan_invalidated_at: random.rows(points * 3, |r| (r.point(), r.loan())),
    }
}
