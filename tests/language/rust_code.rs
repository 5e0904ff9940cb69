//! Expressions, `if`, `let` and `for`, and when they may run.

use std::panic;

use datalog_runtime::datalog;

#[test]
fn a_computed_key_joins() {
    datalog! {
        struct Keys;

        input link(u32, u32);
        input val(u32, char);
        output by_let(u32, char);
        output by_argument(u32, char);
        output unmatched(u32);

        by_let(x, v) :- link(x, k), let j = k + 1, val(j, v);
        by_argument(x, v) :- link(x, k), val(k + 1, v);
        unmatched(x) :- link(x, k), !val(k + x, _);
    }
    let program = Keys {
        link: vec![(1, 10), (2, 20)],
        val: vec![(11, 'a'), (21, 'b')],
    };
    let model = program.run().unwrap();
    assert_eq!(model.by_let.sorted(), [(1, 'a'), (2, 'b')]);
    assert_eq!(model.by_argument, model.by_let);
    assert_eq!(model.unmatched.sorted(), [2]);
}

#[test]
fn a_recursion_computes_values() {
    datalog! {
        struct Fibonacci;

        output fib(u32, u64);

        fib(0, 0);
        fib(1, 1);
        fib(n + 2, a + b) :- fib(n, a), fib(n + 1, b), n < 30;
    }
    let fib = Fibonacci::new().run().unwrap().fib.sorted();
    assert_eq!(fib.len(), 32);
    assert_eq!(fib[31], (31, 1_346_269));
}

#[test]
fn conditions_bindings_and_generators() {
    datalog! {
        struct Words;

        input word(String);
        output test(String);
        output number(u32);
        output letter(char, usize);
        output below(usize);
        output square(u32, u32);

        test(w) :- word(w), if w.starts_with("test_");
        number(n) :- word(w), let Ok(n) = w.parse::<u32>();
        letter(c, i) :- word(w), w.len() == 2, for (i, c) in w.chars().enumerate();
        below(i) :- word(w), let n = w.len() / 2, for i in 0..n;
        square(i, i * i) :- for i in 1..4;
    }
    let word = ["test_a", "42", "ab"].map(String::from).to_vec();
    let model = Words { word }.run().unwrap();
    assert_eq!(model.test.sorted(), ["test_a"]);
    assert_eq!(model.number.sorted(), [42]);
    assert_eq!(
        model.letter.sorted(),
        [('2', 1), ('4', 0), ('a', 0), ('b', 1)]
    );
    assert_eq!(model.below.sorted(), [0, 1, 2]);
    assert_eq!(model.square.sorted(), [(1, 1), (2, 4), (3, 9)]);
}

#[test]
fn a_bound_variable_is_compared_and_never_shadowed() {
    datalog! {
        struct Bound;

        input pair(u32, u32);
        output by_let(u32);
        output by_for(u32);
        output by_pattern(u32);

        by_let(x) :- pair(x, y), let y = x + 1;
        by_for(x) :- pair(x, y), for y in 0..x;
        by_pattern(z) :- pair(x, y), let (z, y) = (x * 10, x);
    }
    let model = Bound {
        pair: vec![(1, 2), (3, 3), (5, 4)],
    }
    .run()
    .unwrap();
    assert_eq!(model.by_let.sorted(), [1]);
    assert_eq!(model.by_for.sorted(), [5]);
    assert_eq!(model.by_pattern.sorted(), [30]);
}

#[test]
fn names_inside_an_expression_follow_the_rules_of_rust() {
    fn double(x: u32) -> u32 {
        2 * x
    }
    datalog! {
        struct Scopes;

        input pair(u32, u32);
        output closure(u32);
        output block(u32);
        output formatted(String);

        closure(n) :- pair(x, y), let n = (0..x).map(|x| double(x) + y).sum::<u32>();
        block(n) :- pair(x, y), let n = { let y = y + 1; match x { 3 => y, x => x } };
        formatted(format!("{x}-{}", y)) :- pair(x, y);
    }
    let model = Scopes {
        pair: vec![(3, 10)],
    }
    .run()
    .unwrap();
    assert_eq!(model.closure.sorted(), [36]);
    assert_eq!(model.block.sorted(), [11]);
    assert_eq!(model.formatted.sorted(), ["3-10"]);
}

