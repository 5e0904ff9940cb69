//! The inflationary and the partial semantics.

use datalog_runtime::{Error, datalog, datalog_rules};

use crate::PATH;

datalog_rules! {
    rivals {
        output a();
        output b();
        a() :- !b();
        b() :- !a();
    }
}

#[test]
fn inflationary_negation_sees_the_previous_round() {
    datalog! {
        #![semantics(inflationary)]
        struct Pairs;
        include crate::unreachable_pairs;
        input vertex(u32);
        relation previous(u32, u32);
        relation not_last(u32, u32);
        output early(u32, u32);
        output delayed(u32, u32);
        early(x, y) :- vertex(x), vertex(y), !t(x, y);
        previous(x, y) :- t(x, y);
        not_last(x, y) :- t(x, y), t(u, v), edge(v, w), !t(u, w);
        delayed(x, y) :- vertex(x), vertex(y), !t(x, y), previous(u, v), !not_last(u, v);
    }
    let model = Pairs {
        edge: PATH.into(),
        vertex: vec![1, 2, 3, 4],
    }
    .run()
    .unwrap();
    assert_eq!([model.early.len(), model.delayed.len()], [16, 10]);
    // `node` arrives in the same round as the edges of `t`.
    assert_eq!(model.answer.len(), 13);
}

#[test]
fn partial_forgets_what_is_no_longer_derived() {
    datalog! { #![semantics(partial)] struct Pairs; include crate::unreachable_pairs; }
    let model = Pairs { edge: PATH.into() }.run().unwrap();
    assert_eq!([model.t.len(), model.answer.len()], [6, 10]);
}

#[test]
fn rivals_both_hold_or_never_settle() {
    datalog! { #![semantics(inflationary)] struct Both; include self::rivals; }
    datalog! { #![semantics(partial)] struct Never; include self::rivals; }
    let both = Both::new().run().unwrap();
    assert_eq!([both.a.len(), both.b.len()], [1, 1]);
    assert!(matches!(
        Never::new().run(),
        Err(Error::NoFixpoint { length: 2 })
    ));
}

#[test]
fn inputs_are_there_before_the_first_round_and_facts_are_not() {
    datalog! {
        #![semantics(inflationary)]
        struct Start;
        input given();
        input listed(u32);
        output missed(&'static str);
        given(), listed(2) :- missed(_);
        listed(3);
        missed("given") :- !given();
        missed("listed") :- !listed(1);
        missed("fact") :- !listed(3);
    }
    let program = Start {
        given: vec![()],
        listed: vec![1],
    };
    assert_eq!(program.run().unwrap().missed.sorted(), ["fact"]);
}

#[test]
fn a_disjunction_in_an_aggregate_costs_no_round() {
    datalog_rules! {
        degrees {
            input edge(u32, u32);
            relation late();
            output degree(usize);
            late();
            degree(n) :- let n = count() over { (edge(2, y); edge(y, 2)) }, !late();
            degree(n) :- degree(n);
        }
    }
    datalog! { #![semantics(inflationary)] struct Growing; include degrees; }
    datalog! { #![semantics(partial)] struct Settling; include degrees; }
    assert_eq!(
        Growing { edge: PATH.into() }.run().unwrap().degree.sorted(),
        [2]
    );
    assert_eq!(
        Settling { edge: PATH.into() }
            .run()
            .unwrap()
            .degree
            .sorted(),
        [2]
    );
}

#[test]
fn partial_recomputes_lattices_and_equivalences() {
    datalog! {
        #![semantics(partial)]
        struct Roads;
        input edge(u32, u32);
        #[equivalence] input output linked(u32, u32);
        input output hops(u32, #[min] u32);
        linked(y, z) :- linked(_, y), edge(y, z);
        hops(y, n + 1) :- hops(x, n), edge(x, y);
    }
    let roads = Roads {
        edge: PATH.into(),
        linked: vec![(9, 2)],
        hops: vec![(1, 0), (3, 7)],
    };
    let model = roads.run().unwrap();
    assert_eq!(model.linked.len(), 16);
    assert_eq!(model.hops.sorted(), [(1, 0), (2, 1), (3, 2), (4, 3)]);
}

#[test]
fn a_cycle_of_any_length_is_measured() {
    datalog! {
        #![semantics(partial)]
        struct Token;
        input edge(u32, u32);
        relation started();
        output at(u32);
        started();
        at(0) :- !started();
        at(y) :- at(x), edge(x, y);
    }
    let lasso = |tail: u32, length: u32| {
        let end = tail + length - 1;
        Token {
            edge: (0..end).map(|x| (x, x + 1)).chain([(end, tail)]).collect(),
        }
    };
    for (tail, expected) in [(0, 2), (5, 3), (1, 64), (70, 65), (300, 1000)] {
        let error = lasso(tail, expected).run().unwrap_err();
        assert!(matches!(error, Error::NoFixpoint { length } if length == u64::from(expected)));
    }
    assert_eq!(lasso(40, 1).run().unwrap().at.sorted(), [40]);
}

#[test]
fn partial_keeps_input_rows_and_checks_constraints_at_the_fixpoint() {
    datalog! {
        #![semantics(partial)]
        struct Spread;
        input edge(u32, u32);
        input output seen(u32);
        output total(usize);
        seen(y) :- seen(x), edge(x, y);
        total(n) :- let n = count() over { seen(_) };
        :- edge(_, y), !seen(y);
    }
    let run = |start| {
        Spread {
            edge: PATH.into(),
            seen: vec![start],
        }
        .run()
    };
    assert_eq!(run(1).unwrap().total.sorted(), [4]);
    assert!(matches!(run(3), Err(Error::Violated { .. })));
}
