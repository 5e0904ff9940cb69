//! `#![explain]`.

use std::collections::BTreeSet;

use datalog_runtime::{Column, Error, Premise, Proof, Reason, datalog};

/// The tree without its rules.
fn outline(proof: &Proof) -> Vec<String> {
    let shorten = |line: &str| line.split("  by `").next().unwrap().to_owned();
    proof.to_string().lines().map(shorten).collect()
}

datalog! {
    #![explain]
    struct Reach;
    input edge(from: u32, to: u32);
    input root(node: u32);
    relation seen(node: u32);
    output path(from: u32, to: u32);
    output lost(node: u32, entries: usize);

    path(x, y) :- edge(x, y);
    path(x, z) :- path(x, y), path(y, z);
    seen(y) :- root(x), path(x, y);
    lost(y, n) :- edge(_, y), !seen(y + 0), y > 7, let n = count() over { edge(_, y) };

    query after(x: u32) -> (y: u32) :- path(x, y);
}

fn reach() -> Reach {
    Reach {
        edge: (0..8)
            .map(|node| (node, node + 1))
            .chain([(20, 21)])
            .collect(),
        root: vec![0],
    }
}

#[test]
fn a_proof_has_least_height() {
    let proofs = reach().explain().unwrap();
    let height = |to| proofs.path(&(0, to)).unwrap().height();
    assert_eq!([1, 2, 3, 4, 5, 8].map(height), [1, 2, 3, 3, 4, 4]);
    assert_eq!(proofs.seen(&8).unwrap().height(), 5);
    assert_eq!(proofs.edge(&(0, 1)).unwrap().height(), 0);
    assert_eq!(proofs.model, reach().run().unwrap());
    assert_eq!(reach().queries().after(6).unwrap().sorted(), [7, 8]);
}

#[test]
fn a_row_that_does_not_hold_has_no_proof() {
    let proofs = reach().explain().unwrap();
    assert!(proofs.path(&(1, 0)).is_none());
    assert!(proofs.path(&(u32::MAX, 0)).is_none());
    assert!(proofs.edge(&(0, 2)).is_none());
    assert!(proofs.lost(&(21, 2)).is_none());
}

#[test]
fn a_proof_names_its_rule_and_has_leaves() {
    let proof = reach().explain().unwrap().lost(&(21, 1)).unwrap();
    let Reason::Rule(rule) = proof.reason() else {
        panic!("{proof:?}")
    };
    let line = include_str!("proofs.rs")
        .lines()
        .nth(rule.line as usize - 1);
    assert_eq!(rule.file, file!());
    assert!(line.unwrap().trim().starts_with(rule.text), "{rule:?}");
    assert_eq!(proof.bindings(), [("y", "21".into()), ("n", "1".into())]);
    let premises = proof.premises().map(|premise| match premise {
        Premise::Row(proof) => format!("row {}", proof.row()),
        Premise::Negation(leaf) => format!("negation {leaf}"),
        Premise::Condition(leaf) => format!("condition {leaf}"),
        Premise::Aggregate(leaf) => format!("aggregate {leaf}"),
        _ => unreachable!(),
    });
    assert_eq!(
        premises.collect::<Vec<_>>(),
        [
            "row edge(20, 21)",
            "negation !seen(y + 0)  where y = 21",
            "condition y > 7  where y = 21",
            "aggregate let n = count() over { edge(_, y) }  where y = 21, n = 1",
        ]
    );
    let renamed = proof.map_values(|value| value.replace("21", "Ter"));
    assert_eq!(outline(&renamed)[3], "  y > 7  where y = Ter");
    assert_eq!(renamed.row(), "lost(Ter, 1)");
}

datalog! {
    #![explain]
    struct Tower { top: u32 }
    output level(u32);
    level(0);
    level(n + 1) :- level(n), level(n), n < self.top;
}

#[test]
fn a_shared_sub_proof_is_printed_once() {
    let proof = Tower::new(2).explain().unwrap().level(&2).unwrap();
    assert_eq!(
        outline(&proof),
        [
            "level(2)",
            "  [1] level(1)",
            "    level(0)",
            "    level(0)",
            "    n < self.top  where n = 0",
            "  level(1)  see [1]",
            "  n < self.top  where n = 1",
        ]
    );
}

#[test]
fn a_very_deep_proof_needs_neither_stack_nor_quadratic_space() {
    let deep = || {
        let proofs = Tower::new(100_000).explain().unwrap();
        let proof = proofs.level(&100_000).unwrap();
        assert_eq!(proof.height(), 100_001);
        assert_eq!(proof.sub_proofs().count(), 100_001);
        let text = proof.to_string();
        assert_eq!(text.matches("by `level(n + 1)").count(), 100_000);
        assert!(text.len() < 100_000 * 400, "{}", text.len());
        assert!(proof.to_graphviz().len() < 100_000 * 400);
    };
    let small_stack = std::thread::Builder::new().stack_size(256 << 10);
    small_stack.spawn(deep).unwrap().join().unwrap();
}

