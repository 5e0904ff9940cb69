//! Andersen's points-to analysis: what may each pointer of a C-like program point to?

use datalog_runtime::{Error, datalog};

type Name = &'static str;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Statement {
    /// `a = &b`
    AddressOf(Name, Name),
    /// `a = b`
    Assign(Name, Name),
    /// `a = *b`
    Load(Name, Name),
    /// `*a = b`
    Store(Name, Name),
}

use Statement::{AddressOf, Assign, Load, Store};

datalog! {
    struct Andersen;

    input statement(Statement);
    output points_to(pointer: Name, target: Name);
    output may_alias(Name, Name);

    // A pattern as an argument picks the statements of one kind, and binds their parts.
    points_to(a, b) :- statement(AddressOf(a, b));
    points_to(a, target) :- statement(Assign(a, b)), points_to(b, target);
    points_to(a, target) :- statement(Load(a, b)), points_to(b, cell), points_to(cell, target);
    points_to(cell, target) :- statement(Store(a, b)), points_to(a, cell), points_to(b, target);

    may_alias(a, b) :- points_to(a, target), points_to(b, target), a < b;
}

fn analyse() -> Result<AndersenModel, Error> {
    let statement = vec![
        AddressOf("p", "x"), // p = &x
        AddressOf("q", "y"), // q = &y
        AddressOf("r", "p"), // r = &p
        Assign("s", "r"),    // s = r
        Store("s", "q"),     // *s = q
        Load("t", "r"),      // t = *r
    ];
    Andersen { statement }.run()
}

fn main() -> Result<(), Error> {
    let model = analyse()?;
    for (pointer, target) in model.points_to.sorted() {
        println!("{pointer} may point to {target}");
    }
    for (a, b) in model.may_alias.sorted() {
        println!("{a} and {b} may alias");
    }
    Ok(())
}

#[test]
fn a_store_through_an_alias_reaches_the_load() {
    let model = analyse().unwrap();
    assert_eq!(
        model.points_to.sorted(),
        [
            ("p", "x"),
            ("p", "y"),
            ("q", "y"),
            ("r", "p"),
            ("s", "p"),
            ("t", "x"),
            ("t", "y")
        ]
    );
    assert_eq!(
        model.may_alias.sorted(),
        [("p", "q"), ("p", "t"), ("q", "t"), ("r", "s")]
    );
}
