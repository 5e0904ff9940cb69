//! The well-founded semantics.

use datalog_runtime::{Error, datalog};

use crate::{MOVES, PATH};

datalog! { #![semantics(well_founded)] struct Game; include crate::game; }

#[test]
fn an_even_cycle_is_undefined() {
    datalog! { #![semantics(well_founded)] struct Marriage; include crate::marriage; }
    let model = Marriage { man: vec!["al"] }.run().unwrap();
    assert!(model.certain.single.is_empty() && model.certain.husband.is_empty());
    assert_eq!(model.undefined.single.sorted(), ["al"]);
    assert_eq!(model.undefined.husband.sorted(), ["al"]);
}

#[test]
fn a_drawn_position_is_undefined() {
    let model = Game { edge: MOVES.into() }.run().unwrap();
    assert_eq!(model.certain.win.sorted(), [3]);
    assert_eq!(model.undefined.win.sorted(), [1, 2]);
}

#[test]
fn a_long_path_alternates() {
    let edge = (0..100_000).map(|node| (node, node + 1)).collect();
    let model = Game { edge }.run().unwrap();
    assert!(
        model
            .certain
            .win
            .sorted()
            .into_iter()
            .eq((1..100_000).step_by(2))
    );
    assert!(model.undefined.win.is_empty());
}

#[test]
fn only_the_barber_is_in_doubt() {
    datalog! { #![semantics(well_founded)] struct Village; include crate::barber; }
    let villager = vec!["miller", "smith", "barber"];
    let model = Village { villager }.run().unwrap();
    let certain = [("barber", "smith"), ("miller", "miller")];
    assert_eq!(model.certain.shaves.sorted(), certain);
    assert_eq!(model.undefined.shaves.sorted(), [("barber", "barber")]);
}

#[test]
fn a_loop_fed_by_an_undefined_row_is_undefined() {
    datalog! { #![semantics(well_founded)] struct Liar; include crate::liar; }
    datalog! { #![semantics(well_founded)] struct Loop; include crate::self_support; }
    let liar = Liar::new().run().unwrap().undefined;
    assert_eq!([liar.p.len(), liar.q.len()], [1, 1]);
    let LoopModel { a, b, c, d } = Loop::new().run().unwrap().undefined;
    assert_eq!([a.len(), b.len(), c.len(), d.len()], [1; 4]);
}

#[test]
fn a_stratified_program_keeps_its_model() {
    datalog! { #![semantics(well_founded)] struct Pairs; include crate::unreachable_pairs; }
    let model = Pairs { edge: PATH.into() }.run().unwrap();
    assert_eq!([model.certain.t.len(), model.certain.answer.len()], [6, 10]);
    assert!(model.undefined.t.is_empty() && model.undefined.answer.is_empty());
}

#[test]
fn later_strata_carry_undefined_rows_along() {
    datalog! {
        #![semantics(well_founded)]
        struct Later;
        include crate::game;
        input output safe(u32);
        output lost(u32);
        output odd(u32);
        lost(y) :- edge(_, y), !win(y);
        safe(y) :- safe(x), edge(x, y), !lost(y);
        odd(x) :- lost(x), !odd(x);
        odd(x) :- safe(x), !odd(x + 1), x > 1;
    }
    let program = Later {
        edge: MOVES.into(),
        safe: vec![1],
    };
    let datalog_runtime::WellFounded { certain, undefined } = program.run().unwrap();
    assert_eq!(
        (certain.lost.sorted(), undefined.lost.sorted()),
        (vec![4], vec![1, 2])
    );
    assert_eq!(
        (certain.safe.sorted(), undefined.safe.sorted()),
        (vec![1], vec![2, 3])
    );
    assert_eq!(
        (certain.odd.sorted(), undefined.odd.sorted()),
        (vec![], vec![1, 2, 3, 4])
    );
}

#[test]
fn a_constraint_fails_only_when_its_body_is_certain() {
    datalog! {
        #![semantics(well_founded)]
        struct Bets;
        include crate::game;
        input backed(u32);
        /// A backed position is lost.
        :- backed(x), !win(x);
    }
    let run = |backed| {
        Bets {
            edge: MOVES.into(),
            backed,
        }
        .run()
    };
    assert!(run(vec![1, 3]).is_ok());
    let error = run(vec![1, 4]).unwrap_err();
    assert!(matches!(error, Error::Violated { .. }));
    assert!(error.to_string().contains("A backed position is lost."));
}

#[test]
fn wildcards_and_patterns_are_negated_as_a_whole() {
    datalog! {
        #![semantics(well_founded)]
        struct Replies;
        input edge(u32, u32);
        output best(u32, Option<u32>);
        output any(u32, u32);
        best(x, Some(y)) :- edge(x, y), !best(y, Some(_));
        best(y, None) :- edge(_, y);
        any(x, y) :- edge(x, y), !any(y, _);
    }
    let model = Replies { edge: MOVES.into() }.run().unwrap();
    assert_eq!(model.certain.any.sorted(), [(3, 4)]);
    assert_eq!(model.undefined.any.sorted(), [(1, 2), (2, 1)]);
    assert!(model.certain.best.contains(&(3, Some(4))));
    assert_eq!(model.undefined.best.sorted(), [(1, Some(2)), (2, Some(1))]);
}

#[test]
fn aggregates_lattices_and_equivalences_work_below_the_cycle() {
    datalog! {
        #![semantics(well_founded)]
        struct Below;
        input edge(u32, u32);
        #[equivalence] relation linked(u32, u32);
        relation last(u32, #[max] u32);
        output win(u32, usize);
        linked(x, y), last(x, y) :- edge(x, y);
        win(x, n) :- last(x, y), !win(y, _), let n = count() over { linked(x, _) };
    }
    let model = Below { edge: MOVES.into() }.run().unwrap();
    assert_eq!(model.certain.win.sorted(), [(1, 4), (3, 4)]);
}

#[test]
fn rust_code_is_guarded_by_lower_components() {
    datalog! {
        #![semantics(well_founded)]
        struct Guarded;
        include crate::game;
        output share(u32);
        share(12 / (3 - x)) :- edge(x, _), !win(x), !share(x);
    }
    let model = Guarded { edge: MOVES.into() }.run().unwrap();
    assert_eq!(model.undefined.share.sorted(), [6, 12]);
}

#[test]
fn a_join_through_a_group_is_not_ground_pair_by_pair() {
    datalog! {
        #![semantics(well_founded)]
        struct Groups;
        input member(u32, u32);
        input edge(u32, u32);
        output out(u32);
        out(x) :- edge(x, y), !out(y);
        out(y) :- out(x), member(x, g), member(y, g);
    }
    let program = Groups {
        member: (0..5000).map(|it| (it, 0)).collect(),
        edge: (0..5000).map(|it| (it, it + 1)).collect(),
    };
    let model = program
        .run_with(&datalog_runtime::Options::new().row_limit(100_000))
        .unwrap();
    assert_eq!(
        (model.certain.out.len(), model.undefined.out.len()),
        (5000, 0)
    );
}
