//! The Polonius borrow check of one function.

use datalog_runtime::{datalog, datalog_rules};

use super::facts::{Facts, Loan, MovePath, Origin, Point, Variable};

datalog! {
    pub struct BorrowCheck;
    include polonius;
}

datalog_rules! {
    pub(crate) polonius {
        input cfg_edge(from: Point, to: Point);

        // Initialisation: which paths may hold a value, and which may not, after each point.

        input child_path(child: MovePath, parent: MovePath);
        input path_is_var(MovePath, Variable);
        input path_assigned_at(MovePath, Point);
        input path_moved_at(MovePath, Point);
        input path_accessed_at(MovePath, Point);
        relation part_of(MovePath, Variable);
        relation maybe_initialised(MovePath, Point);
        relation maybe_moved(MovePath, Point);
        relation maybe_holds_value(Variable, Point);
        /// The path is read where it may have no value.
        output move_error(MovePath, Point);

        // What happens to a path happens to its parts.
        path_assigned_at(child, p) :- path_assigned_at(parent, p), child_path(child, parent);
        path_moved_at(child, p) :- path_moved_at(parent, p), child_path(child, parent);
        path_accessed_at(child, p) :- path_accessed_at(parent, p), child_path(child, parent);
        part_of(path, var) :- path_is_var(path, var);
        part_of(child, var) :- part_of(parent, var), child_path(child, parent);

        maybe_initialised(path, p) :- path_assigned_at(path, p);
        maybe_initialised(path, q) :-
            maybe_initialised(path, p), cfg_edge(p, q), !path_moved_at(path, q);
        maybe_holds_value(var, p) :- maybe_initialised(path, p), part_of(path, var);

        maybe_moved(path, p) :- path_moved_at(path, p);
        maybe_moved(path, q) :- maybe_moved(path, p), cfg_edge(p, q), !path_assigned_at(path, q);

        move_error(path, q) :- maybe_moved(path, p), cfg_edge(p, q), path_accessed_at(path, q);

        // Liveness: which origins a later use or drop may still read through, before each point.

        input var_used_at(Variable, Point);
        input var_defined_at(Variable, Point);
        input var_dropped_at(Variable, Point);
        input use_of_var_derefs_origin(Variable, Origin);
        input drop_of_var_derefs_origin(Variable, Origin);
        /// The lifetimes that the caller chooses, and `'static`.
        input universal_region(Origin);
        relation point(Point);
        relation use_live(Variable, Point);
        relation drop_live(Variable, Point);
        relation live(Origin, Point);

        use_live(var, p) :- var_used_at(var, p);
        use_live(var, p) :- use_live(var, q), cfg_edge(p, q), !var_defined_at(var, p);

        // Dropping a variable that has certainly been moved does nothing.
        drop_live(var, q) :- var_dropped_at(var, q), cfg_edge(p, q), maybe_holds_value(var, p);
        drop_live(var, p) :-
            drop_live(var, q), cfg_edge(p, q), !var_defined_at(var, p), maybe_holds_value(var, p);

        point(p), point(q) :- cfg_edge(p, q);
        live(origin, p) :- use_live(var, p), use_of_var_derefs_origin(var, origin);
        live(origin, p) :- drop_live(var, p), drop_of_var_derefs_origin(var, origin);
        live(origin, p) :- universal_region(origin), point(p);

        // Subsets: which origins flow into which, at each point.

        input subset_base(from: Origin, into: Origin, Point);
        /// The bounds `'a: 'b` that the signature declares or implies.
        input known_subset(Origin, Origin);
        relation subset(from: Origin, into: Origin, Point);
        /// The body needs a bound between the caller's lifetimes that the signature lacks.
        output subset_error(longer: Origin, shorter: Origin, Point);

        subset(a, b, p) :- subset_base(a, b, p), a != b;
        subset(a, c, p) :- subset(a, b, p), subset(b, c, p), a != c;
        subset(a, b, q) :- subset(a, b, p), cfg_edge(p, q), live(a, q), live(b, q);

        known_subset(a, c) :- known_subset(a, b), known_subset(b, c);
        subset_error(a, b, p) :-
            subset(a, b, p), universal_region(a), universal_region(b), !known_subset(a, b);

        // Loans: which borrows each origin may hold, at each point.

        input loan_issued_at(Origin, Loan, Point);
        input loan_killed_at(Loan, Point);
        input loan_invalidated_at(Point, Loan);
        relation holds(Origin, Loan, Point);
        /// An access conflicts with a loan that may still be used.
        output loan_error(Loan, Point);

        holds(origin, loan, p) :- loan_issued_at(origin, loan, p);
        holds(b, loan, p) :- holds(a, loan, p), subset(a, b, p);
        holds(origin, loan, q) :-
            holds(origin, loan, p), !loan_killed_at(loan, p), cfg_edge(p, q), live(origin, q);

        loan_error(loan, p) :-
            loan_invalidated_at(p, loan), holds(origin, loan, p), live(origin, p);
    }
}

impl From<Facts> for BorrowCheck {
    fn from(facts: Facts) -> Self {
        Self {
            cfg_edge: facts.cfg_edge,
            child_path: facts.child_path,
            path_is_var: facts.path_is_var,
            path_assigned_at: facts.path_assigned_at_base,
            path_moved_at: facts.path_moved_at_base,
            path_accessed_at: facts.path_accessed_at_base,
            var_used_at: facts.var_used_at,
            var_defined_at: facts.var_defined_at,
            var_dropped_at: facts.var_dropped_at,
            use_of_var_derefs_origin: facts.use_of_var_derefs_origin,
            drop_of_var_derefs_origin: facts.drop_of_var_derefs_origin,
            universal_region: facts.universal_region,
            subset_base: facts.subset_base,
            known_subset: facts.known_placeholder_subset,
            loan_issued_at: facts.loan_issued_at,
            loan_killed_at: facts.loan_killed_at,
            loan_invalidated_at: facts.loan_invalidated_at,
        }
    }
}
