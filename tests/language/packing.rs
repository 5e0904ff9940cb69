//! Two columns that travel together are stored as one, and nothing else shows it.

use datalog_runtime::{Error, Options, datalog};

datalog! {
    struct Contexts;
    input alloc(var: u32, context: char, object: u32);
    input assign(to: u32, from: u32);
    input escapes(var: u32);
    input numbers(up_to: u32);
    output points(var: u32, context: char, object: u32);
    output leaked(var: u32, context: char, object: u32);
    output object(u32);

    points(v, c, o) :- alloc(v, c, o);
    points(0, 'z', 9);
    points(0, 'n', o) :- numbers(n), for o in 0..n;
    points(to, c, o) :- assign(to, from), points(from, c, o);
    points(from, c, o) :- assign(to, from), points(to, c, o), escapes(to);
    leaked(v, c, o) :- points(v, c, o), escapes(v);
    leaked(w, c, o) :- leaked(v, c, o), assign(w, v);
    leaked(v, c, o) :- leaked(w, c, o), points(v, c, o), assign(w, v);
    leaked(v, c, o) :- leaked(v, c, o), points(v, c, o);
    leaked(w, c, o) :- leaked(_, c, o), points(w, c, o), escapes(w);
    points(v, c, o) :- points(v, c, o), escapes(v);
    object(o) :- leaked(_, _, o);

    query holds(v: u32) -> (c: char, o: u32) :- points(v, c, o);
}

fn contexts() -> Contexts {
    Contexts {
        alloc: vec![(1, 'a', 5), (2, 'b', 5)],
        assign: vec![(3, 1)],
        escapes: vec![3],
        numbers: vec![],
    }
}

#[test]
fn a_packed_output_reads_as_it_was_declared() {
    assert!(
        Contexts::plan().contains("packed pairs"),
        "{}",
        Contexts::plan()
    );
    let model = contexts().run().unwrap();
    assert_eq!(
        model.points.sorted(),
        [(0, 'z', 9), (1, 'a', 5), (2, 'b', 5), (3, 'a', 5)]
    );
    assert_eq!(model.leaked.sorted(), [(1, 'a', 5), (3, 'a', 5)]);
    assert_eq!(model.object.sorted(), [5]);
    assert!(model.points.contains(&(2, 'b', 5)));
    assert!(!model.points.contains(&(2, 'a', 5)) && !model.points.contains(&(2, 'b', 9)));
    assert_eq!(contexts().queries().holds(3).unwrap().sorted(), [('a', 5)]);
}

#[test]
fn a_row_limit_stops_a_rule_that_makes_pairs_without_end() {
    let runaway = Contexts {
        numbers: vec![u32::MAX],
        ..contexts()
    };
    let error = runaway
        .run_with(&Options::new().row_limit(1000))
        .unwrap_err();
    assert!(
        matches!(error, Error::RowLimit { origin, .. } if origin.text.contains("numbers")),
        "{error}"
    );
}
