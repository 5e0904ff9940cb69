//! Rules without a head.

use datalog_runtime::{Error, datalog};

const PATH: [(char, char); 3] = [('a', 'b'), ('b', 'c'), ('c', 'd')];

#[test]
fn constraints_that_hold_change_nothing() {
    datalog! {
        struct Acyclic;

        input p(char, char);
        output r(char, char);

        r(x, y) :- p(x, y);
        r(x, z) :- r(x, y), p(y, z);
        :- p(x, x);
        :- r(x, y), r(y, x);
    }
    let mut program = Acyclic { p: PATH.to_vec() };
    assert_eq!(program.run().unwrap().r.len(), 6);
    program.p.push(('d', 'a'));
    assert!(matches!(program.run(), Err(Error::Violated { .. })));
}

#[test]
fn a_violation_prints_the_constraint_its_place_and_a_witness() {
    datalog! {
        struct Short;

        input p(char, char);
        relation r(char, char);
        relation s(char, char);

        r(x, y) :- p(x, y);
        r(x, z) :- r(x, y), p(y, z);
        s(y, x) :- r(x, y);
        /// No path has three steps.
        :- r(x, y), r(y, w), r(w, z), s(z, x);
    }
    let place = format!("{}:{}", file!(), line!() - 2);
    let error = Short { p: PATH.to_vec() }.run().err().unwrap();
    assert!(matches!(error, Error::Violated { .. }));
    let text = error.to_string();
    let constraint = ":- r(x, y), r(y, w), r(w, z), s(z, x)";
    let witness = ["x = 'a'", "y = 'b'", "w = 'c'", "z = 'd'"];
    for part in ["No path has three steps.", constraint, &place]
        .iter()
        .chain(&witness)
    {
        assert!(text.contains(part), "{part} is not in: {text}");
    }
}

#[test]
fn a_constraint_may_negate_and_aggregate() {
    datalog! {
        struct OneRoot;

        input root(u32);

        /// There is a root.
        :- !root(_);
        /// There is only one.
        :- let n = count() over { root(_) }, n > 1;
    }
    let error = |root| OneRoot { root }.run().err().map(|error| error.to_string());
    assert!(error(vec![]).unwrap().contains("There is a root."));
    assert_eq!(error(vec![7, 7]), None);
    assert!(error(vec![7, 8]).unwrap().contains("There is only one."));
}
