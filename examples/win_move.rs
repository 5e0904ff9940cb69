//! Who wins a game in which a player who cannot move loses?
//!
//! A position is won if some move leads to a position that is not won. That is negation on a cycle,
//! and the well-founded model reads it as a player would: what stays undefined is a draw.

use datalog_runtime::{Error, datalog};

datalog! {
    #![semantics(well_founded)]
    struct Game;

    input step(from: char, to: char);
    relation position(char);
    output won(char);
    output lost(char);

    position(x), position(y) :- step(x, y);
    won(x) :- step(x, y), !won(y);
    lost(x) :- position(x), !won(x);
}

fn game() -> Game {
    Game {
        step: vec![('a', 'b'), ('b', 'a'), ('b', 'c'), ('c', 'd'), ('e', 'c')],
    }
}

fn main() -> Result<(), Error> {
    let model = game().run()?;
    println!("won:   {:?}", model.certain.won.sorted());
    println!("lost:  {:?}", model.certain.lost.sorted());
    println!("drawn: {:?}", model.undefined.won.sorted());
    Ok(())
}

#[test]
fn a_cycle_with_no_winning_exit_is_a_draw() {
    let model = game().run().unwrap();
    assert_eq!(model.certain.won.sorted(), ['c']);
    assert_eq!(model.certain.lost.sorted(), ['d', 'e']);
    assert_eq!(model.undefined.won.sorted(), ['a', 'b']);
}
