//! The stable semantics.

use std::collections::BTreeSet;

use datalog_runtime::datalog;

use crate::{MOVES, PATH};

datalog! { #![semantics(stable)] struct Marriage; include crate::marriage; }
datalog! { #![semantics(stable)] struct Game; include crate::game; }

datalog! {
    #![semantics(stable)]
    struct Tours;
    input edge(u32, u32);
    output taken(u32, u32);
    relation skipped(u32, u32);
    relation reached(u32);
    taken(x, y) :- edge(x, y), !skipped(x, y);
    skipped(x, y) :- edge(x, y), !taken(x, y);
    reached(y) :- taken(0, y);
    reached(y) :- reached(x), taken(x, y);
    :- taken(x, y), taken(x, z), y < z;
    :- taken(x, z), taken(y, z), x < y;
    :- edge(x, _), !reached(x);
}

fn complete_graph(nodes: u32) -> Tours {
    let pairs = (0..nodes).flat_map(|x| (0..nodes).map(move |y| (x, y)));
    Tours {
        edge: pairs.filter(|(x, y)| x != y).collect(),
    }
}

#[test]
fn an_even_cycle_has_two_models() {
    let program = Marriage { man: vec!["al"] };
    let sizes = |model: MarriageModel| (model.single.len(), model.husband.len());
    let mut models: Vec<_> = program
        .models()
        .map(|model| sizes(model.unwrap()))
        .collect();
    models.sort_unstable();
    assert_eq!(models, [(0, 1), (1, 0)]);
    assert_eq!(program.cautious().unwrap().map(sizes), Some((0, 0)));
    assert_eq!(program.brave().unwrap().map(sizes), Some((1, 1)));
}

#[test]
fn a_draw_goes_either_way() {
    let game = Game { edge: MOVES.into() };
    let mut models: Vec<_> = game
        .models()
        .map(|model| model.unwrap().win.sorted())
        .collect();
    models.sort();
    assert_eq!(models, [[1, 3], [2, 3]]);
    assert_eq!(game.cautious().unwrap().unwrap().win.sorted(), [3]);
}

#[test]
fn a_paradox_has_no_model() {
    datalog! { #![semantics(stable)] struct Village; include crate::barber; }
    datalog! { #![semantics(stable)] struct Liar; include crate::liar; }
    let mut village = Village {
        villager: vec!["miller", "smith", "barber"],
    };
    assert_eq!(village.models().count(), 0);
    assert!(village.cautious().unwrap().is_none() && village.brave().unwrap().is_none());
    village.villager.pop();
    let models: Vec<_> = village
        .models()
        .map(|model| model.unwrap().shaves.sorted())
        .collect();
    assert_eq!(models, [[("barber", "smith"), ("miller", "miller")]]);
    assert_eq!(Liar::new().models().count(), 0);
}

#[test]
fn a_loop_never_supports_itself() {
    datalog! { #![semantics(stable)] struct Loop; include crate::self_support; }
    let sizes = |LoopModel { a, b, c, d }| [a.len(), b.len(), c.len(), d.len()];
    let models: Vec<_> = Loop::new()
        .models()
        .map(|model| sizes(model.unwrap()))
        .collect();
    assert_eq!(models, [[1, 0, 1, 1]]);
}

#[test]
fn a_stratified_program_has_its_model_unless_a_constraint_prunes_it() {
    datalog! {
        #![semantics(stable)]
        struct Pairs;
        include crate::unreachable_pairs;
        :- t(x, x);
    }
    let mut pairs = Pairs { edge: PATH.into() };
    let sizes: Vec<_> = pairs
        .models()
        .map(|model| model.unwrap().answer.len())
        .collect();
    assert_eq!(sizes, [10]);
    pairs.edge.push((4, 1));
    assert_eq!(pairs.models().count(), 0);
}

#[test]
fn each_hamiltonian_cycle_comes_once() {
    let tours = complete_graph(7);
    let tours: Vec<_> = tours
        .models()
        .map(|model| model.unwrap().taken.sorted())
        .collect();
    assert_eq!(tours.len(), 720);
    assert_eq!(tours.iter().collect::<BTreeSet<_>>().len(), 720);
}

#[test]
fn nothing_enumerates_more_than_it_must() {
    let tours = complete_graph(20);
    assert_eq!(tours.models().take(3).filter(Result::is_ok).count(), 3);
    assert!(tours.cautious().unwrap().unwrap().taken.is_empty());
    assert_eq!(tours.brave().unwrap().unwrap().taken.len(), 20 * 19);
}

#[test]
fn models_that_differ_only_in_private_relations_are_one() {
    datalog! {
        #![semantics(stable)]
        struct Coins;
        input coin(u32);
        relation heads(u32);
        relation tails(u32);
        output lucky();
        heads(x) :- coin(x), !tails(x);
        tails(x) :- coin(x), !heads(x);
        lucky() :- heads(_);
    }
    assert_eq!(
        Coins {
            coin: (0..100).collect()
        }
        .models()
        .count(),
        2
    );
}

#[test]
fn sudoku_has_one_solution() {
    datalog! {
        #![semantics(stable)]
        struct Sudoku;
        input output holds(cell: usize, digit: u8);
        relation option(usize, u8);
        relation sees(usize, usize);
        relation excluded(usize, u8);
        option(cell, digit) :- for cell in 0..81_usize, for digit in b'1'..=b'9';
        sees(a, b) :- option(a, b'1'), option(b, b'1'), a < b,
            if a / 9 == b / 9 || a % 9 == b % 9 || (a / 27, a % 9 / 3) == (b / 27, b % 9 / 3);
        holds(cell, digit) :- option(cell, digit), !excluded(cell, digit);
        excluded(cell, other) :- holds(cell, digit), option(cell, other), other != digit;
        :- sees(a, b), holds(a, digit), holds(b, digit);
    }
    let puzzle =
        b"030000000000195000008000060800060000400800001000020000060000280000419005000000070";
    let solved =
        b"534678912672195348198342567859761423426853791713924856961537284287419635345286179";
    let clues = puzzle
        .iter()
        .copied()
        .enumerate()
        .filter(|&(_, digit)| digit != b'0');
    let sudoku = Sudoku {
        holds: clues.collect(),
    };
    let models: Vec<_> = sudoku
        .models()
        .map(|model| model.unwrap().holds.sorted())
        .collect();
    assert_eq!(
        models,
        [solved.iter().copied().enumerate().collect::<Vec<_>>()]
    );
}