#[test]
fn a_variable_may_be_moved_by_one_expression_and_read_by_the_next() {
    datalog! {
        struct Moves;

        input name(String);
        output result(String, Vec<u8>, String);

        result(n, bytes, n + "!") :- name(n), let bytes = n.into_bytes(), n.len() < 3;
    }
    let model = Moves {
        name: vec!["a".into(), "long".into()],
    }
    .run()
    .unwrap();
    assert_eq!(
        model.result.sorted(),
        [("a".into(), vec![b'a'], "a!".into())]
    );
}

#[test]
fn a_variable_may_hold_what_no_column_can() {
    datalog! {
        struct Roots;

        input number(u32);
        output large(u32);

        large(n) :- number(n), let root = f64::from(n).sqrt(), number(n + 1), root > 2.5;
    }
    let model = Roots {
        number: vec![4, 5, 9, 10],
    }
    .run()
    .unwrap();
    assert_eq!(model.large.sorted(), [9]);
}

#[test]
fn a_head_is_computed_after_its_guard() {
    datalog! {
        struct Divide;

        input output v(u32);

        v(6 / x) :- v(x), x != 0;
    }
    assert_eq!(
        Divide { v: vec![2, 7] }.run().unwrap().v.sorted(),
        [0, 2, 3, 7]
    );
}

#[test]
fn code_waits_for_every_item_written_before_it() {
    datalog! {
        struct Guards;

        input all(u32);
        input ok(u32);
        input bad(u32);
        input link(u32, u32);
        #[allow(empty_relation)]
        relation never();
        output after_atom(u32);
        output after_negation(u32);
        output after_distant_atom(u32);
        output after_disjunction(u32);
        output as_comparison(u32);
        output as_argument(u32);
        output as_negated_argument(u32);
        output in_aggregate(u32);
        output after_waiting_test(u32);
        output in_recursion(u32);
        output unreached(u32);

        after_atom(y) :- all(x), ok(x), let y = 100 / x;
        after_negation(y) :- all(x), !bad(x), for y in [100 / x];
        after_distant_atom(y) :- all(x), link(x, z), ok(z), let y = 100 / x;
        after_disjunction(y) :- all(x), (ok(x); x > 0), let y = 100 / x;
        as_comparison(x) :- all(x), link(x, z), ok(z), 100 / x > 30;
        as_argument(x) :- all(x), ok(x), all(100 / x - 46);
        as_negated_argument(x) :- all(x), ok(x), !all(100 / x - 46);
        in_aggregate(total) :- all(x), ok(x), let total = sum(y / x) over { all(y) };
        after_waiting_test(y) :- y != 25, all(x), x > 0, let y = 100 / x;
        in_recursion(x) :- all(x);
        in_recursion(y) :- ok(x), in_recursion(x), let y = 100 / x;
        unreached(y) :- all(x), never(), let y = 100 / x;
        unreached(y) :- bad(x), link(z, z), z > 100, let y = 100 / x;
    }
    let program = Guards {
        all: vec![0, 2, 4],
        ok: vec![1, 2],
        bad: vec![0],
        link: vec![(0, 0), (2, 1), (4, 2)],
    };
    let model = program.run().unwrap();
    assert_eq!(model.after_atom.sorted(), [50]);
    assert_eq!(model.after_negation.sorted(), [25, 50]);
    assert_eq!(model.after_distant_atom.sorted(), [25, 50]);
    assert_eq!(model.after_disjunction.sorted(), [25, 50]);
    assert_eq!(model.as_comparison.sorted(), [2]);
    assert_eq!(model.as_argument.sorted(), [2]);
    assert!(model.as_negated_argument.is_empty());
    assert_eq!(model.in_aggregate.sorted(), [3]);
    assert_eq!(model.after_waiting_test.sorted(), [50]);
    assert_eq!(model.in_recursion.sorted(), [0, 2, 4, 50]);
    assert!(model.unreached.is_empty());
}

