//! Conditional constant propagation: which variables hold one known value, and which lines never run?
//!
//! Each answer sharpens the other, so both are one recursion: a constant condition rules out a
//! branch, and what that branch assigns spoils no constant. Two different values merge into `Top`,
//! "varies", so the analysis ends even on a loop that counts for ever.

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

fn add(left: Flat<i64>, right: Flat<i64>) -> Flat<i64> {
    match (left, right) {
        (Flat::Bottom, _) | (_, Flat::Bottom) => Flat::Bottom,
        (Flat::Value(a), Flat::Value(b)) => a.checked_add(b).map_or(Flat::Top, Flat::Value),
        _ => Flat::Top,
    }
}

datalog! {
    struct Constants;

    input assign(Line, Name, Expression);
    input next(from: Line, to: Line);
    input branch(Line, condition: Name, if_not_zero: Line, if_zero: Line);
    relation taken(from: Line, to: Line);
    relation reached(Line);
    /// One value for each line and variable: all that the rules derive for the pair, merged.
    relation before(Line, Name, #[lattice] Flat<i64>);
    relation after(Line, Name, #[lattice] Flat<i64>);
    output constant(Line, Name, i64);
    output never_runs(Line);

    reached(1);
    reached(to) :- taken(_, to);
    taken(from, to) :- reached(from), next(from, to);
    // Both tests are monotone: what passes as a `Value` still passes as `Top`.
    taken(from, to) :-
        branch(from, name, to, _), before(from, name, Flat::Top | Flat::Value(..=-1 | 1..));
    taken(from, to) :- branch(from, name, _, to), before(from, name, Flat::Top | Flat::Value(0));

    after(line, name, Flat::Value(n)) :- reached(line), assign(line, name, Literal(n));
    after(line, name, Flat::Top) :- reached(line), assign(line, name, UserInput);
    after(line, name, add(x, y)) :-
        assign(line, name, Add(a, b)), before(line, a, x), before(line, b, y);
    after(line, name, value) :- before(line, name, value), !assign(line, name, _);
    before(to, name, value) :- after(from, name, value), taken(from, to);

    // Outside the recursion, only final values are seen.
    constant(line, name, n) :- before(line, name, Flat::Value(n));
    never_runs(line) :- (next(line, _); branch(line, _, _, _)), !reached(line);
}

const LAST_LINE: Line = 8;

/// ```text
/// 1  step = -2
/// 2  hurry = 0
/// 3  left = input()
/// 4  while left {
/// 5      if hurry {
/// 6          step = step + step
///        }
/// 7      left = left + step
///    }
/// 8  return
/// ```
fn analyse() -> Result<ConstantsModel, Error> {
    let program = Constants {
        assign: vec![
            (1, "step", Literal(-2)),
            (2, "hurry", Literal(0)),
            (3, "left", UserInput),
            (6, "step", Add("step", "step")),
            (7, "left", Add("left", "step")),
        ],
        next: vec![(1, 2), (2, 3), (3, 4), (6, 7), (7, 4)],
        branch: vec![(4, "left", 5, LAST_LINE), (5, "hurry", 6, 7)],
    };
    program.run()
}

fn constants_on_return(model: &ConstantsModel) -> Vec<(Name, i64)> {
    let constants = model.constant.sorted().into_iter();
    constants
        .filter(|&(line, ..)| line == LAST_LINE)
        .map(|(_, name, value)| (name, value))
        .collect()
}

fn main() -> Result<(), Error> {
    let model = analyse()?;
    for (name, value) in constants_on_return(&model) {
        println!("at line {LAST_LINE}, {name} is always {value}");
    }
    for line in model.never_runs.sorted() {
        println!("line {line} never runs");
    }
    Ok(())
}

#[test]
fn a_branch_that_is_never_taken_spoils_no_constant() {
    let model = analyse().unwrap();
    assert_eq!(constants_on_return(&model), [("hurry", 0), ("step", -2)]);
    assert_eq!(model.never_runs.sorted(), [6]);
}
