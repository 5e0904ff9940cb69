//! The analyses of `docs/tutorial.md`: four lints for a toy language.

use datalog_runtime::{Error, Flat, datalog, datalog_rules};

type Line = u32;
type Name = &'static str;

#[derive(Clone, PartialEq, Eq, Hash, Debug)]
enum Statement {
    Assign(Name, Value),
    JumpIf(Name, Line),
    Print(Name),
    Return,
}

#[derive(Clone, PartialEq, Eq, Hash, Debug)]
enum Value {
    Number(i64),
    Sum(Name, Name),
    Input,
}

use Statement::{Assign, JumpIf, Print, Return};
use Value::{Input, Number, Sum};

fn function() -> Vec<(Line, Statement)> {
    vec![
        (1, Assign("a", Number(2))),
        (2, Assign("b", Number(7))),
        (3, Assign("b", Input)),
        (4, JumpIf("b", 6)),
        (5, Assign("c", Sum("a", "b"))),
        (6, Print("c")),
        (7, Assign("d", Sum("a", "a"))),
        (8, Print("d")),
        (9, Return),
        (10, Print("a")),
        (11, Return),
    ]
}

datalog! {
    struct Reachability;

    input statement(Line, Statement);
    relation next(from: Line, to: Line);
    relation reached(Line);
    output unreachable(Line);

    next(line, line + 1) :- statement(line, Assign(..) | JumpIf(..) | Print(_));
    next(line, target) :- statement(line, JumpIf(_, target));

    reached(1);
    reached(to) :- reached(from), next(from, to);
    unreachable(line) :- statement(line, _), !reached(line);
}

fn unreachable_code() -> Result<(), Error> {
    let mut program = Reachability::new();
    program.statement = function();
    let lines = program.run()?.unreachable.sorted();
    println!("never reached: {lines:?}");
    assert_eq!(lines, [10, 11]);
    Ok(())
}

datalog_rules! {
    flow {
        input statement(Line, Statement);
        relation next(from: Line, to: Line);
        relation reads(Line, Name);
        relation writes(Line, Name);

        next(line, line + 1) :- statement(line, Assign(..) | JumpIf(..) | Print(_));
        next(line, target) :- statement(line, JumpIf(_, target));

        reads(line, v) :- statement(line, JumpIf(v, _) | Print(v));
        reads(line, a), reads(line, b) :- statement(line, Assign(_, Sum(a, b)));
        writes(line, v) :- statement(line, Assign(v, _));

        /// Control must stay inside the function.
        :- next(_, line), !statement(line, _);
    }
}

datalog! {
    struct Liveness;

    include flow;
    relation live_after(Line, Name);
    output dead_store(Line, Name);

    live_after(from, v) :- next(from, to), reads(to, v);
    live_after(from, v) :- next(from, to), live_after(to, v), !writes(to, v);
    dead_store(line, v) :- writes(line, v), !live_after(line, v);
}

fn dead_stores() -> Result<(), Error> {
    let statement = function();
    let stores = Liveness { statement }.run()?.dead_store.sorted();
    println!("never read: {stores:?}");
    assert_eq!(stores, [(2, "b")]);
    Ok(())
}

datalog! {
    struct Initialisation;

    include flow;
    relation maybe_unset(Line, Name);
    output risky_read(Line, Name);

    maybe_unset(1, v) :- reads(_, v);
    maybe_unset(to, v) :- maybe_unset(from, v), next(from, to), !writes(from, v);
    risky_read(line, v) :- reads(line, v), maybe_unset(line, v);
}

fn risky_reads() -> Result<(), Error> {
    let statement = function();
    let reads = Initialisation { statement }.run()?.risky_read.sorted();
    println!("perhaps not set: {reads:?}");
    assert_eq!(reads, [(6, "c")]);
    Ok(())
}

datalog! {
    struct Constants;

    include flow;
    relation before(Line, Name, #[lattice] Flat<i64>);
    relation after(Line, Name, #[lattice] Flat<i64>);
    output prints_constant(Line, i64);

    after(line, v, Flat::Value(n)) :- statement(line, Assign(v, Number(n)));
    after(line, v, Flat::Top) :- statement(line, Assign(v, Input));
    after(line, v, add(x, y)) :-
        statement(line, Assign(v, Sum(a, b))), before(line, a, x), before(line, b, y);
    after(line, v, x) :- before(line, v, x), !writes(line, v);
    before(to, v, x) :- after(from, v, x), next(from, to);

    prints_constant(line, n) :- statement(line, Print(v)), before(line, v, Flat::Value(n));
}

fn add(left: Flat<i64>, right: Flat<i64>) -> Flat<i64> {
    match (left, right) {
        (Flat::Bottom, _) | (_, Flat::Bottom) => Flat::Bottom,
        (Flat::Value(left), Flat::Value(right)) => Flat::Value(left.wrapping_add(right)),
        _ => Flat::Top,
    }
}

fn constants() -> Result<(), Error> {
    let statement = function();
    let prints = Constants { statement }.run()?.prints_constant.sorted();
    println!("always the same: {prints:?}");
    assert_eq!(prints, [(8, 4)]);
    Ok(())
}

fn stray_jump() {
    let statement = vec![(1, JumpIf("a", 9)), (2, Return)];
    let error = Liveness { statement }.run().unwrap_err();
    println!("{error}");
    assert!(matches!(error, Error::Violated { .. }));
}

fn main() -> Result<(), Error> {
    unreachable_code()?;
    dead_stores()?;
    risky_reads()?;
    constants()?;
    stray_jump();
    Ok(())
}

#[test]
fn each_step_finds_what_the_tutorial_says() {
    main().unwrap();
}

#[test]
fn the_tutorial_quotes_this_file() {
    let blocks = include_str!("../docs/tutorial.md")
        .split("```rust,ignore")
        .skip(1);
    let samples: Vec<&str> = blocks
        .filter_map(|block| block.split("```").next())
        .collect();
    assert!(!samples.is_empty());
    for sample in samples {
        assert!(include_str!("tutorial.rs").contains(sample), "{sample}");
    }
}
