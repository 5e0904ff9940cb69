//! Shared rules that are included under other names.

use datalog_runtime::{Options, Profiler, datalog, datalog_rules};

datalog_rules! {
    closure {
        input edge(u32, u32);
        relation step(u32, u32);
        output path(u32, u32);
        step(x, y) :- edge(x, y), x != y;
        path(x, y) :- step(x, y);
        path(x, z) :- path(x, y), step(y, z);
    }
    plain_closure {
        relation path(u32, u32);
        path(x, y) :- edge(x, y);
        path(x, z) :- path(x, y), edge(y, z);
    }
    both_ways {
        include closure(edge = road, path = forwards);
        include closure(edge = back, path = backwards);
        back(y, x) :- road(x, y);
    }
}

#[test]
fn each_instance_has_its_own_private_relations() {
    datalog! {
        struct Twice;
        include closure(edge = calls, path = reaches);
        include closure(edge = extends, path = inherits);
        include closure(edge = calls, path = reaches);
        output step(u32);
        step(7);
    }
    let program = Twice {
        calls: vec![(1, 2), (2, 3)],
        extends: vec![(3, 4)],
    };
    let profiler = Profiler::new();
    let model = program
        .run_with(&Options::new().profile(&profiler))
        .unwrap();
    assert_eq!(model.reaches.sorted(), [(1, 2), (1, 3), (2, 3)]);
    assert_eq!(model.inherits.sorted(), [(3, 4)]);
    assert_eq!(model.step.sorted(), [7]);
    let report = profiler.report().to_string();
    assert!(
        report.contains("inherits(x, y) :- step__2(x, y);"),
        "{report}"
    );
}

#[test]
fn the_programs_own_declaration_stands() {
    datalog! {
        struct Typed;
        include plain_closure(edge = imports, path = needs);
        input imports(&'static str, &'static str);
        output needs(&'static str, &'static str);
        input edge(u32, u32);
        output linked(u32, u32);
        include plain_closure(path = linked);
    }
    let model = Typed {
        imports: vec![("a", "b"), ("b", "c")],
        edge: vec![(1, 2)],
    }
    .run()
    .unwrap();
    assert_eq!(model.needs.sorted(), [("a", "b"), ("a", "c"), ("b", "c")]);
    assert_eq!(model.linked.sorted(), [(1, 2)]);
}

#[test]
fn instances_nest() {
    datalog! {
        struct Nested;
        include both_ways(road = rail);
    }
    let model = Nested {
        rail: vec![(1, 2), (2, 3)],
        back: vec![],
    }
    .run()
    .unwrap();
    assert!(model.forwards.contains(&(1, 3)) && model.backwards.contains(&(3, 1)));
    assert_eq!((model.forwards.len(), model.backwards.len()), (3, 3));
}
