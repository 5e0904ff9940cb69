//! Valid programs that look like mistakes.

use std::sync::Arc;

use datalog_runtime::datalog;

#[test]
fn a_variable_named_like_a_keyword_can_be_cast() {
    datalog! {
        struct Casts;
        input wire(u8, u8, u8, u8);
        output rising(u8);
        rising(input) :- wire(input, output, query, agg),
            input as usize > 0, output as usize > 1, query as usize > 2, agg as usize > 3;
    }
    let wire = vec![(1, 2, 3, 4), (2, 2, 3, 3)];
    assert_eq!(Casts { wire }.run().unwrap().rising.sorted(), [1]);
}

#[test]
fn a_field_in_a_repeating_macro_is_no_variable() {
    #[derive(Clone)]
    struct Item {
        size: usize,
    }
    datalog! {
        struct Sizes;
        input side(usize);
        output area(usize);
        area(size) :- side(n), let size = vec![Item { size: n }; n].iter().map(|it| it.size).sum();
    }
    assert_eq!(Sizes { side: vec![3] }.run().unwrap().area.sorted(), [9]);
}

#[test]
fn the_length_of_an_array_may_mention_a_reference() {
    datalog! {
        struct Bytes;
        input output pointer([u8; size_of::<&u16>()]);
    }
    let pointer = vec![7_usize.to_ne_bytes()];
    let model = Bytes { pointer }.run().unwrap();
    assert_eq!(model.pointer.sorted(), [7_usize.to_ne_bytes()]);
}

#[test]
fn a_string_literal_fits_a_lattice_column_inside_its_recursion() {
    datalog! {
        struct Alarms;
        input edge(u8, u8);
        input output state(u8, #[max] Arc<str>);
        state(y, "red") :- state(x, "red"), edge(x, y);
    }
    let mut program = Alarms::new();
    program.edge.extend([(1, 2), (3, 4)]);
    program
        .state
        .extend([(1, "red".into()), (3, "green".into())]);
    assert_eq!(
        program.run().unwrap().state.sorted(),
        [(1, "red".into()), (2, "red".into()), (3, "green".into())]
    );
}

#[test]
#[cfg(feature = "differential")]
fn a_live_let_fits_a_string_literal_to_its_column() {
    datalog! {
        #![incremental]
        struct Entries;
        input function(Arc<str>);
        output entry(Arc<str>);
        entry(name) :- let name = "main", function(name);
        entry(name) :- function(name), let name = "start";
    }
    let function = ["main", "helper", "start"].map(Arc::from).to_vec();
    let program = Entries { function };
    let model = program.live().unwrap().model();
    assert_eq!(model.entry.sorted(), ["main".into(), "start".into()]);
    assert_eq!(model, program.run().unwrap());
}

#[test]
fn a_group_variable_may_borrow_from_another_variable() {
    datalog! {
        struct Stems;
        input word(String);
        output stems(String, usize, usize);
        stems(w, n, m) :- word(w), let rest = w.strip_prefix("un"), let halves = w.split_once('d'),
            let n = count() over { word(stem), Some(stem.as_str()) == rest },
            let m = count() over { word(other), if halves.is_some_and(|(_, end)| other.ends_with(end)) };
    }
    let word = ["do", "undo", "untie"].map(String::from).to_vec();
    assert_eq!(
        Stems { word }.run().unwrap().stems.sorted(),
        [
            ("do".into(), 0, 2),
            ("undo".into(), 1, 2),
            ("untie".into(), 0, 0)
        ]
    );
}