#[test]
fn a_panic_reaches_the_caller_and_leaves_the_program_usable() {
    #[derive(Debug, PartialEq)]
    struct Refused(u32);
    fn accept(number: u32) -> bool {
        if number == 0 {
            panic::panic_any(Refused(number));
        }
        true
    }
    datalog! {
        struct Fussy;

        input number(u32);
        output accepted(u32);

        accepted(n) :- number(n), if accept(n);
    }
    // The larger input panics on a thread of the pool.
    for size in [3, 50_000] {
        let mut program = Fussy {
            number: (0..size).rev().collect(),
        };
        let payload = panic::catch_unwind(|| program.run().is_ok()).unwrap_err();
        assert_eq!(payload.downcast_ref(), Some(&Refused(0)));
        program.number.pop();
        assert_eq!(program.run().unwrap().accepted.len(), program.number.len());
    }
}

/// In the recursion a new row binds the variable first, and the code's result is compared with it.
#[test]
fn a_result_takes_its_columns_type_under_every_plan() {
    datalog! {
        struct Parsed;

        input text(u32, String);
        input output reached(u32);
        output greeting(String);

        #[order(written)]
        reached(k) :- text(k, s), reached(s.parse().unwrap_or_default());
        #[order(written)]
        reached(k) :- text(k, s), let Ok(n) = s.parse(), reached(n);
        greeting(s) :- text(_, s), let s = "hello";
    }
    let text = [(2, "1"), (3, "2"), (4, "9"), (5, "hello")];
    let text = text.map(|(key, text)| (key, text.to_owned())).into();
    let reached = vec![1];
    let model = Parsed { text, reached }.run().unwrap();
    assert_eq!(model.reached.sorted(), [1, 2, 3]);
    assert_eq!(model.greeting.sorted(), ["hello"]);
}

#[test]
fn functions_may_be_passed_bound_and_called() {
    #[derive(Clone)]
    struct OnlyClone(u32);
    fn next(number: u32) -> u32 {
        number + 1
    }
    fn apply(function: fn(u32) -> u32, number: u32) -> u32 {
        function(number)
    }
    datalog! {
        struct Functions;
        input number(u32);
        output result(u32);

        result(y) :- number(x), let Some(y) = Some(x).map(next);
        result((f)(x)) :- number(x), let f = |n: u32| n * 10;
        result(apply(|n| n * 100, x)) :- number(x);
        result(wrapped.0) :- number(x), let wrapped = OnlyClone(x);
    }
    let model = Functions { number: vec![2] }.run().unwrap();
    assert_eq!(model.result.sorted(), [2, 3, 20, 200]);
}

#[test]
#[expect(deprecated, reason = "`let n = n.trim()` draws a warning")]
fn a_bound_variable_is_compared_with_a_result_of_another_type() {
    datalog! {
        struct Tests;

        input name(String);
        output tested(String);
        output tidy(String);

        tested(f) :- name(t), name(f), let Some(f) = t.strip_prefix("test_");
        tidy(n) :- name(n), let n = n.trim();
    }
    let name = ["add", "test_add", " sub"].map(str::to_owned).into();
    let model = Tests { name }.run().unwrap();
    assert_eq!(model.tested.sorted(), ["add"]);
    assert_eq!(model.tidy.sorted(), ["add", "test_add"]);
}

#[test]
fn a_value_has_the_type_of_its_column_whichever_is_read_first() {
    datalog! {
        struct Inferred;
        input small(u8);
        input wide(u64, u32);
        input lists(u8, Vec<u32>);
        output by_let(u32);
        by_let(z) :- small(x), let y = x.into(), wide(y, z);
        output by_argument(u32);
        by_argument(z) :- small(x), wide(x.into(), z);
        output empty(u8);
        empty(x) :- small(_), lists(x, Vec::from([]));
        output counted(usize);
        counted(n) :- let n = count() over { small(x), wide(x.into(), _) };
    }
    let program = Inferred {
        small: vec![1, 2],
        wide: vec![(1, 10), (3, 30)],
        lists: vec![(4, vec![]), (5, vec![1])],
    };
    let model = program.run().unwrap();
    assert_eq!(model.by_let.sorted(), [10]);
    assert_eq!(model.by_argument.sorted(), [10]);
    assert_eq!(model.empty.sorted(), [4]);
    assert_eq!(model.counted.sorted(), [1]);
}
