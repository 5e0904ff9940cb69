//! Positive atoms, facts and heads.

use datalog_runtime::datalog;

#[test]
fn a_variable_twice_in_an_atom_is_compared() {
    datalog! {
        struct Twice;

        input s(u32);
        input t(u32, u32, u32);
        output bound_before(u32);
        output bound_here(u32);

        bound_before(x) :- s(x), t(x, _, x);
        bound_here(x) :- t(x, _, x);
    }
    let program = Twice {
        s: vec![1, 2, 3],
        t: vec![(1, 9, 1), (7, 9, 2), (3, 9, 8)],
    };
    let model = program.run().unwrap();
    assert_eq!(model.bound_before.sorted(), [1]);
    assert_eq!(model.bound_here.sorted(), [1]);
}

/// Taken as written, two of these orders would visit ten billion pairs.
#[test]
fn no_order_of_a_body_makes_a_cross_product() {
    datalog! {
        struct Steps;

        input step(u32, u32);
        output abc(u32, u32);
        output acb(u32, u32);
        output bac(u32, u32);
        output bca(u32, u32);
        output cab(u32, u32);
        output cba(u32, u32);

        abc(a, d) :- step(a, b), step(b, c), step(c, d);
        acb(a, d) :- step(a, b), step(c, d), step(b, c);
        bac(a, d) :- step(b, c), step(a, b), step(c, d);
        bca(a, d) :- step(b, c), step(c, d), step(a, b);
        cab(a, d) :- step(c, d), step(a, b), step(b, c);
        cba(a, d) :- step(c, d), step(b, c), step(a, b);
    }
    let step = (0..100_000).map(|i| (i, i + 1)).collect();
    let model = Steps { step }.run().unwrap();
    for pairs in [
        model.abc, model.acb, model.bac, model.bca, model.cab, model.cba,
    ] {
        assert_eq!(pairs.len(), 99_998);
        assert!(pairs.iter().all(|(a, d)| d == a + 3));
    }
}

#[test]
fn wide_rules_build_and_run() {
    datalog! {
        struct Wide;

        input e(u32, u32);
        output twenty(u32, u32);
        output p(u32, u32);

        twenty(x0, x20) :-
            e(x0, x1), e(x1, x2), e(x2, x3), e(x3, x4), e(x4, x5), e(x5, x6), e(x6, x7),
            e(x7, x8), e(x8, x9), e(x9, x10), e(x10, x11), e(x11, x12), e(x12, x13), e(x13, x14),
            e(x14, x15), e(x15, x16), e(x16, x17), e(x17, x18), e(x18, x19), e(x19, x20);
        p(x, y) :- e(x, y);
        p(x0, x12) :-
            p(x0, x1), p(x1, x2), p(x2, x3), p(x3, x4), p(x4, x5), p(x5, x6),
            p(x6, x7), p(x7, x8), p(x8, x9), p(x9, x10), p(x10, x11), p(x11, x12);
    }
    let model = Wide {
        e: vec![(0, 1), (1, 2), (2, 0)],
    }
    .run()
    .unwrap();
    assert_eq!(model.twenty.sorted(), [(0, 2), (1, 0), (2, 1)]);
    assert_eq!(model.p.len(), 9);
}

#[test]
fn facts_and_several_heads() {
    datalog! {
        struct Graph;

        input edge(u32, u32);
        output node(u32);
        output twin(u32, u32, u32);
        output flag();

        edge(1, 2);
        flag();
        node(x), node(y), twin(x, 0, x) :- edge(x, y);
    }
    let model = Graph {
        edge: vec![(5, 6), (1, 2)],
    }
    .run()
    .unwrap();
    assert_eq!(model.node.sorted(), [1, 2, 5, 6]);
    assert_eq!(model.twin.sorted(), [(1, 0, 1), (5, 0, 5)]);
    assert_eq!(model.flag.sorted(), [()]);
}

#[test]
fn a_capitalised_name_or_a_path_is_a_constant() {
    const ROOT: u32 = 1;
    datalog! {
        struct Constants;

        input edge(u32, u32);
        output child(u32);
        output last(u32, u32);

        child(y) :- edge(ROOT, y);
        last(x, ROOT) :- edge(x, u32::MAX);
    }
    let model = Constants {
        edge: vec![(1, 2), (3, 4), (5, u32::MAX)],
    }
    .run()
    .unwrap();
    assert_eq!(model.child.sorted(), [2]);
    assert_eq!(model.last.sorted(), [(5, 1)]);
}

#[test]
fn a_fixed_order_gives_the_same_rows() {
    datalog! {
        struct Fixed;

        input edge(u32, u32);
        output odd(u32, u32);

        odd(x, y) :- edge(x, y);
        #[order(written)]
        odd(a, d) :- edge(c, d), odd(a, b), edge(b, c);
    }
    let model = Fixed {
        edge: vec![(0, 1), (1, 2), (2, 3), (3, 4)],
    }
    .run()
    .unwrap();
    assert_eq!(
        model.odd.sorted(),
        [(0, 1), (0, 3), (1, 2), (1, 4), (2, 3), (3, 4)]
    );
}

#[test]
fn a_recursion_may_take_more_rounds_than_sixteen_bits_count() {
    datalog! {
        struct Chain;

        input edge(u32, u32);
        output reached(u32);

        reached(0);
        reached(y) :- reached(x), edge(x, y);
    }
    let edge = (0..70_000).map(|i| (i, i + 1)).collect();
    assert_eq!(Chain { edge }.run().unwrap().reached.len(), 70_001);
}

#[test]
fn a_recursion_finds_a_constant_that_only_it_derives() {
    datalog! {
        struct Stages;

        input start(u32, char);
        input open(u32);
        output stage(u32, char);
        output gated(u32, char);
        output letter(char);

        stage(k, s), gated(k, s), letter(s) :- start(k, s);
        stage(k, 'c') :- stage(k, 'b');
        stage(k, 'b') :- stage(k, 'a');
        gated(k, 'e') :- gated(k, 'd'), open(k);
        gated(k, 'd') :- gated(k, 'a'), open(k);
        letter('z') :- letter('A');
        letter(s.to_ascii_uppercase()) :- letter(s);
    }
    let (start, open) = (vec![(1, 'a')], vec![1]);
    let model = Stages { start, open }.run().unwrap();
    assert_eq!(model.stage.sorted(), [(1, 'a'), (1, 'b'), (1, 'c')]);
    assert_eq!(model.gated.sorted(), [(1, 'a'), (1, 'd'), (1, 'e')]);
    assert_eq!(model.letter.sorted(), ['A', 'Z', 'a', 'z']);
}
