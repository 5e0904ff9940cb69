//! `#[inline]` relations, whose uses stand for their rules.

use datalog_runtime::datalog;

datalog! {
    #![explain]
    struct Fragments;
    input n(u32);
    input edge(u32, u32);
    input name(u32, String);

    #[inline] relation small(u32);
    small(x) :- x < 3;
    #[inline] relation odd_or_small(u32);
    odd_or_small(x) :- (small(x); x % 2 == 1);
    #[inline] relation next(u32, u32);
    next(x, x + 1);
    #[inline] relation near(u32, u32);
    near(x, y), near(y, x) :- edge(x, y);
    #[inline] relation source(u32);
    source(x) :- edge(x, _);
    #[inline] relation same(u32, u32);
    same(x, x);
    #[inline] relation keyword(String);
    keyword("fn");
    keyword("let");
    #[inline] relation degree(u32, usize);
    degree(x, d) :- let d = count() over { near(x, _) };
    #[inline] relation divides_twelve(u32);
    divides_twelve(x) :- 12 % x == 0;

    output tested(u32);
    tested(x) :- odd_or_small(x), n(x);
    output negated(u32);
    negated(x) :- n(x), !odd_or_small(x), !near(x, _);
    output stepped(u32, u32);
    stepped(x, z) :- n(x), next(x, y), next(y, z), small(x);
    output copied(u32, u32);
    copied(x, y) :- same(x, y), n(y), small(y);
    output with_constants(u32);
    with_constants(y) :- near(1, y), small(2), next(4, 5);
    output keywords(u32);
    keywords(x) :- name(x, text), keyword(text), keyword("fn"), !keyword("if");
    output degrees(u32, usize, usize);
    degrees(x, a, b) :- n(x), small(x), degree(x, a), next(x, y), degree(y, b);
    output counts(usize, usize, usize);
    counts(a, b, c) :-
        let a = count() over { source(_) },
        let b = count() over { n(x), odd_or_small(x) },
        let c = count() over { n(x), (small(x); divides_twelve(x + 1)) };
    output guarded(u32);
    guarded(x) :- n(x), x > 0, divides_twelve(x);
    query neighbours(x: u32) -> (y: u32) :- near(x, y);
    :- n(x), next(x, 100);
}

fn program() -> Fragments {
    Fragments {
        n: (0..7).collect(),
        edge: vec![(0, 1), (1, 0), (1, 2), (1, 6)],
        name: vec![(1, "fn".to_owned()), (2, "main".to_owned())],
    }
}

#[test]
fn a_use_may_bind_or_only_test() {
    let model = program().run().unwrap();
    assert_eq!(model.tested.sorted(), [0, 1, 2, 3, 5]);
    assert_eq!(model.negated.sorted(), [4]);
    assert_eq!(model.stepped.sorted(), [(0, 2), (1, 3), (2, 4)]);
    assert_eq!(model.copied.sorted(), [(0, 0), (1, 1), (2, 2)]);
    assert_eq!(model.with_constants.sorted(), [0, 2, 6]);
    assert_eq!(model.keywords.sorted(), [1]);
    assert_eq!(model.guarded.sorted(), [1, 2, 3, 4, 6]);
}

#[test]
fn an_aggregate_meets_each_row_once() {
    let model = program().run().unwrap();
    assert_eq!(model.degrees.sorted(), [(0, 1, 3), (1, 3, 1), (2, 1, 0)]);
    assert_eq!(model.counts.sorted(), [(2, 5, 5)]);
}

#[test]
fn queries_proofs_and_constraints_see_through_it() {
    let mut program = program();
    assert_eq!(program.queries().neighbours(6).unwrap().sorted(), [1]);
    let proof = program
        .explain()
        .unwrap()
        .with_constants(&6)
        .unwrap()
        .to_string();
    assert!(proof.contains("edge(1, 6)"), "{proof}");
    program.n.push(99);
    assert!(
        program
            .run()
            .unwrap_err()
            .to_string()
            .ends_with("by x = 99")
    );
}

#[test]
fn nothing_is_stored_for_it() {
    assert!(!Fragments::plan().contains("table near"));
}

#[test]
fn alternatives_may_bind_one_variable_from_a_row_and_from_a_constant() {
    datalog! {
        struct Mixed;
        input n(u32);
        input stored(u32);
        input edge(u32, u32);
        #[inline] relation special(u32);
        special(x) :- stored(x), x > 0;
        special(3);
        #[inline] relation leads_to_special(u32);
        leads_to_special(x) :- special(y), edge(x, y);
        output plain(u32);
        plain(x) :- n(x), !leads_to_special(x);
        output total(u32);
        total(s) :- let s = sum(x) over { special(x) };
    }
    let program = Mixed {
        n: vec![10, 11, 12, 13],
        stored: vec![0, 7],
        edge: vec![(10, 3), (11, 7), (12, 0)],
    };
    let model = program.run().unwrap();
    assert_eq!(model.plain.sorted(), [12, 13]);
    assert_eq!(model.total.sorted(), [10]);
}
