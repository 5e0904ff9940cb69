//! What rustc knows about one function before it checks its borrows.

/// A place in the control-flow graph: the start or the middle of one MIR statement.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Point(pub u32);

/// A lifetime, seen as the set of loans that a reference may come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Origin(pub u32);

/// One `&` or `&mut` expression.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Loan(pub u32);

/// A MIR local.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Variable(pub u32);

/// Something that can be moved: a variable, or a part of one such as `pair.0`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct MovePath(pub u32);

/// One field for each `.facts` file that the rules read, under rustc's name for it.
#[derive(Clone, Debug, Default)]
pub struct Facts {
    pub cfg_edge: Vec<(Point, Point)>,
    pub child_path: Vec<(MovePath, MovePath)>,
    pub path_is_var: Vec<(MovePath, Variable)>,
    pub path_assigned_at_base: Vec<(MovePath, Point)>,
    pub path_moved_at_base: Vec<(MovePath, Point)>,
    pub path_accessed_at_base: Vec<(MovePath, Point)>,
    pub var_used_at: Vec<(Variable, Point)>,
    pub var_defined_at: Vec<(Variable, Point)>,
    pub var_dropped_at: Vec<(Variable, Point)>,
    pub use_of_var_derefs_origin: Vec<(Variable, Origin)>,
    pub drop_of_var_derefs_origin: Vec<(Variable, Origin)>,
    pub universal_region: Vec<Origin>,
    pub known_placeholder_subset: Vec<(Origin, Origin)>,
    pub subset_base: Vec<(Origin, Origin, Point)>,
    pub loan_issued_at: Vec<(Origin, Loan, Point)>,
    pub loan_killed_at: Vec<(Loan, Point)>,
    pub loan_invalidated_at: Vec<(Point, Loan)>,
}
