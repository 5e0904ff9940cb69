//! Constant propagation: which variables hold one known value whenever a line is reached?
//!
//! The values form the flat lattice. Two different constants merge into `Top`, "varies", so the
//! analysis ends even on a loop that counts for ever.

use datalog_runtime::{Error, Flat, datalog};

type Line = u32;
type Name = &'static str;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Expression {
    Literal(i64),
    Add(Name, Name),
    UserInput,
}

use Expression::{Add, Literal, UserInput};

fn add(left: &Flat<i64>, right: &Flat<i64>) -> Flat<i64> {
    match (left, right) {
        (Flat::Bottom, _) | (_, Flat::Bottom) => Flat::Bottom,
        (Flat::Value(a), Flat::Value(b)) => a.checked_add(*b).map_or(Flat::Top, Flat::Value),
        _ => Flat::Top,
    }
}

datalog! {
    struct Constants;

    input assign(Line, Name, Expression);
    input next(from: Line, to: Line);
    /// One value for each line and variable: all that the rules derive for the pair, merged.
    relation before(Line, Name, #[lattice] Flat<i64>);
    relation after(Line, Name, #[lattice] Flat<i64>);
    output constant(Line, Name, i64);

    after(line, name, Flat::Value(n)) :- assign(line, name, Literal(n));
    after(line, name, Flat::Top) :- assign(line, name, UserInput);
    after(line, name, sum) :-
        assign(line, name, Add(a, b)), before(line, a, x), before(line, b, y),
        let sum = add(&x, &y);
    after(line, name, value) :- before(line, name, value), !assign(line, name, _);

    before(to, name, value) :- after(from, name, value), next(from, to);

    // Outside the recursion, only final values are seen.
    constant(line, name, n) :- before(line, name, Flat::Value(n));
}

const LAST_LINE: Line = 8;

/// ```text
/// 1  step = 2
/// 2  total = 0
/// 3  limit = input()
/// 4  while total < limit {
/// 5      double = step + step
/// 6      total = total + double
///    }
/// 7  answer = step + step
/// 8  return
/// ```
fn constants_on_return() -> Result<Vec<(Name, i64)>, Error> {
    let program = Constants {
        assign: vec![
            (1, "step", Literal(2)),
            (2, "total", Literal(0)),
            (3, "limit", UserInput),
            (5, "double", Add("step", "step")),
            (6, "total", Add("total", "double")),
            (7, "answer", Add("step", "step")),
        ],
        next: vec![
            (1, 2),
            (2, 3),
            (3, 4),
            (4, 5),
            (5, 6),
            (6, 4),
            (4, 7),
            (7, 8),
        ],
    };
    let constants = program.run()?.constant.sorted().into_iter();
    Ok(constants
        .filter(|&(line, ..)| line == LAST_LINE)
        .map(|(_, name, value)| (name, value))
        .collect())
}

fn main() -> Result<(), Error> {
    for (name, value) in constants_on_return()? {
        println!("at line {LAST_LINE}, {name} is always {value}");
    }
    Ok(())
}

#[test]
fn the_counter_and_the_input_vary() {
    assert_eq!(
        constants_on_return().unwrap(),
        [("answer", 4), ("double", 4), ("step", 2)]
    );
}
