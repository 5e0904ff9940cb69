//! The rules of the borrow-check example, in Ascent's syntax and in the order that suits it.

use anyhow::Result;
use ascent::ascent;
use bench_common::borrow_check::Errors;
use bench_common::borrow_check::facts::{Facts, Loan, MovePath, Origin, Point, Variable};
use bench_common::{Answer, Job};

ascent! {
    struct Rules;

    relation cfg_edge(Point, Point);
    relation child_path(MovePath, MovePath);
    relation part_of(MovePath, Variable);
    relation path_assigned_at(MovePath, Point);
    relation path_moved_at(MovePath, Point);
    relation path_accessed_at(MovePath, Point);
    relation maybe_initialised(MovePath, Point);
    relation maybe_moved(MovePath, Point);
    relation maybe_holds_value(Variable, Point);
    relation move_error(MovePath, Point);

    path_assigned_at(child, p) <-- path_assigned_at(parent, p), child_path(child, parent);
    path_moved_at(child, p) <-- path_moved_at(parent, p), child_path(child, parent);
    path_accessed_at(child, p) <-- path_accessed_at(parent, p), child_path(child, parent);
    part_of(child, var) <-- part_of(parent, var), child_path(child, parent);
    maybe_initialised(path, p) <-- path_assigned_at(path, p);
    maybe_initialised(path, q) <--
        maybe_initialised(path, p), cfg_edge(p, q), !path_moved_at(path, q);
    maybe_holds_value(var, p) <-- maybe_initialised(path, p), part_of(path, var);
    maybe_moved(path, p) <-- path_moved_at(path, p);
    maybe_moved(path, q) <-- maybe_moved(path, p), cfg_edge(p, q), !path_assigned_at(path, q);
    move_error(path, q) <-- path_accessed_at(path, q), cfg_edge(p, q), maybe_moved(path, p);

    relation var_used_at(Variable, Point);
    relation var_defined_at(Variable, Point);
    relation var_dropped_at(Variable, Point);
    relation use_of_var_derefs_origin(Variable, Origin);
    relation drop_of_var_derefs_origin(Variable, Origin);
    relation universal_region(Origin);
    relation point(Point);
    relation use_live(Variable, Point);
    relation drop_live(Variable, Point);
    relation live(Origin, Point);

    use_live(var, p) <-- var_used_at(var, p);
    use_live(var, p) <-- use_live(var, q), cfg_edge(p, q), !var_defined_at(var, p);
    drop_live(var, q) <-- var_dropped_at(var, q), cfg_edge(p, q), maybe_holds_value(var, p);
    drop_live(var, p) <--
        drop_live(var, q), cfg_edge(p, q), !var_defined_at(var, p), maybe_holds_value(var, p);
    point(p), point(q) <-- cfg_edge(p, q);
    live(origin, p) <-- use_live(var, p), use_of_var_derefs_origin(var, origin);
    live(origin, p) <-- drop_live(var, p), drop_of_var_derefs_origin(var, origin);
    live(origin, p) <-- universal_region(origin), point(p);

    relation subset_base(Origin, Origin, Point);
    relation known_subset(Origin, Origin);
    relation subset(Origin, Origin, Point);
    relation subset_error(Origin, Origin, Point);

    subset(a, b, p) <-- subset_base(a, b, p), if a != b;
    subset(a, c, p) <-- subset(a, b, p), subset(b, c, p), if a != c;
    subset(a, b, q) <-- subset(a, b, p), cfg_edge(p, q), live(a, q), live(b, q);
    known_subset(a, c) <-- known_subset(a, b), known_subset(b, c);
    subset_error(a, b, p) <--
        universal_region(a), universal_region(b), if a != b, !known_subset(a, b), point(p),
        subset(a, b, p);

    relation loan_issued_at(Origin, Loan, Point);
    relation loan_killed_at(Loan, Point);
    relation loan_invalidated_at(Point, Loan);
    relation holds(Origin, Loan, Point);
    relation loan_error(Loan, Point);

    holds(origin, loan, p) <-- loan_issued_at(origin, loan, p);
    holds(b, loan, p) <-- holds(a, loan, p), subset(a, b, p);
    holds(origin, loan, q) <--
        holds(origin, loan, p), cfg_edge(p, q), !loan_killed_at(loan, p), live(origin, q);
    loan_error(loan, p) <-- loan_invalidated_at(p, loan), holds(origin, loan, p), live(origin, p);
}

fn load(facts: Facts) -> Rules {
    Rules {
        cfg_edge: facts.cfg_edge,
        child_path: facts.child_path,
        part_of: facts.path_is_var,
        path_assigned_at: facts.path_assigned_at_base,
        path_moved_at: facts.path_moved_at_base,
        path_accessed_at: facts.path_accessed_at_base,
        var_used_at: facts.var_used_at,
        var_defined_at: facts.var_defined_at,
        var_dropped_at: facts.var_dropped_at,
        use_of_var_derefs_origin: facts.use_of_var_derefs_origin,
        drop_of_var_derefs_origin: facts.drop_of_var_derefs_origin,
        universal_region: facts
            .universal_region
            .into_iter()
            .map(|origin| (origin,))
            .collect(),
        subset_base: facts.subset_base,
        known_subset: facts.known_placeholder_subset,
        loan_issued_at: facts.loan_issued_at,
        loan_killed_at: facts.loan_killed_at,
        loan_invalidated_at: facts.loan_invalidated_at,
        ..Rules::default()
    }
}

pub fn borrow_check(job: &mut Job) -> Result<Answer> {
    let functions = job.functions(|facts| facts)?;
    let mut errors = Errors::default();
    job.time(|| {
        for facts in functions {
            let mut rules = load(facts);
            rules.run();
            errors.add_function(rules.loan_error, rules.subset_error, rules.move_error);
        }
    });
    Ok(errors.answer())
}
