//! Proofs and queries whose work must grow with their job, by the profile's count of steps.

use datalog_runtime::{Options, Profiler, datalog};

fn assert_linear(work: impl Fn(u32, &Options)) {
    let [small, large] = [2000, 20_000].map(|size| {
        let profiler = Profiler::new();
        work(size, &Options::new().profile(&profiler));
        profiler
            .report()
            .rules
            .iter()
            .map(|rule| rule.steps)
            .sum::<u64>()
    });
    assert!(large <= 25 * small, "{small} steps, and then {large}");
}

fn path(size: u32) -> Vec<(u32, u32)> {
    (0..size).map(|it| (it, it + 1)).collect()
}

fn star(size: u32) -> Vec<(u32, u32)> {
    (0..size).map(|it| (0, it)).collect()
}

#[test]
fn a_proof_does_not_try_every_row_of_a_wildcard() {
    datalog! {
        #![explain]
        struct Wildcards;
        input defines(u32, u32);
        input calls(u32, u32);
        output plain(u32);
        output tested(u32);
        plain(v) :- defines(m, v), calls(m, _);
        tested(v) :- defines(m, v), calls(m, _), v % 2 == 1;
    }
    assert_linear(|size, options| {
        let proofs = Wildcards {
            defines: star(size),
            calls: star(size),
        }
        .explain_with(options)
        .unwrap();
        for proof in [proofs.plain(&7), proofs.tested(&7)] {
            assert!(proof.unwrap().to_string().contains("calls(0, 0)"));
        }
    });
}

#[test]
fn a_proof_does_not_expand_a_class_to_its_pairs() {
    datalog! {
        #![explain]
        struct Class;
        input link(u32, u32);
        #[equivalence] relation same(u32, u32);
        output out(u32);
        same(x, y) :- link(x, y);
        out(0);
        out(y) :- out(x), same(x, y);
    }
    assert_linear(|size, options| {
        let proofs = Class { link: path(size) }.explain_with(options).unwrap();
        assert_eq!(proofs.out(&size).unwrap().height(), 2);
    });
}

datalog! {
    struct Searches;
    input edge(u32, u32);
    input source(u32, u32);
    relation left(u32, u32);
    relation right(u32, u32);
    relation guarded(u32, u32);
    left(x, y), right(x, y), guarded(x, y) :- edge(x, y);
    left(x, z) :- left(x, y), edge(y, z);
    right(x, z) :- edge(x, y), right(y, z);
    guarded(x, z) :- edge(x, y), guarded(y, z), 1 / self.distance_to_end(y) <= 1;
    query between_left(a: u32, b: u32) -> (m: u32) :- left(a, m), left(m, b);
    query between_right(a: u32, b: u32) -> (m: u32) :- right(m, b), right(a, m);
    query from_any_left(kind: u32) -> (b: u32) :- source(kind, a), left(a, b);
    query to_any_right(kind: u32) -> (a: u32) :- right(a, b), source(kind, b);
    query from(a: u32) -> (b: u32) :- guarded(a, b);
}

impl Searches {
    fn distance_to_end(&self, node: u32) -> usize {
        self.edge.len() - node as usize
    }
}

fn searches(size: u32) -> Searches {
    Searches {
        edge: path(size),
        source: star(size),
    }
}

#[test]
fn the_nodes_between_two_take_two_searches() {
    assert_linear(|size, options| {
        let program = searches(size);
        let queries = program.queries_with(options);
        assert_eq!(
            queries.between_left(0, size).unwrap().len(),
            size as usize - 1
        );
        assert_eq!(
            queries.between_right(1, size).unwrap().len(),
            size as usize - 2
        );
    });
}

#[test]
fn many_sources_share_one_search() {
    assert_linear(|size, options| {
        let program = searches(size);
        let queries = program.queries_with(options);
        assert_eq!(queries.from_any_left(0).unwrap().len(), size as usize);
        assert_eq!(queries.to_any_right(0).unwrap().len(), size as usize - 1);
    });
}

/// Its code would divide by zero on the last node, which the recursive atom keeps from it.
#[test]
fn code_after_a_recursive_atom_stays_guarded_in_one_search() {
    assert_linear(|size, options| {
        assert_eq!(
            searches(size).queries_with(options).from(0).unwrap().len(),
            size as usize
        );
    });
}

#[test]
fn a_handle_sorts_an_ordered_index_once() {
    datalog! {
        struct Spans;
        input span(start: u32, id: u32);
        relation even(start: u32, id: u32);
        even(start, id) :- span(start, id), id % 2 == 0;
        query within(low: u32, high: u32) -> (id: u32) :- even(start, id), low <= start, start < high;
        query next(after: u32) -> (found: u32) :- let found = min(start) over { span(start, _), start > after };
        query halves(half: u32) -> (id: u32) :- span(start, id), start / 2 == half;
    }
    assert_linear(|size, options| {
        let program = Spans { span: path(size) };
        let queries = program.queries_with(options);
        for low in (1..size - 4).step_by(10) {
            assert_eq!(
                queries.within(low, low + 3).unwrap().sorted(),
                [low + 1, low + 3]
            );
            assert_eq!(queries.next(low).unwrap().sorted(), [low + 1]);
            assert_eq!(queries.halves(low / 2).unwrap().sorted(), [low, low + 1]);
        }
    });
}
