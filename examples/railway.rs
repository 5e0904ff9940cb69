//! Which journeys survive the closing of any one station on the way? Negation, in three layers.
//!
//! With `--graph` it prints its dependency graph, for Graphviz.

use datalog_runtime::{Error, datalog};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Station {
    Semel,
    Bis,
    Ter,
    Olfe,
    Icsi,
    Quincy,
    Clote,
    Mamuk,
    Dalte,
    Quater,
}

use Station::{Bis, Clote, Dalte, Icsi, Mamuk, Olfe, Quater, Quincy, Semel, Ter};

datalog! {
    struct Railway;

    input link(Station, Station);
    relation linked(Station, Station);
    relation station(Station);
    output connected(from: Station, to: Station);
    /// Some route avoids the closed station.
    relation circumvent(closed: Station, from: Station, to: Station);
    /// Every route needs the closed station.
    output cutpoint(closed: Station, from: Station, to: Station);
    relation fragile(from: Station, to: Station);
    output safe(from: Station, to: Station);

    linked(a, b), linked(b, a), station(a), station(b) :- link(a, b);

    connected(a, b) :- linked(a, b);
    connected(a, c) :- connected(a, b), linked(b, c);

    circumvent(x, a, b) :- linked(a, b), station(x), x != a, x != b;
    circumvent(x, a, b) :- circumvent(x, a, c), circumvent(x, c, b);

    cutpoint(x, a, b) :- connected(a, b), station(x), !circumvent(x, a, b);
    fragile(a, b) :- cutpoint(x, a, b), x != a, x != b;
    safe(a, b) :- connected(a, b), !fragile(a, b);
}

fn survey() -> Result<RailwayModel, Error> {
    let link = vec![
        (Semel, Bis),
        (Bis, Ter),
        (Ter, Olfe),
        (Ter, Icsi),
        (Ter, Quincy),
        (Quincy, Semel),
        (Quincy, Clote),
        (Quincy, Mamuk),
        (Dalte, Quater),
    ];
    Railway { link }.run()
}

fn main() -> Result<(), Error> {
    if std::env::args_os().any(|argument| argument == "--graph") {
        print!("{}", Railway::dependency_graph());
        return Ok(());
    }
    let model = survey()?;
    for (from, to) in model.connected.sorted() {
        if from != Semel || to == Semel {
            continue;
        }
        if model.safe.contains(&(from, to)) {
            println!("{from:?} to {to:?} is safe");
        }
        for (closed, a, b) in model.cutpoint.sorted() {
            if (a, b) == (from, to) && closed != from && closed != to {
                println!("{from:?} to {to:?} depends on {closed:?}");
            }
        }
    }
    Ok(())
}

#[test]
fn the_ring_is_safe_and_its_branches_are_not() {
    let model = survey().unwrap();
    assert_eq!(model.connected.len(), 68);
    assert_eq!(model.cutpoint.len(), 176);
    assert_eq!(model.safe.len(), 26);
    assert!(model.cutpoint.contains(&(Ter, Semel, Olfe)));
    assert!(!model.cutpoint.contains(&(Quincy, Semel, Olfe)));
    assert!(model.safe.contains(&(Semel, Ter)));
    assert!(!model.safe.contains(&(Semel, Olfe)));
}