#[test]
fn a_lattice_is_proved_through_the_values_that_it_had() {
    datalog! {
        #![explain]
        struct Values;
        input road(u32, u32, u32);
        input output distance(u32, #[min] u32);
        output near(u32);
        output capped(#[max] u32);
        input tag(u32, char);
        output tags(u32, #[lattice] BTreeSet<char>);

        distance(y, d + w) :- distance(x, d), road(x, y, w);
        near(x) :- distance(x, 3);
        capped(0);
        capped(2.min(n + 1)) :- capped(n);
        tags(x, BTreeSet::from([t])) :- tag(x, t);
        tags(y, all) :- tags(x, all), road(x, y, _);
    }
    let program = Values {
        road: vec![(1, 2, 7), (1, 3, 2), (3, 2, 1), (2, 2, 1)],
        distance: vec![(1, 0), (1, 5)],
        tag: vec![(2, 'a'), (3, 'b')],
    };
    let proofs = program.explain().unwrap();
    assert_eq!(
        outline(&proofs.near(&2).unwrap()),
        [
            "near(2)",
            "  distance(2, 3)",
            "    distance(3, 2)",
            "      distance(1, 0)  is an input",
            "      road(1, 3, 2)  is an input",
            "    road(3, 2, 1)  is an input",
        ]
    );
    assert!(proofs.distance(&(2, 7)).is_none());
    assert_eq!(
        outline(&proofs.capped(&2).unwrap()),
        ["capped(2)", "  capped(1)", "    capped(0)"]
    );
    let both = proofs.tags(&(2, ['a', 'b'].into())).unwrap();
    assert_eq!((both.reason(), both.height()), (Reason::Join, 2));
    assert_eq!(
        outline(&both)[1..4],
        [
            "  tags(2, {'a'})",
            "    tag(2, 'a')  is an input",
            "  tags(2, {'b'})"
        ]
    );
}

#[test]
fn an_equivalence_is_proved_by_a_chain() {
    datalog! {
        #![explain]
        struct Aliases<'a, N: Column>;
        input assign(N, N, &'a str);
        input output ready();
        #[equivalence] output alias(N, N);
        output known(N);
        ready() :- assign(_, _, "never");
        alias(x, y) :- ready(), assign(x, y, "copy");
        known(x) :- alias(x, _);
    }
    let program = Aliases {
        assign: vec![('a', 'b', "copy"), ('c', 'b', "copy"), ('c', 'd', "move")],
        ready: vec![()],
    };
    let proofs = program.explain().unwrap();
    assert_eq!(
        outline(&proofs.alias(&('a', 'c')).unwrap()),
        [
            "alias('a', 'c')  by equivalence",
            "  alias('a', 'b')",
            "    ready()  is an input",
            "    assign('a', 'b', \"copy\")  is an input",
            "  alias('c', 'b')",
            "    ready()  is an input",
            "    assign('c', 'b', \"copy\")  is an input",
        ]
    );
    assert_eq!(proofs.known(&'b').unwrap().height(), 2);
    assert!(proofs.alias(&('c', 'd')).is_none());
}

#[test]
fn patterns_and_computed_keys_are_followed_without_scanning() {
    #[derive(Clone, PartialEq, Eq, Hash, Debug)]
    enum Expr {
        Zero,
        Next(u32),
    }
    struct Opaque;
    datalog! {
        #![explain]
        struct Trees;
        input node(u32, Expr);
        output value(u32, u32);
        output fib(u32, u64);
        value(id, 0) :- node(id, Expr::Zero), let _hidden = Opaque, let half = 0.5, half > 0.0;
        value(id, n + 1) :- node(id, Expr::Next(inner)), value(inner, n);
        fib(0, 0);
        fib(1, 1);
        fib(n + 2, (a + b) % 1000) :- fib(n, a), fib(n + 1, b), n < 10;
    }
    let node = (0..50).map(|id| (id + 1, Expr::Next(id)));
    let program = Trees {
        node: node.chain([(0, Expr::Zero)]).collect(),
    };
    let proofs = program.explain().unwrap();
    assert_eq!(proofs.value(&(50, 50)).unwrap().height(), 51);
    assert_eq!(proofs.fib(&(10, 55)).unwrap().height(), 10);
    let bindings = [("id", "0"), ("_hidden", "?"), ("half", "0.5")];
    assert_eq!(
        proofs.value(&(0, 0)).unwrap().bindings(),
        bindings.map(|(name, value)| (name, value.to_owned()))
    );
    let plan = Trees::plan();
    let replay = plan.lines().find(|line| line.contains("new value@3"));
    assert!(replay.unwrap().contains("inner) by inner"), "{plan}");
}

#[test]
fn graphviz_source_escapes_values_and_rules() {
    datalog! {
        #![explain]
        struct Quotes;
        input word(String);
        output said(String);
        said(w) :- word(w), if w.contains("\"");
        :- said("\"stop");
    }
    let word = "\"]; x -> y; \\N &lt;".to_owned();
    let mut program = Quotes {
        word: vec![word.clone()],
    };
    let source = program
        .explain()
        .unwrap()
        .said(&word)
        .unwrap()
        .to_graphviz();
    let input = r#"  n1 [label="word(\"\\\"]; x -> y; \\\\N &amp;lt;\")", style=filled"#;
    assert!(source.contains(input), "{source}");
    assert!(source.contains(r#"if w.contains(\"\\\"\")"#), "{source}");

    program.word.push("\"stop".into());
    assert!(matches!(program.explain(), Err(Error::Violated { .. })));
}
